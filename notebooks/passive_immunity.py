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
# # Gonorrhoea with passive immunity
#
# Omenyi, Ezaka, Adagba, Ozoigbo and Elebute, *A sensitivity analysis of a gonorrhoea dynamics and control model*.
# We could not confirm the journal or the year.

# %% tags=["parameters", "remove-cell"]
# Table 1. Other values move Figures 3 to 7 and B; the verdicts always use the paper's own.
beta: float = 0.01  # progression from latent to infectious
theta: float = 0.5  # infection coefficient, both by contact and directly from S to I
sigma: float = 0.4  # recruitment
f: float = 0.91  # share of recruits with passive immunity
mu: float = 0.2  # natural death
gamma: float = 0.01  # death from the infection
nu: float = 0.4  # loss of passive immunity
delta: float = 0.8  # loss of immunity after recovery
eta: float = 0.1  # treatment of latent cases
alpha: float = 0.2  # treatment of infectious cases
omega: float = 0.7  # recovery under treatment
k1: float = 0.5  # control effort on latent cases
k2: float = 0.8  # control effort on infectious cases
# Ours: that Table 1's states are the initial ones, and the length of the left-hand panels.
Q: float = 1000  # initial value of Q (ours)
S: float = 2000  # initial value of S (ours)
L: float = 1000  # initial value of L (ours)
I: float = 500  # initial value of I (ours)
T: float = 1000  # initial value of T (ours)
R: float = 500  # initial value of R (ours)
years: float = 10  # years that the figures span (ours)

# %% tags=["remove-input", "nbval-ignore-output"]
import numpy as np
import sympy as sp

import epiaudit as ea
from epiaudit.proofs.stability.theorems import prove_globally_stable

model = ea.load("passive_immunity")
audit = ea.Chapter(model, "passive_immunity")
audit.verdict_first()

# %% [markdown]
# ## The model
#
# A share $f$ of recruits starts with passive immunity ($Q$), which wanes. Susceptible people ($S$) become latent ($L$)
# or infectious ($I$), are treated ($T$), recover ($R$) and become susceptible again. The paper's system (2.1) has no
# control, and (2.2) adds two, $k_1$ and $k_2$. It derives a reproduction number for each, $R_0$ and $R_e$, finds both
# far below 1, and concludes that the infection can be eliminated.

# %% tags=["hide-input"]
ours = model.with_values({name: globals()[name] for name in [*model.parameters, *model.states]})
uncontrolled = model.with_constants({"k1": 0, "k2": 0})
places = {"Q": (0, 1.1), "S": (1.2, 1.1), "L": (2.8, 1.1), "I": (2.1, 0.2), "T": (2.8, -0.8), "R": (1.2, -0.8)}
ea.show_figure(
    ea.flow_diagram(uncontrolled, positions=places, highlight=[("S", "I")]),
    "Figure 1 (reconstruction)",
    "The paper shows an earlier model, which we have not seen. In its place we draw the system without control.",
    alt="Six boxes: Q leads to S, S to L and directly to I, L to I, both to T, T to R, and R back to S.",
)
ea.show_figure(
    ea.flow_diagram(model, positions=places, highlight=[("S", "I")]),
    "Figure 2 (reconstruction)",
    "The model with control, drawn from its equations. The direct flow from $S$ to $I$ is highlighted.",
    alt="The same six boxes, with the controls in the rates from S to I, from L to T and from I to T.",
)

# %%
ea.equations(model)

# %% tags=["remove-input"]
ea.folded("The paper's Table 1. To start from its states is our choice", ea.parameter_table(model))

# %% [markdown]
# We write $c = \theta(1 - k_2)$ for the direct rate from $S$ to $I$, $e_L = \eta(1 + k_1)$ and $e_I = \alpha(1 + k_2)$
# for treatment, and $a_1 = \beta + \mu + e_L$ and $a_2 = \mu + \gamma + e_I$ for the rates of leaving $L$ and $I$.
# Without control the last two are the paper's $\mu_1$ and $\mu_0$. The paper asks only that parameters be positive; we
# also keep $f$ and $k_2$ at most 1, so that no flow is negative.
#
# Two functions turn this notation into a formula, and into its exact value at Table 1.

# %%
read = audit.quantity


def at_table_1(text):
    return audit.quantity(text, values="file")


ea.formulas({"N": read("N"), "N'": read("rate(N)")})

# %% [markdown]
# So $N' = \sigma - \mu N - \gamma I$, and in the long run the population is at most $\sigma/\mu$. Compare that bound
# with the total of the classes in Table 1.

# %%
ea.formulas({r"N \text{ in Table 1}": sum(model.starts.values()), r"\sigma/\mu": at_table_1("sigma/mu")})

# %% tags=["remove-input"]
audit.fold("Positivity and the feasible region", "lemma-3-1", "total", "total-bound", "proposition-3-2")

# %% [markdown]
# ## Is there a disease-free state?
#
# Lemma 3.3 says that there is, and the reproduction numbers and both stability theorems are built on it. With
# $L = I = T = R = 0$, birth, waning and death balance at one point, $E_0$. We ask whether the model rests there.

# %%
E0 = {"Q": read("Q0"), "S": read("S0"), "L": 0, "I": 0, "T": 0, "R": 0}
drift = ea.factored(model.rates["I"].subs(E0), model.domain)
ea.formulas({"Q_0": E0["Q"], "S_0": E0["S"], r"I' \text{ at } E_0": drift})

# %% tags=["remove-input"]
audit.show("disease-free")

# %% [markdown]
# ## The endemic state
#
# Lemma 3.3 also gives an endemic state. To derive ours, set each rate to zero. The equations of $Q$, $L$, $I$, $T$ and
# $R$ give every class in terms of $I$.

# %%
rest = {"Q": read("Q0"), "S": read("a1*a2*I/(c*a1 + beta*theta*I)")}
rest["L"] = read("theta*S*I/a1").subs(rest)
rest["T"] = read("(e_L*L + e_I*I)/(mu + omega)").subs(rest)
rest["R"] = read("omega*T/(mu + delta)").subs(rest)
assert all(ea.is_zero(model.rates[name].subs(rest)) for name in "QLITR")

# %% [markdown]
# Let $\rho$ be the share of the treated who return to $S$. Then $p$ and $q$ below are the rates at which latent and
# infectious people are lost for good, and the equation of $S$ becomes a quadratic, $AI^2 + BI + C = 0$.

# %%
rho = "delta*omega/((mu + omega)*(mu + delta))"
p = f"(mu + e_L*(1 - {rho}))"
q = f"(mu + gamma + e_I*(1 - {rho}))"

A = read(f"theta*({p}*a2 + {q}*beta)")
B = read(f"mu*a1*a2 + {q}*c*a1 - mu*S0*beta*theta")
C = read("-mu*S0*c*a1")

quadratic = A * read("I^2") + B * read("I") + C
assert ea.is_zero(model.rates["S"].subs(rest) + quadratic / read("c*a1 + beta*theta*I"))
assert all(ea.sign_certificate(model, each, ">").proved for each in [A, -C, *rest.values()])
ea.formulas(A=float(A.subs(model.values)), B=float(B.subs(model.values)), C=float(C.subs(model.values)))

# %% [markdown]
# Those are its coefficients at Table 1. The cell also certifies that $A > 0 > C$ while the direct rate $c$ is
# positive, so there is exactly one positive root, whatever the reproduction number.
#
# The paper's formulas contain neither control, so we set them beside the equilibria of both systems. Its $L^*$ and
# $I^*$ may have lost a pair of brackets, and the second row puts them back.

# %% tags=["hide-input"]
(settled,) = ea.equilibria(model)
(settled_freely,) = ea.equilibria(uncontrolled)
contact = f"theta*{settled_freely.state['I']}"
as_printed = {
    "Q": "Q0",
    "S": "(n1 + n2 + n3)/d",
    "L": f"({contact}*n1 + n2 + n3)/(mu1*d)",
    "I": f"(n1 + n2 + n3*(beta*{contact} + mu1*theta))/(mu0*mu1*d)",
    "T": "(alpha + eta)/(mu + omega)",
    "R": "omega*(alpha + eta)/((mu + delta)*(mu + omega))",
}
bracketed = as_printed | {
    "L": f"{contact}*(n1 + n2 + n3)/(mu1*d)",
    "I": f"(n1 + n2 + n3)*(beta*{contact} + mu1*theta)/(mu0*mu1*d)",
}
rows = [
    ["Printed formulas", *(float(at_table_1(text)) for text in as_printed.values())],
    ["With brackets added", *(float(at_table_1(text)) for text in bracketed.values())],
    ["Equilibrium without control", *settled_freely.state.values()],
    ["Equilibrium with control", *settled.state.values()],
]
ea.table(rows, header=["At Table 1", *(f"${name}^*$" for name in model.states)])

# %% tags=["remove-input"]
audit.show_lines("endemic-q", "endemic-formulas", "endemic-l-i", "endemic-existence")

# %% [markdown]
# ## The reproduction numbers
#
# The paper differentiates in $L$, $I$ and $T$, where the direct flow $cS$ leaves no trace. So its matrices are those of
# the model *without* that flow, which does rest at $E_0$. This variant is ours.

# %%
contact_only = model.variant("no_direct_infection")
number = ea.reproduction_number(contact_only)
ea.derivation(number, step="matrices")

# %% [markdown]
# Every infection by contact starts in $L$, so one entry of $FV^{-1}$ is its only non-zero eigenvalue.

# %%
ea.derivation(number, step="product")

# %% [markdown]
# With $S$ at $S_0$, that is the paper's $R_e$, and without control it is the paper's $R_0$. The checks below call the
# latter $R_b$, for basic.

# %%
R_e = number.formula
R_b = R_e.subs({"k1": 0, "k2": 0})
ea.formulas(R_e=R_e, R_b=R_b)

# %% tags=["remove-input"]
audit.show_lines("re-formula", "r0-formula", "control-lowers")
steps = ["matrix-f", "matrices", "matrices-control", "cofactors", "next-generation", "re-chain-inequality"]
audit.fold("Other steps of the next-generation method", *steps)

# %% [markdown]
# The paper takes a value below 1 to mean that the infection dies out. We put that to the model as printed, at its own
# values.

# %%
population = sum(settled.state.values())
share = (settled.state["L"] + settled.state["I"]) / population
share_freely = (settled_freely.state["L"] + settled_freely.state["I"]) / sum(settled_freely.state.values())
rows = [
    ["Without control", float(at_table_1("R_b")), sum(settled_freely.state.values()), f"{share_freely:.1%}"],
    ["With control", float(at_table_1("R_e")), population, f"{share:.1%}"],
]
ea.table(rows, header=["At Table 1", "Reproduction number", "Population at equilibrium", "Latent or infectious"])

# %% tags=["remove-input"]
audit.show_lines("threshold", "almost-wiped-out")

# %% [markdown]
# The quadratic gives the infected share, $(L^* + I^*)/N^*$, at any values. Without the direct flow, $C = 0$ and the
# root is $\mu a_1 a_2(R_e - 1)/A$. Move the parameters to compare the two models.

# %%
infected_share = read("(L + I)*mu/(sigma - gamma*I)")
root = (sp.sqrt(B**2 - 4 * A * C) - B) / (2 * A)
share_printed = infected_share.subs("L", rest["L"]).subs("I", root)

root_without = sp.Max(0, read("mu*a1*a2") * (R_e - 1) / A)
share_without = infected_share.subs("L", read("a2*I/beta")).subs("I", root_without)

curves = {"$R_e$": R_e, "Infected share, as printed": share_printed, "Infected share, no direct flow": share_without}
ea.sliders(model, curves, {"sigma": (0.1, 25), "k2": (0, 0.999), "theta": (0.01, 2), "nu": (0.01, 2)}, threshold=None)

# %% [markdown]
# ### The two printed numbers
#
# The paper evaluates both numbers from Table 1, without saying which $S$ it uses. Each formula is proportional to $S$,
# so we can ask which value would give the printed digits.

# %%
printed = [audit["r0-value"].printed, audit["re-value"].printed]
per_person = [at_table_1("R_b/S0"), at_table_1("R_e/S0")]
implied_S = (sp.Rational(printed[0]) / per_person[0]).limit_denominator(1000)

sizes = {"$S_0$": at_table_1("S0"), "Table 1's $S$": model.starts[read("S")], f"$S = {implied_S}$": implied_S}
rows = [["Printed", "", *printed]]
for title, size in sizes.items():
    rows.append([title, f"{float(size):.6g}", *(f"{float(size * each):#.10g}" for each in per_person)])
ea.table(rows, header=["Evaluated at", "$S$", "$R_0$", "$R_e$"])

# %% [markdown]
# We cannot tell how that value arose. Here are two candidates: $\mu + \gamma$ in place of $\mu + \nu$ in the
# denominator of $S_0$, and a misplaced decimal point in the level at which $S$ would rest without control if
# $I = R = 0$.

# %%
candidates = {
    r"S_0(\mu + \nu)/(\mu + \gamma)": at_table_1("S0*(mu + nu)/(mu + gamma)"),
    r"10\,\mu S_0/(\mu + \theta)": at_table_1("10*mu*S0/(mu + theta)"),
}
ea.formulas(candidates)

# %% tags=["remove-input"]
audit.show_lines("r0-value", "re-value", "s-value", "theorem-3-4-table-1")

# %% [markdown]
# ## Stability
#
# Theorems 3.5 and 3.7 name no equilibrium. Both proofs work at the disease-free state, so we read both as statements
# on it. The abstract claims the same of the endemic state, which we take last.
#
# ### The eigenvalues
#
# Theorem 3.5 lists six eigenvalues of the Jacobian at $E_0$. We set them beside its diagonal and its spectrum, at
# Table 1.

# %%
listed = [-at_table_1(rate) for rate in ["mu + nu", "mu + c", "a1", "a2", "mu + omega", "mu + delta"]]
J = np.array(ea.jacobian(model, at=E0).subs(model.values), float)
spectra = {"Printed": listed, "Diagonal at $E_0$": J.diagonal(), "Eigenvalues at $E_0$": np.linalg.eigvals(J)}
columns = [np.sort_complex(np.array(values, complex).round(3)) for values in spectra.values()]
ea.table(zip(*columns, strict=True), header=list(spectra))

# %% tags=["remove-input"]
audit.show_lines("right-hand-sides", "eigenvalues", "theorem-3-5")

# %% [markdown]
# ### The Lyapunov argument
#
# Theorem 3.7 claims global stability from $V = L + wI$, which vanishes where nobody is infected. The paper calls the
# weight $\sigma$, like the recruitment rate; we read it as a free constant $w$, and follow the proof in leaving out the
# controls. The argument needs $V' \le 0$, also where $L = I = 0$.

# %%
V_dot = uncontrolled.rates["L"] + read("w") * uncontrolled.rates["I"]
ea.formulas({"V'": V_dot, "V'|_{L = I = 0}": V_dot.subs({"L": 0, "I": 0})})

# %% tags=["remove-input"]
audit.show("lyapunov-derivative", "theorem-3-7")
audit.fold("Other steps of the Lyapunov argument", "theorem-3-6", "lyapunov-definite", "lyapunov-coefficients")

# %% [markdown]
# ### Is the endemic state stable?
#
# The abstract says so, locally and globally and with no condition, and the paper gives no argument. So we try our own.
# For local stability, we test the Routh-Hurwitz conditions for all parameters. For global stability, we seek a matrix
# $P$ for which $(x - x^*)^T P (x - x^*)$ decreases all over the region $N \le \sigma/\mu$. The Jacobian is linear in
# the states, so it is enough to test the region's corners, in exact arithmetic. That search needs numbers.

# %%
stability = {
    "Locally, for all parameters": audit["endemic-local-stability"],
    "Globally, at the values of Table 1": audit["endemic-global-stability-table-1"],
    "Globally, for all parameters": audit["endemic-global-stability"],
}
rows = []
for scope, claim in stability.items():
    otherwise = "refuted" if claim.verdict == "fails" else "still open"
    rows.append([scope, "proved" if claim.proved_here else otherwise])
ea.table(rows, header=["The endemic state is stable", "Our result"])

# %% [markdown]
# The labels below also judge the paper's own argument. Each line opens to our proof, or to what we tried.

# %% tags=["remove-input"]
audit.show_lines(*stability.values())

# %% [markdown]
# ## Sensitivity
#
# The paper's Table 2 gives the elasticity $(y/R_e)\,\partial R_e/\partial y$ of $R_e$ in each parameter $y$. Its
# entries have ten digits, so we allow $10^{-9}$ for rounding in ten-digit arithmetic.

# %%
indices = ea.elasticities(contact_only)
names = ["theta", "sigma", "beta", "nu", "gamma", "k1", "mu", "eta", "alpha", "f", "k2"]
table_2 = {name: audit[f"table-2-{name}"] for name in names}
rows = [[f"`{name}`", claim.printed, f"{indices[name]:.10f}"] for name, claim in table_2.items()]
ea.table(rows, header=["Parameter", "Printed index", "Ours"])

# %% tags=["hide-input"]
audit.show_lines(table_2["mu"], table_2["k2"])
others = [claim for name, claim in table_2.items() if name not in ("mu", "k2")]
audit.fold("The other indices", *others, "index-alpha")

# %% [markdown]
# The last display in the proof of Theorem 3.4 carries a stray factor $1 - k_2$. Compare the digits of the printed entry
# for $k_2$ with those of the index of $(1 - k_2)R_e$.

# %%
ea.note(f"That index is {float(at_table_1('elasticity((1 - k2)*R_e, k2)')):.9f}.")

# %% [markdown]
# The conclusion names $\nu$, $\theta$, $\sigma$ and $\beta$ as the most sensitive parameters. We rank the indices by
# size, and add those of the infected share at equilibrium, which is what an intervention would have to change.

# %%
on_share = ea.equilibrium_elasticities(model, settled.state, read("(L + I)/N"))

# %% tags=["hide-input"]
figure, (left, right) = ea.new_figure(2, titles=["$R_e$", "Infected share"], height=3.9)
entries = {name: float(claim.printed) for name, claim in table_2.items()}
ea.plot_tornado(indices, printed=entries, xlabel="Elasticity", ax=left)
ea.plot_tornado(on_share, xlabel="Elasticity", ax=right)
ea.show_figure(
    figure,
    "Figure A (our addition)",
    rf"Elasticities at Table 1. That of $\beta$ is {indices['beta']:.2f} for $R_e$ and {on_share['beta']:.3f} for the "
    f"share; that of $k_2$ is ${indices['k2']:.2f}$ and ${on_share['k2']:.2f}$.",
    alt="Two bar charts of elasticities, ranked by size: of the reproduction number, and of the infected share.",
)

# %% tags=["hide-input"]
levers = ["nu", "k1", "k2", "theta"]
audit.theorem(
    "theorem-3-8",
    "Theorem 3.8 and abstract",
    "The dynamics depend on the waning rate, the controls and the interaction rate.",
    steps=[audit["index-alpha"], audit["index-delta-formula"], audit["index-delta"], *table_2.values()],
    our_proof=all(abs(on_share[name]) > 1e-9 for name in levers),
    evidence="numerical",
    tolerance=1e-9,
    kind="arithmetic",
    note="The paper argues from the indices of $R_e$. We test whether each parameter moves the infected share.",
)
audit.show_lines("most-sensitive", "theorem-3-8")

# %% [markdown]
# ## The figures
#
# We have not seen the original images, so we test what the text says of them. The paper does not say where they start.
# To draw them **we assume** that the classes start as in Table 1, that its rates are per year, and that what a caption
# does not set is as in Table 1. No verdict should rest on that start, so we first ask what depends on it.

# %%
settings = {
    "3": {"nu": 0.2},
    "4": {"nu": 0.6},
    "5": {"k1": 0, "k2": 0},
    "6": {"k1": 0.7, "k2": 0.9},
    "7": {"theta": 0.3},
    "7, no contact": {"theta": 0},
}
times = np.unique([0, *np.geomspace(1e-4, max(100, years), 600)])
runs = {name: ea.simulate(ours.with_values(change), times=times) for name, change in settings.items()}

# %% [markdown]
# For the long run, we seek the proof of global stability again at each figure's values. For the early course, we take
# the slope of $S$, which the text describes as rising, from three starts of ours.

# %%
figures = {name: model.with_values(settings[name]) for name in "34567"}
rows = [["Proved: one limit from every start"]]
for each in figures.values():
    fixed = each.with_constants({str(name): value for name, value in each.values.items()})
    rows[0].append(prove_globally_stable(fixed, "endemic").proved)

starts = {"Table 1": {}, "Table 1 with $I = 0$": {"I": 0}, "Table 1 with $S = 0$": {"S": 0}}
for title, change in starts.items():
    slope = model.rates["S"].subs(change).subs(model.starts)
    rows.append([f"$S'(0)$ from {title}", *(f"${float(slope.subs(each.values)):.6g}$" for each in figures.values())])
ea.table(rows, header=["Figure", *figures])


# %% tags=["hide-input"]
def reconstruct(number, series, show, caption, alt):
    scales = {"Ordinary axes": {}, "Logarithmic axes": {"log": True, "log_time": True}}
    figure = ea.plot_panels(ea.plot_series, scales, runs=series, show=show, ylabel="People")
    plain, logarithmic = figure.axes
    plain.set_xlim(-years / 50, years)
    logarithmic.set_ylim(1e-2, 2 * plain.get_ylim()[1])
    infected, total = runs[number]["L + I"][-1], runs[number][read("N")][-1]
    ending = f"After {times[-1]:.0f} years, {infected:.2g} of {total:.3g} people are infected."
    ea.show_figure(figure, f"Figure {number} (reconstruction)", f"{caption} {ending}", alt=alt)


# %% [markdown]
# ### The waning rate
#
# The logarithmic panels show the first days and the long run, which ordinary axes hide. The figures follow the
# notebook's parameters, and the verdicts always use the paper's.

# %% tags=["hide-input"]
alt = "The passively immune and the susceptible classes against time, at a {} waning rate."
reconstruct("3", runs["3"], ["Q", "S"], r"Slow waning, $\nu = 0.2$, from our assumed start.", alt.format("low"))
reconstruct("4", runs["4"], ["Q", "S"], r"Fast waning, $\nu = 0.6$, from our assumed start.", alt.format("high"))
audit.show_lines("figures-3-4-decay", "figures-3-4-immune", "figures-3-4-susceptible", "figure-3-time")
audit.fold("The later course of the susceptible class", "figures-3-4-later", "figure-4-later")

# %% [markdown]
# ### The controls

# %% tags=["hide-input"]
five = ["S", "L", "I", "T", "R"]
reconstruct("5", runs["5"], five, "No control, from our assumed start.", "Five classes against time without control.")
audit.show_lines("figure-5-susceptible", "figure-5-infected", "figure-5-treated")
caption = "Strong control, $k_1 = 0.7$ and $k_2 = 0.9$, from our assumed start."
reconstruct("6", runs["6"], five, caption, "Five classes against time with strong control.")
audit.show_lines("figure-6-susceptible", "figure-6-recovered", "figure-6-time", "figure-6-infected")

# %% [markdown]
# ### The interaction rate

# %% tags=["hide-input"]
series = {r"$\theta = 0.3$": runs["7"], r"$\theta = 0$": runs["7, no contact"]}
caption = r"Low and no interaction, from our assumed start. The count that follows is for $\theta = 0.3$."
reconstruct("7", series, ["L", "I"], caption, "The latent and infectious classes against time, at two rates.")
audit.show_lines("figure-7", "theta-zero")

# %% [markdown]
# ## What the corrected model says
#
# The direct flow can be removed in two ways: within the paper's own equations by complete control, $k_2 = 1$, or by
# deleting the term, as our variant does. No lesser control will do, since the quadratic then keeps its positive root.

# %% tags=["remove-input"]
audit.show_lines("elimination")

# %% [markdown]
# For the variant we ask the same for all parameters with $R_e < 1$. The class $Q$ tends to $Q_0$. If the total $M$ of
# the other classes obeys $M' \le \nu Q + (1 - f)\sigma - \mu M$, then in the long run $S$ is below any level above
# $S_0$, and the strict inequality leaves room for that. On $S \le S_0$ we test the conditions of Castillo-Chavez, Feng
# and Huang for global stability, and the paper's own kind of Lyapunov function.

# %%
region = [read("S") <= read("S0")]
M_dot = read("nu*Q + (1 - f)*sigma - mu*(N - Q) - gamma*I")
V = ea.lyapunov(contact_only, read("beta*L + a1*I"), [*region, "R0 < 1"])
proved = {
    "$M$ obeys the bound": ea.mass_balance(contact_only, list("SLITR"), M_dot).holds,
    "The conditions for global stability are met": ea.castillo_chavez_conditions(contact_only, region).holds,
    r"$\beta L + a_1 I$ never rises": V.non_increasing.proved,
}
ea.table(proved.items(), header=["Without the direct flow", "Proved"])

# %% [markdown]
# Last, we vary $R_e$ through the recruitment $\sigma$, to which it is proportional, and follow the infected share.

# %% tags=["hide-input"]
recruitment = sp.Symbol("x") * read("sigma") / R_e
curves = {}
for level in (0.8, 0.99, 0.999):
    curves[f"As printed, $k_2 = {level}$"] = 100 * share_printed.subs("sigma", recruitment).subs("k2", level)
curves["No direct flow, $k_2 = 0.8$"] = 100 * share_without.subs("sigma", recruitment).subs("k2", 0.8)
drawn = ours if ea.value_at(R_e, ours.values) else model  # with no transmission, recruitment cannot move R_e
labels = {"xlabel": "$R_e$", "ylabel": "Infected share at equilibrium (%)"}
ea.show_figure(
    ea.plot_curves(drawn, curves, "x", (0.005, 3), threshold=None, **labels),
    "Figure B (our addition)",
    "The share of the population that is latent or infectious at equilibrium, with and without the direct flow. "
    f"Table 1 has $R_e = {number.value:.3g}$.",
    alt="The infected share against the reproduction number, for three levels of control and without the direct flow.",
)

# %% [markdown]
# ### Minor slips
#
# The table gathers the failures that change no result.

# %% tags=["remove-input"]
audit.slips()

# %% [markdown]
# ### What we did not decide
#
# Our argument for the global stability of the endemic state needs given values, and says nothing of others. We cannot
# tell how the paper came by its value of $S$, or confirm the start, the unit of time and the equations that drew its
# figures. We did not check the case counts that the introduction takes from other sources, or whether Table 1's rates
# suit gonorrhoea.

# %% tags=["remove-cell"]
right_indices = sum(claim.holds for claim in table_2.values())
sound = f"The formula is right for infection by contact, as are {right_indices} of {len(table_2)} sensitivity indices."
if all(proved.values()):
    sound += " If every infection needed contact, it would die out below the threshold."
endemic = ["endemic-existence", "endemic-local-stability", "endemic-global-stability-table-1"]
stable = "The paper does not establish its stable endemic state."
if all(audit[name].proved_here for name in endemic):
    stable += " We prove local stability, and global stability at the paper's values."
if not audit["endemic-global-stability"].proved_here:
    stable += " Global stability for all values stays open."
no_threshold = (
    "The model has no disease-free state, because people become infectious without any contact. "
    "So its reproduction number is not a threshold."
)
persists = (
    f"The infection does not die out. At the paper's values that number is {number.value:.2g}, yet {share:.1%} stay "
    f"infected, in a population that settles at only {population:.3g} people."
)
audit.conclude(
    audit.finding("disease-free", "threshold", fails=no_threshold),
    audit.finding("theorem-3-7", fails=persists),
    audit.finding("r0-value", "re-value", fails="The printed reproduction numbers do not match their formula."),
    audit.finding("re-formula", holds=sound),
    audit.finding(*endemic, "endemic-global-stability", unproved=stable),
)
