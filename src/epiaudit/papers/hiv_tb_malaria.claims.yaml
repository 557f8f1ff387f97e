# What the paper prints, as far as our damaged copy shows it. The readings are a language model's, by this rule:
#   as printed     the statement can be made out where it stands.
#   repaired       its terms and signs can, and we restored a symbol, a subscript or a value from elsewhere in the paper.
#   reconstructed  we supplied the formula, or restored the model from it, so that it could not disagree. It cannot hold.
# The chapter decides one more claim by an argument of its own, so this file lacks it: endemic-global-stability.

# The full model

- id: theta2-inflow
  where: Section 2.2, AIDS with malaria
  says: People with HIV and malaria who progress to AIDS all arrive in the class with AIDS and malaria.
  missing: a legible first term. Our copy shows the factor $\theta_2$ in the outflow, and no trace of it in the inflow.
  note: We supply the factor, so that nobody is lost between the two classes.
  copy_damage: true

- id: vector-force
  where: (3)
  says: Equation (3) gives the force of infection on mosquitoes.
  missing: its denominator. We take $N_H$. Our reproduction number of malaria depends on that, and no result of the paper does.
  copy_damage: true

- id: modifier-orderings
  where: Section 2.1
  says: Four inequalities order the risks of malaria and of tuberculosis between the classes with HIV.
  missing: their subscripts. No result of the paper uses them.
  copy_damage: true

- id: non-negativity
  where: Section 3, first paragraph
  says: No class of the full model ever becomes negative.
  then: non_negative
  steps: [lemma-3-1-steps]
  reading: repaired
  note: The sentence is legible, but it is tested on the fourteen equations with the subscripts that we restored.

- id: lemma-3-1-steps
  where: Lemma 3.1, proof
  says: The susceptibles, and people with malaria alone, decline no faster than their outflows would make them.
  then: >-
    rate(S_H) >= -(lambda_ah + lambda_mh + lambda_th + d_n)*S_H
    and rate(I_M) >= -(r_m + e_h_m*lambda_ah + lambda_th + d_n + d_m)*I_M
  reading: reconstructed
  note: We read the rates in these two inequalities off the equations that they are tested against.
  copy_damage: true

- id: lemma-3-1
  where: Lemma 3.1
  says: >-
    If there are susceptible people and mosquitoes at the start, all fourteen classes are positive at every later time.
  only: [S_H, I_H, I_A]
  at: {I_H: 0, I_A: 0}
  then: rate(I_H) > 0 or rate(I_A) > 0
  note: >-
    Our copy asks only $S_H$ and $S_V$ to start positive. We start without HIV, and ask whether either class with HIV
    grows.
  weight: slip
  kind: overreach
  copy_damage: true
  if_fails: >-
    A population without HIV stays without it. The sentence before the lemma rightly has every class start positive, and
    nothing later needs more than that no class turns negative.

- id: mass-balance
  where: Lemma 3.2, human total
  says: The twelve human equations add up to recruitment less natural deaths and deaths from the three diseases.
  of: rate(N_H)
  printed: >-
    Lambda_H - d_n*N_H - (I_M + I_HM + I_AM + I_MT + I_HMT + I_AMT)*d_m - (I_T + I_MT + I_HT + I_AT + I_HMT + I_AMT)*d_t
    - (I_A + I_AM + I_AT + I_AMT)*d_a - d_am*I_AM - d_mt*(I_MT + I_HMT) - d_at*I_AT - d_amt*I_AMT
  reading: reconstructed
  note: We restored the subscripts of the equations with the help of this very line.
  copy_damage: true

- id: vector-total
  where: Lemma 3.2, mosquito total
  says: The number of mosquitoes changes at the rate $\Lambda_V - (S_V - I_V)d_v$.
  of: rate(N_V)
  printed: Lambda_V - (S_V - I_V)*d_v
  corrected: Lambda_V - (S_V + I_V)*d_v
  weight: slip
  kind: transcription
  copy_damage: true
  if_fails: The next sentence uses the sum $S_V + I_V$, and the bound is drawn from that.

- id: comparison-bounds
  where: Lemma 3.2, bounds
  says: Humans and mosquitoes each obey $N' \le \Lambda - dN$, and so number at most $N(0)e^{-dt} + (\Lambda/d)(1 - e^{-dt})$.
  then: >-
    rate(N_H) <= Lambda_H - d_n*N_H and derivative(U_H, t) == Lambda_H - d_n*U_H
    and rate(N_V) == Lambda_V - d_v*N_V and derivative(U_V, t) == Lambda_V - d_v*U_V
  reading: repaired
  note: >-
    We write $U_H$ and $U_V$ for the two printed bounds. Our copy shows no $t$ in their exponents, and we supply it. For
    mosquitoes we test equality, which implies the printed bound.

- id: lemma-3-2
  where: Lemma 3.2
  says: Solutions are bounded, and approach or stay in the region $N_H \le \Lambda_H/d_n$, $N_V \le \Lambda_V/d_v$.
  then: invariant(N_H <= Lambda_H/d_n and N_V <= Lambda_V/d_v) and attracting(N_H <= Lambda_H/d_n and N_V <= Lambda_V/d_v)
  steps: [mass-balance, vector-total, comparison-bounds]
  reading: repaired
  note: >-
    Where the region is defined our copy has $N$ for $\Lambda$, and we take the bounds of the sentences before.
    The equations have the subscripts that we restored.

- id: no-trivial-equilibrium
  where: Lemma 3.2, proof
  says: The state with no people and no mosquitoes is not an equilibrium.
  only: [S_H, S_V]
  at: {S_H: 0, S_V: 0}
  then: rate(S_H) > 0 and rate(S_V) > 0
  note: The paper's reason is that the totals vary, which we take as a remark about the empty state.

# HIV alone

- id: hiv-only
  where: (4.1)
  says: With neither malaria nor tuberculosis, the full model reduces to the three equations (4.1).
  only: [S_H, I_H, I_A]
  of: rate
  printed:
    S_H: Lambda_H - lambda_ah*S_H - d_n*S_H
    I_H: lambda_ah*S_H - (1 - alpha)*p*I_H - d_n*I_H + alpha*I_A
    I_A: (1 - alpha)*p*I_H - d_a*I_A - d_n*I_A - alpha*I_A
  reading: repaired
  note: Our copy blurs $d_a$ and $d_n$, which we assign as Section 2.1 defines them. The terms and signs are what is tested.

- id: hiv-region
  where: Section 4
  says: With HIV alone, the region $N_H \le \Lambda_H/d_n$ is invariant and attracting.
  only: [S_H, I_H, I_A]
  then: invariant(N_H <= Lambda_H/d_n) and attracting(N_H <= Lambda_H/d_n)
  reading: reconstructed
  note: The bound is illegible here, and we took that of Lemma 3.2.
  copy_damage: true

- id: disease-free
  where: Section 4.1.1
  says: The disease-free state has $\Lambda_H/d_n$ susceptibles and nobody infected.
  only: [S_H, I_H, I_A]
  of: disease_free
  printed: {S_H: Lambda_H/d_n, I_H: 0, I_A: 0}
  reading: reconstructed
  note: The numerator is lost in our copy.
  copy_damage: true

- id: new-infections
  where: Section 4.1.1, new infections
  says: The vector of new infections has the one entry $\lambda_{ah} S_H$.
  missing: its entries, which are illegible in our copy. Its derivative $F$ is legible, and is checked.
  copy_damage: true

- id: transfers
  where: Section 4.1.1, transfers
  says: The vector of transfers holds every term of the two infected equations but the new infections.
  only: [S_H, I_H, I_A]
  of: transfers
  printed:
    - (1 - alpha)*p*I_H + d_n*I_H - alpha*I_A
    - d_a*I_A + d_n*I_A + alpha*I_A - (1 - alpha)*p*I_H
  reading: reconstructed
  note: The classes' subscripts and two signs are lost in our copy, and we took them from the equations.
  copy_damage: true

- id: matrix-f
  where: Section 4.1.1, F
  says: The matrix $F$ of new infections has the single entry $\beta_a(1 - \delta)c_1$.
  only: [S_H, I_H, I_A]
  of: transmission_matrix
  printed: [[beta_a*(1 - delta)*c1, 0], [0, 0]]
  reading: repaired
  note: We read a stray mark in the last entry of our copy as 0.

- id: matrix-v
  where: Section 4.1.1, V
  says: The matrix $V$ gives the rates of progression, return and death in the two infected classes.
  only: [S_H, I_H, I_A]
  of: transition_matrix
  printed: [[(1 - alpha)*p + d_n, -alpha], [-(1 - alpha)*p, d_a + d_n + alpha]]
  reading: repaired
  note: Our copy blurs $d_a$, $d_n$ and one $\alpha$. We assign the deaths as Section 2.1 defines them, and take $\alpha$ from $P$.

- id: r-h
  where: (4.1.1)
  says: Formula (4.1.1) gives the reproduction number $R_H$ of HIV.
  only: [S_H, I_H, I_A]
  of: R_H
  printed: c1*(1 - delta)*(alpha + d_a + d_n)*beta_a/(alpha*d_n + d_a*d_n + d_n^2 + d_a*p - alpha*d_a*p + d_n*p - alpha*d_n*p)
  reading: repaired
  note: >-
    Our copy loses the leading $c_1$, which $F$ and Section 5 supply, and blurs $d_a$, $d_n$ and $d_n^2$. The seven
    terms recur under (5.2), and the printed value of $R_H$ tests how we assigned the subscripts.

- id: table-1-recruitment
  where: Table 1
  says: Table 1 gives the rate $\Lambda_H$ at which people are recruited.
  missing: >-
    the exponent in $0.4 \times 40 \times 10^{?}$. We take 6. It sets the scale of the figures, but not $R_H$ or the
    endemic proportions.
  copy_damage: true

- id: table-1-contact-rate
  where: Table 1
  says: The contact rate $c_1$ in Table 1 is the one behind the printed values of $R_H$.
  missing: a legible entry. We work $c_1$ back from the $R_H$ of Fig. 2b, so that comparison is counted there and not again here.
  copy_damage: true

- id: r-h-no-counselling
  where: Section 5, Figs 2b and 6b
  says: Without counselling, $R_H = 5.17234$.
  only: [S_H, I_H, I_A]
  of: R_H
  values: {delta: 0}
  value: "5.17234"
  reading: repaired
  note: >-
    Our copy of Table 1 loses $c_1$, and shows the last digit of $d_n$ as a T, a common misreading of 7. We worked $c_1$
    back from this number. What is tested is that a whole number of contacts then matches all six digits.

- id: r-h-counselling
  where: Section 5, Figs 1 and 2c
  says: With counselling of $\delta = 0.9$, $R_H = 0.517234$.
  only: [S_H, I_H, I_A]
  of: R_H
  values: {delta: 0.9}
  value: "0.517234"
  reading: repaired
  note: >-
    It uses the $c_1$ that we worked back from the value without counselling, and so tests only the factor $1 - \delta$.

- id: r-h-near-threshold
  where: Section 6, Fig. 6a
  says: At the values of Fig. 6a, $R_H = 1.03447$.
  only: [S_H, I_H, I_A]
  of: R_H
  values: {delta: 0.8}
  value: "1.03447"
  reading: repaired
  note: >-
    Table 1 leaves only the counselling $\delta$ variable, and we worked it back from this number. What is tested is
    that a value of one digit then matches all six.

- id: lemma-4-1-stable
  where: Lemma 4.1, first half
  says: If $R_H < 1$, the disease-free state is locally asymptotically stable.
  only: [S_H, I_H, I_A]
  if: R_H < 1
  then: locally_stable(disease_free)
  steps: [disease-free, transfers, matrix-f, matrix-v, r-h]

- id: invasion
  where: Section 4.1
  says: If $R_H > 1$, HIV invades a population that is free of it.
  only: [S_H, I_H, I_A]
  if: R_H > 1
  then: unstable(disease_free)
  steps: [disease-free, transfers, matrix-f, matrix-v, r-h]

- id: persistence
  where: Section 4.1
  says: If $R_H > 1$, HIV persists in the population.
  only: [S_H, I_H, I_A]
  if: R_H > 1
  then: unstable(disease_free) and exists(stable_endemic)
  steps: [invasion, lemma-6-1, endemic-stability]
  kind: overreach
  note: >-
    We put that into symbols: the disease-free state is unstable, and there is a stable endemic one.

- id: lemma-4-1
  where: Lemma 4.1
  says: The disease-free state is locally asymptotically stable if $R_H < 1$, and unstable otherwise.
  only: [S_H, I_H, I_A]
  then: (R_H >= 1 or locally_stable(disease_free)) and (R_H < 1 or unstable(disease_free))
  try: {d_n: 0.02, d_a: 0.38, beta_a: 0.02, delta: 0.8}
  steps: [disease-free, transfers, matrix-f, matrix-v, r-h]
  weight: slip
  kind: overreach
  if_fails: Only $R_H = 1$ is affected, of which the cited theorem says nothing. "Unstable if $R_H > 1$" is what is meant.

- id: matrix-p
  where: Theorem 5.1, P
  says: The matrix $P$ is the linearisation of the two infected equations at the disease-free state.
  only: [S_H, I_H, I_A]
  of: transmission_matrix - transition_matrix
  printed: [[beta_a*(1 - delta)*c1 - (1 - alpha)*p - d_n, alpha], [(1 - alpha)*p, -(d_a + d_n + alpha)]]
  reading: repaired
  note: Our copy blurs $d_a$ and $d_n$, which we assign as Section 2.1 defines them.

- id: g-hat
  where: Theorem 5.1, proof
  says: The proof gives the rate $H(X, 0)$ of the susceptibles without infection, and the remainder $\hat G$ of the linearisation.
  missing: the end of each formula.
  copy_damage: true

- id: h1
  where: Theorem 5.1, H1
  says: Without infection, the susceptibles tend to their disease-free number from every start.
  only: [S_H, I_H, I_A]
  at: {I_H: 0, I_A: 0}
  then: derivative(rate(S_H), S_H) < 0 and disease_free(rate(S_H)) == 0

- id: h2
  where: Theorem 5.1, H2
  says: The linearisation $P$ has no negative entry off its diagonal, and the infected classes never grow faster than it says.
  only: [S_H, I_H, I_A]
  then: >-
    entry(P, 1, 2) >= 0 and entry(P, 2, 1) >= 0
    and rate(I_H) <= entry(P, 1, 1)*I_H + entry(P, 1, 2)*I_A and rate(I_A) == entry(P, 2, 1)*I_H + entry(P, 2, 2)*I_A
  reading: repaired
  note: >-
    Our copy has $=$ in one place and $>$ in another for the $\ge$ of the cited theorem. The equation of $I_A$ is
    linear, so there we test equality, which implies that condition.

- id: theorem-5-1
  where: Theorem 5.1
  says: If $R_H < 1$, the disease-free state is globally asymptotically stable, so HIV dies out from any start.
  only: [S_H, I_H, I_A]
  if: R_H < 1
  then: globally_stable(disease_free)
  steps: [hiv-region, r-h, matrix-p, g-hat, h1, h2]

- id: figure-1
  where: Figs 1 and 2c
  says: With counselling of $\delta = 0.9$, the infectives die out.
  only: [S_H, I_H, I_A]
  values: {delta: 0.9}
  then: limit(I_H + I_A) == 0
  reading: repaired
  note: The curves are lost in our copy, so we test what the text says of them, from our start and with the $c_1$ that we worked back.

- id: conclusion-inequality
  where: Section 7, first sentence
  says: The disease-free state is globally asymptotically stable whenever $R_H > 1$.
  only: [S_H, I_H, I_A]
  if: R_H > 1
  then: globally_stable(disease_free)
  weight: slip
  kind: transcription
  copy_damage: true
  if_fails: Theorem 5.1 has $R_H < 1$, as does the rest of the paper, and nothing rests on this sentence.

# Counselling and treatment.

- id: index-counselling
  where: (5.1)
  says: Formula (5.1) gives the sensitivity index of $R_H$ to counselling.
  only: [S_H, I_H, I_A]
  of: elasticity(R_H, delta)
  printed: -delta/(1 - delta)
  reading: reconstructed
  note: Our copy keeps only the minus sign.
  copy_damage: true

- id: index-counselling-sign
  where: Section 5, after (5.1)
  says: The sensitivity index of $R_H$ to counselling is negative.
  only: [S_H, I_H, I_A]
  if: 0 < delta < 1
  then: elasticity(R_H, delta) < 0
  note: The range of $\delta$ is that of Section 2.1.

- id: index-treatment
  where: (5.2)
  says: Formula (5.2) gives the sensitivity index of $R_H$ to treatment.
  missing: the numerator of the main fraction.
  copy_damage: true

- id: index-treatment-parts
  where: (5.2), abbreviations
  says: The sums $A_1$, $A_2$ and $A_3$ are the parts from which the sensitivity index to treatment is built.
  only: [S_H, I_H, I_A]
  of: [R_H, "derivative(A_1, alpha)"]
  printed: [beta_a*c1*(1 - delta)*A_2/A_1, A_3]
  reading: repaired
  note: >-
    The index needs the denominator of $R_H$, the factor of its numerator that holds $\alpha$, and the denominator's
    derivative in $\alpha$. We test that the three sums are these. Our copy blurs $d_a$ and $d_n$, which we assign as in
    (4.1.1).

- id: index-treatment-sign
  where: Section 5, after (5.2)
  says: The sensitivity index of $R_H$ to treatment is positive.
  only: [S_H, I_H, I_A]
  then: elasticity(R_H, alpha) > 0
  if_holds: The paper finds this numerically, and it is true for all parameter values at which anybody is treated.

- id: counselling-incidence
  where: Section 5, after (5.1)
  says: Where HIV is endemic, more counselling means fewer new infections a year at equilibrium.
  only: [S_H, I_H, I_A]
  if: R_H > 1
  then: derivative(endemic(lambda_ah*S_H), delta) < 0
  note: The text names no time, and we count new infections at the endemic state.

- id: treatment-incidence
  where: Section 5, after (5.2)
  says: Where HIV is endemic, more treatment means more new infections a year at equilibrium.
  only: [S_H, I_H, I_A]
  if: R_H > 1
  then: derivative(endemic(lambda_ah*S_H), alpha) > 0
  note: The text names no time, and we count new infections at the endemic state.

- id: full-counselling
  where: Section 5, first paragraph
  says: Perfect counselling, $\delta = 1$, takes $R_H$ to zero.
  only: [S_H, I_H, I_A]
  at: {delta: 1}
  then: R_H == 0

- id: counselling-eliminates
  where: Abstract, Section 7 and Fig. 2a
  says: At the values of Table 1, effective counselling ($\delta = 0.9$) takes $R_H$ below 1 for every contact rate in Fig. 2a.
  only: [S_H, I_H, I_A]
  values: {delta: 0.9}
  vary: [c1, d_n]
  if: c1 <= 10 and 0.01666 <= d_n < 0.01667
  then: R_H < 1
  note: The last tick on the axis of the figure is 10. We allow any last digit of $d_n$, since our copy loses it.

- id: treatment-alone
  where: Abstract, Sections 5 and 7
  says: At the values of Table 1 and without counselling, treating more people raises $R_H$, to a level above 1.
  only: [S_H, I_H, I_A]
  values: {delta: 0}
  vary: [alpha]
  then: derivative(R_H, alpha) > 0 and R_H > 1
  reading: repaired
  note: The contact rate is the one that we worked back from the printed $R_H$.
  if_holds: Treatment does not cause the crossing, since $R_H$ is above 1 however few are treated.

- id: treatment-with-counselling
  where: Abstract and Fig. 3a
  says: At the values of Table 1, treatment with counselling ($\alpha = 0.6$, $\delta = 0.9$) takes $R_H$ below 1 and eliminates HIV.
  only: [S_H, I_H, I_A]
  values: {alpha: 0.6, delta: 0.9}
  then: R_H < 1 and globally_stable(disease_free)
  reading: repaired
  note: The contact rate is the one that we worked back from the printed $R_H$.

- id: counselling-threshold
  where: Section 5, Fig. 3a
  says: Below some level of counselling treatment does great harm, and above it treatment with counselling works very well.
  missing: >-
    the level, and a measure of harm. The sentence may mean that $R_H$ passes through 1 there, or that treatment starts
    to lower $R_H$. The paper's own positive index of treatment would rule out the second.

- id: counselling-maintains
  where: Abstract and Section 7
  says: At the values of Table 1, effective counselling ($\delta = 0.9$) keeps $R_H$ below 1 as the share treated rises.
  only: [S_H, I_H, I_A]
  values: {delta: 0.9}
  vary: [alpha]
  then: R_H < 1
  try: {alpha: 0.99}
  reading: repaired
  weight: slip
  kind: overreach
  note: >-
    Neither place limits the share treated. We take $\delta$ from Section 5, which twice calls 0.9 effective. The
    contact rate is the one that we worked back, but the chapter shows that it does not matter.
  if_fails: >-
    It takes almost complete treatment, which Fig. 3b may not have drawn. Slightly more counselling mends it, and
    Section 5 once calls $\delta = 1$ effective too. The paper's advice stands.

- id: figure-3b
  where: Section 5, Fig. 3b
  says: The curves of $R_H$ with counselling in Fig. 3b stay below 1.
  missing: the legend, with the shares treated, and the range of $c_1$. One tick survives, and may read 15 or 1.5.
  copy_damage: true

# The endemic state

- id: proportions
  where: (6.1)
  says: System (6.1) gives the rates of change of the shares who are susceptible, have HIV and have AIDS.
  only: [S_H, I_H, I_A]
  of: [rate(s_H), rate(i_H), rate(i_A)]
  printed:
    - Lambda_H/N_H - lambda_ah*s_H - s_H*(Lambda_H/N_H - d_a*i_A)
    - lambda_ah*s_H - (1 - alpha)*p*i_H + alpha*i_A - i_H*(Lambda_H/N_H - d_a*i_A)
    - (1 - alpha)*p*i_H - d_a*i_A - alpha*i_A - i_A*(Lambda_H/N_H - d_a*i_A)
  reading: reconstructed
  note: We supplied most subscripts, two signs of the first equation and the bracket of the third.
  copy_damage: true

- id: aids-proportion
  where: (6.2)
  says: At equilibrium, (6.2) gives the share with AIDS from the share with HIV.
  only: [S_H, I_H, I_A]
  at: endemic
  of: i_A
  printed: (1 - alpha)*p*i_H/(d_a + d_n + alpha)
  reading: repaired
  note: Our copy blurs the subscripts. The denominator recurs legibly as $\pi_1$ after (6.3).

- id: steady-total
  where: Section 6, before (6.3)
  says: At equilibrium, recruitment per head less deaths from AIDS per head equals the natural death rate.
  only: [S_H, I_H, I_A]
  at: endemic
  of: Lambda_H/N_H - d_a*i_A
  printed: d_n
  reading: reconstructed
  note: The first fraction and the subscripts are lost in our copy.
  copy_damage: true

- id: hiv-proportion
  where: (6.3)
  says: Formula (6.3) gives the share of people with HIV at the endemic state.
  only: [S_H, I_H, I_A]
  of: endemic(i_H)
  printed: >-
    ((beta_a*(1 - delta)*c1*pi1 + alpha*(1 - alpha)*p) - (d_n*pi1 + p*pi1*(1 - alpha)))
    /(beta_a*(1 - delta)*c1*(pi1 + p*(1 - alpha)))
  reading: repaired
  note: We read $\beta_1$ as $\beta_a$, and a blurred symbol in the denominator as $\pi_1$. The next sentence repeats the numerator.

- id: positivity-condition
  where: Section 6, after (6.3)
  says: There is exactly one endemic state if the numerator $\Delta$ of (6.3) is positive, and none if it is negative.
  only: [S_H, I_H, I_A]
  then: (Delta <= 0 or unique(endemic)) and (Delta >= 0 or not exists(endemic))
  steps: [proportions, aids-proportion, steady-total, hiv-proportion]
  reading: repaired
  note: We read $\beta_1$ as $\beta_a$.

- id: endemic-force
  where: (6.4)
  says: Formula (6.4) gives the force of infection at the endemic state.
  only: [S_H, I_H, I_A]
  at: endemic
  of: lambda_ah
  printed: beta_a*c1*(1 - delta)*I_H/(S_H + I_H + I_A)
  reading: reconstructed
  note: The denominator of (1) is lost in our copy, and we took the model's from this very formula.
  copy_damage: true

- id: endemic-classes
  where: (6.5)
  says: Equations (6.5) give the three classes at equilibrium in terms of the force of infection and of one another.
  only: [S_H, I_H, I_A]
  at: endemic
  of: [S_H, I_H, I_A]
  printed:
    - Lambda_H/(lambda_ah + d_n)
    - (lambda_ah*S_H + alpha*I_A)/(d_n + (1 - alpha)*p)
    - (1 - alpha)*p*I_H/(d_a + d_n + alpha)
  reading: reconstructed
  note: The three fractions keep their shape in our copy, but we supplied a term in each denominator from the equations.
  copy_damage: true

- id: a11
  where: (6.6)
  says: The text gives the coefficient $a_{11}$ of the linear equation for the endemic force of infection.
  missing: its formula.
  copy_damage: true

- id: linear-equation
  where: (6.6)
  says: The endemic force of infection solves $a_{11}\lambda_{ah} = R_H - 1$ with a positive $a_{11}$.
  only: [S_H, I_H, I_A]
  then: (R_H - 1)/endemic(lambda_ah) > 0
  reading: reconstructed
  note: The formula of $a_{11}$ is lost in our copy, and we take the one that makes the equation true.
  copy_damage: true

- id: lemma-6-1
  where: Lemma 6.1 and Section 7
  says: There is exactly one endemic state if $R_H > 1$, and none otherwise.
  only: [S_H, I_H, I_A]
  then: (R_H <= 1 or unique(endemic)) and (R_H > 1 or not exists(endemic))
  steps: [hiv-proportion, positivity-condition, endemic-force, endemic-classes, a11, linear-equation]

- id: no-backward-bifurcation
  where: Section 6
  says: There is no backward bifurcation at $R_H = 1$.
  only: [S_H, I_H, I_A]
  then: forward(beta_a)
  steps: [lemma-6-1]
  reading: repaired
  note: The text speaks of no bifurcation at all. We supply "backward", which is what the consequence that it draws needs.

- id: endemic-stability
  where: Section 6
  says: The endemic state is locally asymptotically stable whenever $R_H > 1$.
  only: [S_H, I_H, I_A]
  if: R_H > 1
  then: locally_stable(endemic)
  steps: none
  kind: overreach
  note: The text announces a proof. What follows shows existence and uniqueness, and has no calculation of stability.

- id: figure-6b
  where: Figs 2b and 6b
  says: Without counselling, the infectives persist and settle at their endemic level.
  only: [S_H, I_H, I_A]
  values: {delta: 0}
  then: 0.999 < limit(I_H + I_A)/endemic(I_H + I_A) < 1.001
  reading: repaired
  note: >-
    The curves are lost in our copy, so we test what the text says of them, to one part in a thousand, from our start
    and with the $c_1$ that we worked back.
