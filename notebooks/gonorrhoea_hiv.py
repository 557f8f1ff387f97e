# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,-all
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Gonorrhoea and HIV
#
# Mushayabasa, Tchuenche, Bhunu and Ngarakana-Gwasira, *Modeling gonorrhea and HIV co-interaction*, BioSystems 103(1),
# 27-37, 2011.

# %% tags=["parameters", "remove-cell"]
# These move the figures and the sliders. The verdicts use fixed values, which each of them states.
# Ours, as the paper gives none: two parameters, the initial values, and the span of Figures 4 and 5.
omega: float = 1  # start of antiretrovirals (ours)
tau: float = 0.02  # relative AIDS mortality on antiretrovirals (ours)
S: float = 2e6  # initial value of S (ours)
I_G: float = 2e5  # initial value of I_G (ours)
I_H: float = 2e5  # initial value of I_H (ours)
I_GH: float = 1e5  # initial value of I_GH (ours)
years: float = 150  # years that the figures span (ours)
# For Figure A alone. The transmission rates are ours, and the other two are as in Table 1.
beta_G: float = 0.22  # gonorrhoea transmission (ours)
beta_H: float = 0.065  # HIV transmission (ours)
alpha: float = 1.22  # relative risk of HIV with gonorrhoea
eta: float = 1.15  # relative HIV infectiousness with gonorrhoea

# %% tags=["remove-input", "nbval-ignore-output"]
import numpy as np
import sympy as sp
from matplotlib.colors import ListedColormap
from sympy.polys.matrices import DomainMatrix

import epiaudit as ea

model = ea.load("gonorrhoea_hiv")
audit = ea.Chapter(model, "gonorrhoea_hiv")
audit.verdict_first()

# %% [markdown]
# ## The model
#
# HIV progresses from infection ($I_H$) to AIDS ($A_H$) and on to antiretroviral therapy ($A_{HT}$). Gonorrhoea can be
# caught and cured at every stage, which doubles the four classes to eight. Each disease makes the other easier to catch
# and to pass on. The paper studies each disease alone, then both together, and asks what gonorrhoea does to HIV.

# %% tags=["remove-input"]
places = {"I_G": (0, 0), "I_GH": (1, 0), "A_GH": (2, 0), "A_GHT": (3, 0)}
places |= {"S": (0, 1), "I_H": (1, 1), "A_H": (2, 1), "A_HT": (3, 1)}
ea.show_figure(
    ea.flow_diagram(model, positions=places, highlight=["alpha", "sigma"]),
    "Figure 1 (reconstruction)",
    "The highlighted arrows are second infections, of people who already have the other disease.",
    alt="Two rows of four boxes. HIV progresses from left to right, and the lower row also has gonorrhoea.",
)

# %%
ea.equations(model)

# %% [markdown]
# The paper prints these equations twice, as systems (3) and (33). We use (33), which fits its text, and try the main
# findings on (3) as well. They differ in one equation.

# %%
systems = {"(33)": model, "(3)": model.variant("system_3")}
last = [[name, system.equations["A_GHT"].expression] for name, system in systems.items()]
ea.table(last, header=["System", "$A_{GHT}'$"])

# %% [markdown]
# The paper's Table 1 lacks $\omega$, the rate of starting therapy, and $\tau$, the relative AIDS mortality under it. We
# chose round values that come near the reproduction number quoted for its Figure 5. The initial values are ours too.

# %%
ours = model.with_values(omega=omega, tau=tau, S=S, I_G=I_G, I_H=I_H, I_GH=I_GH)
assumed = rf"$\omega = {omega:g}$ and $\tau = {tau:g}$ (ours)"
ea.folded("Parameters and initial values, with the origin of each", ea.parameter_table(ours))

# %% [markdown]
# ## The reproduction numbers
#
# Without infection, the population settles where recruitment balances death.

# %%
R = ea.reproduction_number(model)
ea.derivation(R, step="disease_free")

# %% [markdown]
# Linearise the seven infected classes there, and split their rates into new infections, $F$, and transfers, $V$.

# %%
ea.derivation(R, step="matrices")

# %% [markdown]
# Near that state nobody catches a second disease, so new cases start in $I_G$ or in $I_H$. On those two classes the
# next-generation matrix is diagonal.

# %%
ea.derivation(R, step="product")

# %% [markdown]
# Its entries are one number for each disease, $R_G$ and $R_H$. The paper calls the larger one $R_{GH}$.

# %%
R_G, R_H = R.part("I_G").formula, R.part("I_H").formula
ea.derivation(R, step="r0")

# %%
audit.show_lines("lemma-7", "r-h-20")
audit.fold("The other formulas", "disease-free", "r-g", "r-h-14", "r-gh-31", "r-gh-system-3")

# %% [markdown]
# The paper prints $R_H$ as (14) and again as (20). Move the two missing parameters, and $\beta_H$, to compare them.

# %%
spans = {"tau": (0.001, 1), "omega": (0.01, 10), "beta_H": (0.011, 0.95)}
ea.sliders(ours, {"Derived": R_H, "Printed in (20)": audit.quantity(audit["r-h-20"].printed)}, spans, log=True)

# %% [markdown]
# ### Does treatment lower them?
#
# An elasticity is the percentage by which a number changes when a parameter rises by 1%. Here are those of $R_G$ in the
# cure rate $\phi_1$, and of $R_H$ in $\omega$.

# %%
cure, therapy = ea.elasticity(R_G, "phi1"), ea.elasticity(R_H, "omega")
ea.formulas({r"\Upsilon^{R_G}_{\phi_1}": cure, r"\Upsilon^{R_H}_{\omega}": therapy})

# %% [markdown]
# The second can have either sign: the treated are less infectious, but they live longer.

# %%
audit.show_lines("elasticity-7", "elasticity-15", "therapy-condition")

# %%
curves = {r"$\beta_G = 0.05$ (Table 1)": model, r"$\beta_G = 0.51$ (Figure 5)": model.with_values(beta_G="0.51")}
for label, values in curves.items():
    curves[label] = ea.restrict(values, ["S", "I_G"])
ea.show_figure(
    ea.plot_curves(model, curves, "phi1", (0, 1), log=True, ylabel="$R_G$"),
    "Figure 2 (reconstruction)",
    r"The paper does not say which $\beta_G$ it drew, so we draw two that it uses.",
    alt="The reproduction number of gonorrhoea against the cure rate, for two transmission rates.",
)
audit.show_lines("fig-2")

# %% [markdown]
# ## Each disease alone
#
# Without HIV, the model is the classical SIS model, and its endemic state has a closed form.

# %%
gonorrhoea = ea.restrict(model, ["S", "I_G"])
ea.derivation(ea.endemic_formulas(gonorrhoea))

# %%
audit.show_lines("lemma-2", "lemma-3")
setting = ["system-4", "region-gonorrhoea", "disease-free-gonorrhoea", "f-v-gonorrhoea", "lemma-1"]
audit.fold("The steps for gonorrhoea", *setting, "bound-8-first", "limit-9", "limiting-10", "dulac-11")

# %% [markdown]
# Without gonorrhoea, HIV passes through three stages. Its endemic state has a closed form too.

# %%
hiv = ea.restrict(model, ["S", "I_H", "A_H", "A_HT"])
ea.derivation(ea.endemic_formulas(hiv), names=R)

# %% [markdown]
# The paper finds the stability of this state from the centre manifold at $R_H = 1$. There the infection obeys
# $z' = az^2/2 + b\phi z$, where $\phi$ is the excess of $\beta_H$ over its critical value. If $a < 0 < b$, a stable
# endemic state appears as $R_H$ passes 1.

# %%
ea.derivation(ea.centre_manifold_formulas(hiv, "beta_H", normalise="I_H"), names=R)

# %% [markdown]
# That argument covers only $R_H$ near 1, and starts near the equilibrium. The paper goes on to claim local and global
# stability for every $R_H > 1$. Each line opens to our proof, or to what we tried.

# %%
audit.show_lines("lemma-5", "critical-beta-21", "forward-hiv", "endemic-hiv-local", "lemma-6")
setting = ["system-12", "region-hiv", "disease-free-hiv", "lemma-4", "g-hat-17", "jacobian-19", "theorem-2-range"]
manifold = ["eigenvectors-24-25", "coefficient-a-27", "derivatives-28", "coefficient-b-29", "signs-hiv"]
audit.fold("The steps for HIV", *setting, *manifold)

# %% [markdown]
# ## Both together: is $R_{GH} < 1$ enough?
#
# Lemma 8 says that both diseases die out from every start if $R_{GH} < 1$. Its proof bounds the infected classes $x$ by
# their linearisation, $x' \le (F - V)x$. That needs every entry of $\hat G = (F - V)x - x'$ to be non-negative. Here
# are the entries for the three classes with both diseases.

# %%
G = ea.castillo_chavez_conditions(model).g_hat
ea.formulas({r"\hat G_{I_{GH}}": G["I_GH"], r"\hat G_{A_{GH}}": G["A_GH"], r"\hat G_{A_{GHT}}": G["A_GHT"]})

# %%
audit.show_lines("identity", "inequality-32")

# %% [markdown]
# A lemma can outlive its proof, so we test the statement itself. Keep Table 1, choose transmission rates that put each
# reproduction number a little below 1, and list every equilibrium.

# %%
with_hiv, with_gonorrhoea = "100*(N - S - I_G)/N", "100*(I_G + I_GH + A_GH + A_GHT)/N"
prevalences = {"With HIV (%)": with_hiv, "With gonorrhoea (%)": with_gonorrhoea}
case = model.with_values(beta_G="0.22", beta_H="0.065")
ea.equilibrium_table(case, ea.equilibria(case), prevalences)

# %%
audit.show("lemma-8")

# %% [markdown]
# Follow the equilibria as $\beta_H$ varies, and compare a large outbreak with a small one.

# %%
mine = ours.with_values(beta_G=beta_G, beta_H=beta_H, alpha=alpha, eta=eta)
critical = ea.value_at(audit.quantity("critical(beta_H)"), mine.values)
branches = ea.continuation(mine, "beta_H", 0.9 * critical, 1.08 * critical)


def seeded(values, share, until):
    """A run from our start, with the infected classes scaled by `share`."""
    start = {"I_G": share * I_G, "I_H": share * I_H, "I_GH": share * I_GH}
    return ea.simulate(values, until, points=600, start=start)


runs = {"our start": seeded(mine, 1, 5000), "a fiftieth as many infected": seeded(mine, 0.02, 5000)}
figure, (left, right) = ea.new_figure(2, titles=["Equilibria", "Two starts"])
ea.plot_bifurcation(mine, branches, with_hiv, x=R_H, xlabel="$R_H$", ylabel="Living with HIV (%)", ax=left)
ea.plot_series(runs, with_hiv, ylabel="Living with HIV (%)", ax=right)
ea.show_figure(
    figure,
    "Figure A (our addition)",
    rf"With $\alpha = {alpha:g}$, $\eta = {eta:g}$, $\beta_G = {beta_G:g}$, {assumed}, so that "
    rf"$R_G$ = {ea.value_at(R_G, mine.values):.3f}. (a) Equilibria as $\beta_H$ varies. The branch that leaves the "
    rf"axis at $R_H = 1$ has HIV alone. (b) Two runs at $R_H$ = {ea.value_at(R_H, mine.values):.3f}.",
    alt="Left, HIV prevalence at each equilibrium against the reproduction number of HIV. Right, prevalence against "
    "time from a large and from a small outbreak.",
)

# %% [markdown]
# To redo this, list the equilibria or solve the equations. The last command tries system (3), with a stronger
# interaction.
#
# ```sh
# epiaudit analyse gonorrhoea_hiv --set beta_G=0.22 --set beta_H=0.065 \
#     --set omega=1 --set tau=0.02
# epiaudit simulate gonorrhoea_hiv --set beta_G=0.22 --set beta_H=0.065 \
#     --set omega=1 --set tau=0.02 --until 5000 --points 6
# epiaudit analyse gonorrhoea_hiv --variant system_3 --set alpha=3 --set eta=3 \
#     --set beta_G=0.2 --set beta_H=0.1 --set omega=0.4 --set tau=0.4
# ```
#
# ### Does it hinge on our values?
#
# Fix the two forces of infection, $\lambda_G$ and $\lambda_H$. The equilibrium equations are then linear in the state.
# Solve them, and read off the reproduction numbers that sustain those forces, with $\omega$ and $\tau$ as symbols.

# %%
g, h, w, t = sp.symbols("lambda_G lambda_H omega tau")
table_1 = {p: value for p, value in model.values.items() if p.name not in ("beta_G", "beta_H", "omega", "tau")}


def sustaining(system, force_G, force_H):
    """The R_G and R_H at which the system has an equilibrium with these forces of infection."""
    values = {p: system.values[p] for p in table_1}
    rates = []
    for equation in system.equations.values():
        rates.append(equation.expression.subs(values | {g: force_G, h: force_H}))
    A, b = sp.linear_eq_to_matrix(rates, list(system.state_symbols))
    A, b = DomainMatrix.from_Matrix(A).unify(DomainMatrix.from_Matrix(b))
    sizes, _ = A.solve_den(b)  # the forces depend only on shares, so the common denominator cancels
    values |= dict(zip(system.state_symbols, sizes.to_Matrix(), strict=True))
    needed_G = force_G * (R_G / system.expression("lambda_G")).xreplace(values)
    needed_H = force_H * (R_H / system.expression("lambda_H")).xreplace(values)
    return ea.factored(needed_G), ea.factored(needed_H)


# %% [markdown]
# Wherever both numbers come out below 1, Lemma 8 is contradicted. Take a stronger interaction than Table 1's,
# $\alpha = \eta = 5$ (ours, and within the paper's bounds), and ask for a proof that they do.

# %%
rows = []
for name, system in systems.items():
    needed = sustaining(system.with_values(alpha=5, eta=5), sp.Rational(1, 50), sp.Rational(1, 100))
    proved = all(ea.sign_certificate(model, number - 1, "<").proved for number in needed)
    rows.append({"System": name, r"Both proved below 1, for every $\omega$ and $\tau$": proved})
ea.table(rows)

# %% [markdown]
# With Table 1's own interaction, here is the lowest $R_{GH}$ that sustains both diseases, over a grid of the two
# forces. At 1.000 there is little or no room for a counterexample.

# %%
forces = np.meshgrid(np.geomspace(1e-6, 20, 300), np.geomspace(1e-6, 20, 300))
choices = [(1, 0.02), (0.5, 0.004), (10, 0.04), (1, 0.1), (0.4, 0.4), (5, 0.9)]
needs, needs_at, rows = {}, {}, []
for name, system in systems.items():
    needs[name] = sustaining(system, g, h)
    needs_at[name] = sp.lambdify((g, h, w, t), needs[name], cse=True)
    lowest = [np.maximum(*needs_at[name](*forces, *choice)).min() for choice in choices]
    rows.append([name, *(f"{number:.3f}" for number in lowest)])
ea.table(rows, header=[r"$(\omega, \tau)$, ours", *map(str, choices)])

# %% [markdown]
# ### A condition that is enough
#
# Give every HIV case the infectiousness that it would have with gonorrhoea, and every new host the susceptibility
# $\alpha$. Let $u_i$ bound the infectiousness still to come at stage $i$. Then $R_H^+ = \alpha\beta_H u_1$ is a
# worst-case $R_H$.

# %%
read = model.expression
u3 = read("varphi/(mu + tau*nu)")
u2 = (read("theta_A*epsilon1") + w * u3) / read("mu + omega + nu")
u1 = (read("eta") + read("kappa*gamma") * u2) / read("mu + gamma")
R_plus = read("alpha*beta_H") * u1
ea.formulas({"R_H^+": R_plus})

# %% [markdown]
# Weigh the people with HIV by the infectiousness to come, $L$, and by their present infectiousness, $W$. If
# $L' \le (R_H^+ - 1)W$, then HIV decays exponentially when $R_H^+ < 1$, whatever gonorrhoea does, since $W$ is at least
# a positive multiple of $L$. If also $I_G' \le (\mu + \phi_1)(R_G - 1)I_G$ plus terms linear in the HIV classes, then
# $R_G < 1$ removes gonorrhoea too. We certify both inequalities, for all states and all admissible parameters with
# $\varphi > 0$. For system (3) we ask that $\nu \ge \mu$, as in Table 1.


# %%
def rate_of(quantity, system):
    """Its derivative along solutions."""
    return sum(quantity.diff(read(state)) * rate for state, rate in system.rates.items())


L = u1 * read("I_H + I_GH") + u2 * read("A_H + A_GH") + u3 * read("A_HT + A_GHT")
W = read("eta*(I_H + I_GH) + theta_A*epsilon1*(A_H + A_GH) + varphi*(A_HT + A_GHT)")
bound = read("(beta_G - mu - phi1)*I_G + beta_G*(theta_GH*(I_GH + epsilon2*A_GH) + varphi*A_GHT)")
sufficient = {}
for name, given in [("(33)", []), ("(3)", ["mu <= nu"])]:
    system = systems[name]
    hiv_decays = ea.sign_certificate(system, rate_of(L, system) - (R_plus - 1) * W, "<=", given=given)
    gonorrhoea_follows = ea.sign_certificate(system, system.rates["I_G"] - bound, "<=")
    sufficient[name] = hiv_decays.proved and gonorrhoea_follows.proved
ea.table(list(sufficient.items()), header=["System", "Both inequalities proved"])

# %% [markdown]
# ## Above the threshold
#
# The abstract says that infection persists above the threshold. For that we need lower bounds. Let $L_0$ and $W_0$ be
# like $L$ and $W$, for people with HIV alone. We ask whether
#
# $$L_0' \ge \left(R_H\frac{S}{N} - 1\right)W_0 - \sigma\lambda_G L_0,$$
#
# and likewise for $I_G$. If infection died out, $S/N$ would tend to 1 and both forces to 0, so a disease with $R > 1$
# would grow again. As a control, we also try each bound with its $R$ raised by 1%.

# %%
v3 = read("vartheta/(mu + tau*nu)")
v2 = (read("theta_A") + w * v3) / read("mu + omega + nu")
v1 = (1 + read("gamma") * v2) / read("mu + gamma")
L_0 = v1 * read("I_H") + v2 * read("A_H") + v3 * read("A_HT")
W_0 = read("I_H + theta_A*A_H + vartheta*A_HT")


def grows(factor):
    """Certificates of the lower bounds for gonorrhoea and for HIV, with each R multiplied by `factor`."""
    floor_G = (factor * R_G * read("S/N") - 1) * read("(mu + phi1)*I_G") - read("alpha*lambda_H*I_G")
    floor_H = (factor * R_H * read("S/N") - 1) * W_0 - read("sigma*lambda_G") * L_0
    surpluses = model.rates["I_G"] - floor_G, rate_of(L_0, model) - floor_H
    return [ea.sign_certificate(model, surplus, ">=") for surplus in surpluses]


outcome = {True: "proved", False: "refuted", None: "undecided"}
floors = {"$R$": grows(1), "$1.01 R$": grows(sp.Rational(101, 100))}
rows = [[name, *(outcome[each.holds] for each in pair)] for name, pair in floors.items()]
ea.table(rows, header=["Bound with", "Gonorrhoea", "HIV"])

# %% tags=["hide-input"]
audit.theorem(
    "persistence",
    "Abstract",
    "If a disease has a reproduction number above 1 and someone can pass it on, infection does not die out.",
    evidence="argument",
    steps=[audit[name] for name in ("lemma-3", "lemma-6", "lemma-7")],
    our_proof=floors["$R$"],
    kind="overreach",
    note="Our argument rests on the two lower bounds in the chapter. It does not show that both diseases stay.",
)
audit.show_lines("persistence")

# %% [markdown]
# Section 5.2 repeats the centre-manifold analysis for all eight classes, at $R_G < R_H = 1$. It sees only the classes
# that the right null vector $w$ fills.

# %%
ea.derivation(ea.centre_manifold_formulas(model, "beta_H", normalise="I_H"), names=R)

# %% tags=["hide-input"]
spectrum = ea.characteristic_polynomial(audit.quantity("jacobian", at="critical(beta_H)"))
zero_root = (1, 0)  # the coefficients of the factor z
other_factors = [factor for factor in spectrum.factors if factor != zero_root]
signs = [spectrum.factors.count(zero_root) == 1]
for leading, *others in other_factors:
    for coefficient in others:
        signs.append(ea.sign_certificate(model, coefficient / leading, ">", given="R_G < 1"))
    if len(others) > 2:
        signs.append(None)  # signs alone do not decide a cubic
audit.fact(
    "simple-zero",
    "Sections 4.3 and 5.2",
    "At $R_G < R_H = 1$, the disease-free state has a simple zero eigenvalue, and the rest have negative real parts.",
    true=signs,
    evidence="exact",
    reading="repaired",
    note=r"We use the true critical $\beta_H$, and certify the signs in each factor of the characteristic polynomial.",
)
audit.show_lines("critical-beta-full", "signs-full")
audit.fold("The steps for both diseases", "simple-zero", "coefficient-a-full", "coefficient-b-full")

# %% [markdown]
# Lemma 9 concludes that the endemic state is unique, stable below the threshold and unstable above it. Section 7 has
# the inequalities the other way round, as was surely meant.

# %%
audit.show_lines("lemma-9", "lemma-9-exchanged", "endemic-full-local")

# %% [markdown]
# We test the last where the diseases interact far more strongly than in Table 1.

# %%
strong = ours.with_values(beta_H=0.21, beta_G=0.15, vartheta=0.02, kappa=5, sigma=6, eta=6, theta_GH=4.5)
strong = strong.with_values(phi1=3, phi4=1.5, omega=2.5, tau=0.1)
ea.show_figure(
    ea.plot_series(ea.simulate(strong, 1500, points=3000), prevalences, ylabel="Share of the population (%)"),
    "Figure B (our addition)",
    "A run at those values, which are ours, with "
    f"$R_G$ = {ea.value_at(R_G, strong.values):.2f} and $R_H$ = {ea.value_at(R_H, strong.values):.2f}.",
    alt="The prevalence of HIV and of gonorrhoea over 1,500 years.",
)

# %% [markdown]
# ## What gonorrhoea does to HIV
#
# Section 5.3 rewrites $R_H$ as a function of $R_G$, in (35), and infers in (36) that curing gonorrhoea lowers $R_H$.
# The only parameter that the two numbers share is $\mu$, so the rewriting can only be the substitution
# $\mu = \beta_G/R_G - \phi_1$. The cure rate then enters twice, through $R_G$ and directly. Here are both terms of the
# chain rule, as elasticities, at the values of Figure 5 with our $\omega$ and $\tau$.

# %%
fig_4, fig_5 = {"beta_H": "0.015", "beta_G": "0.051"}, {"beta_H": "0.15", "beta_G": "0.51"}
ours_4, ours_5 = ours.with_values(fig_4), ours.with_values(fig_5)

r, phi1 = sp.symbols("r phi1")  # r stands for R_G
rewritten = R_H.subs(read("mu"), read("beta_G") / r - phi1)
terms = {"Through $R_G$": rewritten.diff(r) * R_G.diff(phi1), "Directly": rewritten.diff(phi1)}
ea.table([{name: ea.value_at(phi1 / R_H * term.subs(r, R_G), ours_5.values) for name, term in terms.items()}])

# %%
audit.show_lines("r-h-35", "slope-35", "elasticity-36")

# %% [markdown]
# $R_H$ describes HIV in a population without gonorrhoea. The paper's question is better put to the prevalence of HIV in
# the full model.

# %%
cure_rates = np.geomspace(0.16, 2.5, 12).round(3)
numbers, prevalence = [], []
for rate, run in zip(cure_rates, ea.sweep(ours_5, [{"phi1": rate} for rate in cure_rates], 5000, 2), strict=True):
    numbers.append(ea.value_at(R_G.subs(phi1, rate), ours_5.values))
    prevalence.append(run[with_hiv][-1])

figure, (left, right) = ea.new_figure(2, titles=["Equation (35)", "The full model"])
curves = {"as printed": audit.quantity("P1"), r"corrected ($\mu$ varies)": rewritten}
ea.plot_curves(
    ours_5, curves, "r", (0.01, 2.45), threshold=None, xlabel="$R_G$", ylabel="$R_H$", ylim=(-10, 10), ax=left
)
right.plot(numbers, prevalence, marker="o", markersize=3)
right.set(xlabel=r"$R_G$, as $\phi_1$ varies", ylabel="Living with HIV (%)")
ea.show_figure(
    figure,
    "Figure 3 (reconstruction)",
    rf"The paper gives no single $\beta_H$ for this figure, so we use the rates of Figure 5, with {assumed}. (a) The "
    r"printed curve, with $\vartheta$ for its undefined $\theta$, and the corrected one. (b) Our addition: HIV "
    f"prevalence after 5,000 years goes from {prevalence[0]:.1f}% to {prevalence[-1]:.1f}% as cure gets faster.",
    alt="Left, two versions of the HIV reproduction number against that of gonorrhoea. Right, long-run HIV prevalence "
    "against the reproduction number of gonorrhoea.",
)
audit.show_lines("gonorrhoea-fuels-hiv")

# %% [markdown]
# ## The simulations
#
# Figure 5 quotes $R_H = 2.285$. One equation cannot give both missing parameters, but it confines them to a curve.
# Along it we also compute the elasticity of $R_H$ in $\omega$: a positive one means that therapy raises $R_H$.

# %%
(tau_needed,) = sp.solve(R_H.subs(table_1).subs(read("beta_H"), sp.S("15/100")) - sp.S("2285/1000"), t)
on_curve, rows = [], []
for rate in (0.5, 1, 2, 10):
    point = model.with_values(omega=rate, tau=tau_needed.subs(w, sp.Rational(rate))).values
    on_curve.append((point[w], point[t]))
    rows.append([rate, float(point[t]), ea.value_at(therapy, point)])
ea.table(rows, header=[r"$\omega$ (ours)", r"$\tau$ needed", r"Elasticity of $R_H$ in $\omega$"])

# %%
quoted = ["fig-4-r-g", "fig-4-r-g-text", "fig-4-r-h", "fig-5-r-h"]
audit.fold("Table 1 and the quoted numbers", "table-1-row", "table-1-bounds", *quoted)

# %% [markdown]
# Figures 4 and 5 start from several states that the paper does not give. We scale the infected classes of ours.


# %% tags=["hide-input"]
def panels(values):
    """Each of three classes from four starts, and then the three together from one."""
    runs = {f"infected × {share:g}": seeded(values, share, years) for share in (0.25, 0.5, 1, 2)}
    classes = {"Gonorrhoea only": "I_G/1000", "HIV only": "I_H/1000", "Both": "I_GH/1000"}
    figure, axes = ea.new_figure(2, 2, titles=[*classes, "The three together"])
    for ax, formula in zip(axes, classes.values(), strict=False):
        ea.plot_series(runs, formula, ylabel="People (thousands)", ax=ax)
    for ax in axes[:2]:  # the legend of the third panel serves these too
        ax.get_legend().remove()
    ea.plot_series(runs["infected × 1"], classes, ylabel="People (thousands)", ax=axes[3])
    return figure


ea.show_figure(
    panels(ours_4),
    "Figure 4 (reconstruction)",
    rf"The classes before AIDS, at the paper's $\beta_H = 0.015$ and $\beta_G = 0.051$, with {assumed}.",
    alt="Four panels of people with gonorrhoea only, HIV only and both against time, at the low transmission rates.",
)

# %% tags=["hide-input"]
at_4 = {p: value for p, value in model.with_values(fig_4).values.items() if p not in (w, t)}
necessary = ea.sign_certificate(model, R_G.subs(at_4) - 1, "<")
enough = ea.sign_certificate(model, R_plus.subs(at_4) - 1, "<").proved and all(sufficient.values())
audit.fact(
    "fig-4",
    "Section 6 and Figure 4",
    "At the values of Figure 4, both diseases die out.",
    true=[necessary, enough or None],  # a sufficient condition that is not met refutes nothing
    evidence="exact",
    if_holds=r"Our sufficient condition is met for every $\omega$ and $\tau$, so this does not need Lemma 8.",
)
audit.show_lines("fig-4")

# %% tags=["hide-input"]
ea.show_figure(
    panels(ours_5),
    "Figure 5 (reconstruction)",
    rf"The classes before AIDS, at the paper's $\beta_H = 0.15$ and $\beta_G = 0.51$, with {assumed}.",
    alt="Four panels of people with gonorrhoea only, HIV only and both against time, at the high transmission rates.",
)
audit.show_lines("fig-5")

# %% [markdown]
# The paper reports that this steady state has $I_{GH} > I_H > I_G$. We recompute the order in both systems, on the
# curve of the quoted $R_H$ and far from it. One row of Table 1 has four values for three parameters, so we try the
# first three as well as the last three.

# %%
versions = systems | {"(33), first three": model.with_values(eta="0.4", theta_A="1.15", theta_GH="1.25")}
settings = [{"omega": rate, "tau": share} for rate, share in [*on_curve, (0.1, 0.02), (0.1, 0.9), (0.4, 0.4), (5, 0.9)]]
survey, in_order = [], []
for name, version in versions.items():
    for setting, run in zip(settings, ea.sweep(version.with_values(fig_5), settings, 2000, 2), strict=True):
        end = {state: round(run[state][-1]) for state in ("I_G", "I_H", "I_GH")}
        survey.append([name, float(setting["omega"]), float(setting["tau"]), *end.values()])
        in_order.append(end["I_GH"] > end["I_H"] > end["I_G"])
header = ["System", r"$\omega$ (ours)", r"$\tau$ (ours)", "`I_G`", "`I_H`", "`I_GH`"]
ea.folded("The steady state of Figure 5 under each choice", ea.table(survey, header=header))

# %% tags=["hide-input"]
paper_5 = model.with_values(fig_5)
steady = ea.simulate(paper_5, 2000, points=2)
shown = {"omega (ours)": paper_5.values[w], "tau (ours)": paper_5.values[t]}
shown |= {state: round(steady[state][-1]) for state in ("I_G", "I_H", "I_GH")}
audit.fact(
    "ordering",
    "Section 6 and Figure 5(d)",
    "At the steady state of Figure 5, people with both diseases outnumber those with HIV alone, who outnumber those "
    "with gonorrhoea alone.",
    true=in_order[0] if len(set(in_order)) == 1 else None,  # no verdict if our choices disagree
    evidence="numerical",
    tolerance=1e-8,
    witness=fig_5 | shown,
    weight="result",
    kind="description",
    note=f"That order occurs under {sum(in_order)} of our {len(in_order)} choices for what the paper leaves open.",
    if_fails="We have not seen the original figure, which may have been drawn with values other than those stated.",
)
audit.show_lines("ordering")

# %% [markdown]
# ### Do the two always coexist?
#
# The paper says so in three ways: whenever $R_{GH} > 1$ (Section 6), as a general absence of competitive exclusion
# (Section 7), and whenever both numbers exceed 1 at its own parameter values (abstract). In Table 1, gonorrhoea is
# cured far more slowly in people with HIV. Here everyone is cured at the same rate, and both numbers exceed 1.

# %%
cured = model.with_values(beta_G="0.25", phi2="0.2", phi3="0.2", phi4="0.2")
ea.equilibrium_table(cured, ea.equilibria(cured), prevalences)

# %%
audit.show("no-exclusion")

# %% [markdown]
# A disease can invade the other's endemic state exactly when its reproduction number exceeds a barrier: the number that
# would sustain a vanishing force of infection. So HIV can exclude gonorrhoea wherever $R_H$ and that barrier both
# exceed 1. We ask whether they do with $\phi_2 = \phi_3 = \phi_4 = 0.4$ and $\lambda_H = 0.1$ (ours).

# %%
rows = []
for name, system in systems.items():
    needed = sustaining(system.with_values(phi2="0.4", phi3="0.4", phi4="0.4"), g, sp.Rational(1, 10))
    proved = all(ea.sign_certificate(model, number.subs(g, 0) - 1, ">").proved for number in needed)
    rows.append({"System": name, r"Exclusion proved possible, for every $\omega$ and $\tau$": proved})
ea.table(rows)

# %% [markdown]
# The abstract's version keeps to Table 1. It needs the barriers of both diseases to stay below 1 there.

# %%
stand_in = {g: read("beta_G"), h: read("beta_H")}  # any two positive symbols will do for the forces
invades, rows = {}, []
for name, (needed_G, needed_H) in needs.items():
    barriers = [needed_G.subs(g, 0), needed_H.subs(h, 0)]
    invades[name] = [ea.sign_certificate(model, each.xreplace(stand_in) - 1, "<") for each in barriers]
    rows.append([name, *(outcome[each.holds] for each in invades[name])])
ea.table(rows, header=[r"For every $\omega$ and $\tau$", "Gonorrhoea can invade", "HIV can invade"])

# %% tags=["hide-input"]
excluded = {}
for certificate in invades["(33)"]:
    if certificate.holds is False:
        for symbol, value in certificate.witness.items():
            excluded[str(symbol).replace("beta", "lambda")] = value
audit.theorem(
    "coexistence-both",
    "Abstract",
    "With the values of Table 1 and both reproduction numbers above 1, each disease can invade where the other is "
    "endemic.",
    evidence="exact",
    our_proof=invades["(33)"],
    counterexample=excluded,
    kind="overreach",
    note="The abstract reports coexistence from simulations, and we take that to mean mutual invasion. We test system "
    r"(33), for all $\beta_G$, $\beta_H$, $\omega$ and $\tau$. For system (3), the statement is "
    f"{outcome[invades['(3)'][0].holds]} for gonorrhoea and {outcome[invades['(3)'][1].holds]} for HIV.",
)
audit.show_lines("coexistence", "coexistence-both")

# %% [markdown]
# The abstract ends with an experiment that no section describes. We try three meanings of it, at the steady state of
# Figure 5 with our $\omega$ and $\tau$.

# %%
audit.show_lines("more-gonorrhoea")

# %%
experiments = {
    "Twice as many start with gonorrhoea": {s: 2 * paper_5.starts[read(s)] for s in ("I_G", "I_GH")},
    "Transmission of gonorrhoea doubled": {"beta_G": 2 * paper_5.values[read("beta_G")]},
    "All four cure rates doubled": {p: 2 * paper_5.values[read(p)] for p in ("phi1", "phi2", "phi3", "phi4")},
}
rows = []
for name, run in zip(experiments, ea.sweep(paper_5, experiments.values(), 2000, 2), strict=True):
    row = {"Experiment": name}
    for state in ("I_G", "I_GH", "I_H"):
        row[f"Change in `{state}` (%)"] = round(100 * (run[state][-1] / steady[state][-1] - 1))
    rows.append(row)
ea.table(rows)

# %% [markdown]
# ## What the corrected model says
#
# Every pair of positive forces of infection gives a point of the orange region, where an equilibrium has both diseases.
# The green region is our sufficient condition.

# %% tags=["hide-input"]
across, up = needs_at["(33)"](*forces, omega, tau)
ceiling = ea.value_at(R_H / R_plus, ours.values)
marks = [("Figure 4", ours_4, "s"), ("Figure 5", ours_5, "^")]
marks.append(("Test of Lemma 8", ours.with_values(beta_G="0.22", beta_H="0.065"), "o"))
figure, axes = ea.new_figure(2, titles=["The plane", "Near the corner"], height=3.6)
for ax, span in zip(axes, [(0, 2.5), (0.9, 1.06)], strict=True):
    ax.pcolormesh(across, up, np.zeros_like(across[1:, 1:]), cmap=ListedColormap(["#f3c9a5"]), zorder=0)
    ax.fill([], [], color="#f3c9a5", label="An equilibrium has both diseases")
    if sufficient["(33)"]:
        ax.fill([0, 1, 1, 0], [0, 0, ceiling, ceiling], color="#a9d6c6", linewidth=0, label="Both proved to die out")
    ax.plot([0, 1, 1], [1, 1, 0], color="black", linestyle="--", linewidth=1, label="$R_{GH} = 1$")
    for label, marked, marker in marks:
        point = ea.value_at(R_G, marked.values), ea.value_at(R_H, marked.values)
        ax.plot(*point, marker, color="black", markersize=5, label=label)
    ax.set(xlim=span, ylim=span, xlabel="$R_G$", ylabel="$R_H$")
ea.legend(figure)
ea.show_figure(
    figure,
    "Figure C (our addition)",
    f"Table 1 with {assumed}, as the two transmission rates vary. Lemma 8 needs the dashed square to be clear of "
    f"orange, which reaches down to $R_{{GH}}$ = {np.maximum(across, up).min():.3f}. The green ends at "
    f"$R_H$ = {ceiling:.3f}.",
    alt="The plane of the two reproduction numbers, with the region where both diseases can be at equilibrium and the "
    "region where both are proved to die out, and an enlargement of the corner where both numbers are 1.",
)

# %%
audit.slips()

# %% [markdown]
# ### What we did not decide
#
# We did not settle whether both diseases die out everywhere in the unshaded part of the dashed square, nor where an
# endemic state with both attracts every solution. We saw none of the paper's figures, and did not check the case counts
# that its introduction cites.

# %% tags=["remove-input"]
still_open = [
    audit[name].where for name in audit.ids if audit[name].verdict == "unproved" and not audit[name].proved_here
]
ea.note(f"Neither proved nor refuted, with our attempts under its line above: {'; '.join(still_open) or 'none'}.")

# %% tags=["remove-cell"]
overlap = np.maximum(*needs_at["(33)"](*forces, float(model.values[w]), float(model.values[t]))).min()
audit.conclude(
    audit.finding(
        "lemma-8",
        fails="The paper says that both diseases die out if both reproduction numbers are below 1. They need not: each "
        "can sustain the other. With its table of values, and ours for two that it omits, we find this only when the "
        f"larger number exceeds {overlap:.3f}.",
    ),
    audit.finding(
        *["no-exclusion", "lemma-9-exchanged", "endemic-full-local"],
        fails="Above 1, the paper expects a single stable state with both diseases. At values that we chose within its "
        "bounds, there can be two such states, or no stable one, or HIV can keep gonorrhoea out.",
    ),
    audit.finding(
        *["r-g", "r-h-14", "r-gh-31", "lemma-2", "lemma-5", "lemma-7"],
        holds="The main formulas for the reproduction numbers are right. Below 1, small outbreaks die out, and so "
        "does either disease alone.",
    ),
    audit.finding("elasticity-36", fails="Curing gonorrhoea is said to lower HIV's reproduction number. It does not."),
    audit.finding("gonorrhoea-fuels-hiv", holds="In our simulation, cure does lower HIV prevalence."),
)
