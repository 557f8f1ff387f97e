# What the paper prints. See notation in the model's file. System (2.1), without control, is the case k1 = k2 = 0.
# The printed model has no reproduction number, so claims on one name the variant without the direct flow from S to I.
# That flow has no derivative in L, I or T, and so leaves the paper's F and V as they are.

# Positivity and the feasible region

- id: lemma-3-1-solutions
  where: Lemma 3.1, proof
  says: Each class is a displayed level, such as $\omega T/(\mu + \delta)$ for $R$, plus a decaying exponential.
  then: >-
    rate(R - omega*T/(mu + delta)) == -(mu + delta)*(R - omega*T/(mu + delta)) and
    rate(T - (e_L*L + e_I*I)/(mu + omega)) == -(mu + omega)*(T - (e_L*L + e_I*I)/(mu + omega)) and
    rate(I - (beta*L + c*S)/a2) == -a2*(I - (beta*L + c*S)/a2) and
    rate(L - theta*I*S/a1) == -a1*(L - theta*I*S/a1) and
    rate(S - (nu*Q + (1 - f)*sigma + delta*R)/(mu + c + theta*I)) ==
    -(mu + c + theta*I)*(S - (nu*Q + (1 - f)*sigma + delta*R)/(mu + c + theta*I)) and
    rate(Q - f*sigma/(mu + nu)) == -(mu + nu)*(Q - f*sigma/(mu + nu))
  values: file
  note: We compare the initial slope of each class less its level with that of the printed exponential.
  weight: slip
  kind: algebra
  if_fails: Each equation is solved as if the other classes were constant, which is right only for $Q$.

- id: lemma-3-1
  where: Lemma 3.1 and conclusion
  says: Solutions that start non-negative stay so.
  then: non_negative
  steps: [lemma-3-1-solutions]
  kind: algebra

- id: total
  where: Proposition 3.2
  says: The population changes at the rate $\sigma - \mu N - \gamma I$.
  of: rate(N)
  printed: sigma - mu*N - gamma*I

- id: total-bound
  where: Proposition 3.2
  says: The population obeys $N(t) \le \sigma/\mu - (\sigma - \mu N(0))e^{-\mu t}/\mu$.
  then: rate((sigma - mu*N)*exp(mu*t)) >= 0
  note: The bound says that $(\sigma - \mu N)e^{\mu t}$ never falls below its initial value.

- id: total-limit
  where: Proposition 3.2
  says: The population tends to $\sigma/\mu$.
  values: file
  then: endemic(N) == sigma/mu
  weight: slip
  kind: overreach
  if_fails: Deaths from the infection keep it below that bound.

- id: proposition-3-2
  where: Proposition 3.2
  says: The region $N \le \sigma/\mu$ is positively invariant.
  then: invariant(N <= sigma/mu)
  steps: [lemma-3-1, total, total-bound, total-limit]

# The equilibria

- id: disease-free
  where: Lemma 3.3
  says: The model has a disease-free equilibrium.
  then: exists(disease_free)
  steps: none
  weight: conclusion
  kind: unchecked hypothesis
  if_fails: >-
    The inflow to $I$ vanishes only if $S = 0$, and then recruitment makes $S$ grow. So there is no such equilibrium
    unless $k_2 = 1$ or $\theta = 0$. The term is not damage in our copy: it is in both systems, in the list of
    parameters and in the next-generation vectors.
  headline: >-
    Susceptible people become infectious without meeting anyone infectious, so the model has no disease-free state
    and its reproduction numbers are not thresholds.

- id: endemic-q
  where: Lemma 3.3
  says: At the endemic equilibrium, the passively immune class has the size $f\sigma/(\mu + \nu)$.
  of: endemic(Q)
  printed: f*sigma/(mu + nu)

- id: endemic-formulas
  where: Lemma 3.3, formulas
  says: The printed $S^*$, $T^*$ and $R^*$ are those of the endemic equilibrium.
  if: k1 == 0 and k2 == 0
  of: endemic
  printed:
    S: (n1 + n2 + n3)/d
    T: (alpha + eta)/(mu + omega)
    R: omega*(alpha + eta)/((mu + delta)*(mu + omega))
  note: The formulas contain neither control, so we test them on the system without control.
  weight: result
  kind: algebra
  if_fails: The printed $T^*$ is what its equation gives if $L = I = 1$. The chapter derives the right state.

- id: endemic-l-i
  where: Lemma 3.3, formulas
  says: The printed $L^*$ and $I^*$ are those of the endemic equilibrium.
  if: k1 == 0 and k2 == 0
  of: endemic
  printed:
    L: (theta*endemic(I)*n1 + n2 + n3)/(mu1*d)
    I: (n1 + n2 + n3*(beta*theta*endemic(I) + mu1*theta))/(mu0*mu1*d)
  note: We take $\lambda = \theta I$ from the caption of Figure 7, and the system without control.
  weight: result
  kind: algebra
  if_fails: >-
    Brackets round the three terms of each numerator may have been lost. With them, both formulas are multiples of the
    printed $S^*$, and inherit its error.

- id: endemic-existence
  where: Lemma 3.3
  says: The model has an endemic equilibrium, unless control is complete.
  if: k2 < 1
  then: exists(endemic)
  steps: [endemic-q, endemic-formulas, endemic-l-i]
  note: The exception is ours. Complete control, $k_2 = 1$, stops the direct flow.
  kind: algebra

# The reproduction numbers

- id: threshold
  where: Before Theorem 3.4, and conclusion
  says: The reproduction number is a threshold, below which the infection dies out.
  if: R_b < 1 and R_e < 1
  then: not exists(endemic)
  weight: result
  kind: unchecked hypothesis

- id: split
  where: Theorem 3.4, vectors without control
  says: Without control, new infections less transfers, $f_i - v_i$, give the equations of $L$, $I$ and $T$.
  if: k1 == 0 and k2 == 0
  of: [rate(L), rate(I), rate(T)]
  printed:
    - theta*I*S - (beta*L + mu*L + eta*L)
    - theta*S - (mu*I + gamma*I + alpha*I - beta*L - theta*S)
    - -(mu*T + omega*T - eta*L - alpha*I)
  weight: slip
  kind: bookkeeping
  if_fails: The direct flow is in both vectors, and so is counted twice. Their derivatives are unaffected.

- id: split-control
  where: Theorem 3.4, vectors with control
  says: With control, new infections less transfers, $f_i - v_i$, give the equations of $L$, $I$ and $T$.
  of: [rate(L), rate(I), rate(T)]
  printed:
    - theta*I*S - (beta*L + mu*L + e_L*L)
    - c*S - (mu*I + gamma*I + e_I*I - beta*L - c*S)
    - -(mu*T + omega*T - e_L*L - e_I*I)
  weight: slip
  kind: bookkeeping
  if_fails: The direct flow is in both vectors, and so is counted twice. Their derivatives are unaffected.

- id: matrix-f
  where: Theorem 3.4, matrices
  says: With or without control, the matrix $F$ of new infections has the one entry $\theta S$.
  variant: no_direct_infection
  of: transmission_matrix
  printed: [[0, theta*S, 0], [0, 0, 0], [0, 0, 0]]

- id: matrices
  where: Theorem 3.4, matrices without control
  says: Without control, the printed matrix $V$ is the Jacobian of the transfers out of $L$, $I$ and $T$.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  of: transition_matrix
  printed: [[mu1, 0, 0], [-beta, mu0, 0], [-eta, -alpha, mu + omega]]

- id: matrices-control
  where: Theorem 3.4, matrices with control
  says: With control, the printed matrix $V$ is the Jacobian of the transfers out of $L$, $I$ and $T$.
  variant: no_direct_infection
  of: transition_matrix
  printed: [[a1, 0, 0], [-beta, a2, 0], [-e_L, -e_I, mu + omega]]

- id: cofactors
  where: Theorem 3.4, cofactors without control
  says: Without control, the transfer matrix $V$ has the printed cofactors.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  of: transpose(inverse(transition_matrix/determinant(transition_matrix)))
  printed:
    - [mu0*(mu + omega), beta*(mu + omega), alpha*beta + eta*mu0]
    - [0, mu1*(mu + omega), alpha*mu1]
    - [0, 0, mu1*mu0]

- id: cofactors-control
  where: Theorem 3.4, cofactors with control
  says: With control, the transfer matrix $V$ has the printed cofactors.
  variant: no_direct_infection
  of: transpose(inverse(transition_matrix/determinant(transition_matrix)))
  printed:
    - [a2*(mu + omega), -beta*(mu + omega), beta*e_I + e_L*a2]
    - [0, a1*(mu + omega), -e_I*a1]
    - [0, 0, a1*a2]
  weight: slip
  kind: algebra
  if_fails: Only signs differ, and the formula for $R_e$ is unaffected.

- id: inverse
  where: Theorem 3.4, inverse
  says: Without control, the transfer matrix $V$ has the printed inverse.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  of: inverse(transition_matrix)
  printed:
    - [1/mu1, 0, 0]
    - [beta/(mu1*mu0), 1/mu0, 0]
    - [(alpha*beta + eta*mu0)/(mu0*(mu + omega)), alpha/mu0, 1/(mu + omega)]
  weight: slip
  kind: algebra
  if_fails: The third row does not enter $FV^{-1}$.

- id: next-generation
  where: Theorem 3.4, product
  says: Without control, the next-generation matrix $FV^{-1}$ has the printed entries.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  at: disease_free
  of: product(transmission_matrix, inverse(transition_matrix))
  printed: [[beta*theta*S/(mu1*mu0), theta*S/mu0, 0], [0, 0, 0], [0, 0, 0]]

- id: re-formula
  where: (3.2)
  says: With control, the reproduction number is $R_e = \beta\theta S/(a_1 a_2)$, where $a_1$ and $a_2$ are the rates of
    leaving $L$ and $I$.
  variant: no_direct_infection
  of: R0
  printed: beta*theta*S/(a1*a2)
  reading: repaired
  note: >-
    We delete the direct flow from $S$ to $I$, so that the model has a reproduction number. The paper does not say
    which $S$ it means, but its longer formula for $R_0$ and its Table 2 use the disease-free value.
  if_holds: It counts the cases that one case causes, and leaves out those that arise with no source.

- id: r0-formula
  where: (3.1), first form
  says: Without control, the eigenvalues of $FV^{-1}$ are 0, 0 and $R_0 = \beta\theta S/(\mu_1\mu_0)$.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  at: disease_free
  of: eigenvalues(product(transmission_matrix, inverse(transition_matrix)))
  printed: [0, 0, beta*theta*S/(mu1*mu0)]

- id: r0-second-form
  where: (3.1), second form
  says: With $S$ written out, $R_0$ has the numerator $\sigma\beta\theta(\mu + \nu) - \mu f$.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  of: R0
  printed: (sigma*beta*theta*(mu + nu) - mu*f)/(mu*mu0*mu1*(mu + nu))
  corrected: sigma*beta*theta*((mu + nu) - mu*f)/(mu*mu0*mu1*(mu + nu))
  weight: slip
  kind: transcription
  copy_damage: true
  if_fails: A pair of brackets is missing. The last display of the proof has them.

- id: r0-value
  where: Theorem 3.4, proof
  says: At the values of Table 1, the reproduction number without control is 0.1566070960.
  variant: no_direct_infection
  values: {k1: 0, k2: 0}
  of: R0
  value: "0.1566070960"
  weight: result
  kind: arithmetic

- id: re-value
  where: Theorem 3.4, proof
  says: At the values of Table 1, the reproduction number with control is 0.09700176367.
  variant: no_direct_infection
  of: R0
  value: "0.09700176367"
  weight: result
  kind: arithmetic

- id: s-value
  where: Theorem 3.4, proof
  says: The value of $S$ behind the two printed reproduction numbers comes from Table 1.
  missing: the working. The chapter finds the value that the printed digits imply.

- id: control-lowers
  where: After (3.2), and conclusion
  says: Control lowers the reproduction number, so that $R_e < R_0$.
  if: k1 > 0 and k2 > 0
  then: R_e < R_b
  note: We test the displayed inequality. The text also calls the gap large, and gives no measure of that.

- id: re-chain-formula
  where: Theorem 3.4, last display
  says: With $S$ written out, $R_e$ is a formula that contains neither control.
  variant: no_direct_infection
  of: R0
  printed: sigma*beta*theta*((mu + nu) - mu*f)/(mu*mu0*mu1*(mu + nu))
  corrected: sigma*beta*theta*((mu + nu) - mu*f)/(mu*a2*a1*(mu + nu))
  weight: slip
  kind: transcription
  if_fails: The formula is that of $R_0$.

- id: re-chain-inequality
  where: Theorem 3.4, last display
  says: At the values of Table 1, the expression given for $R_e$ is less than $(1 - k_2)\mu_0\mu_1/(a_1 a_2)$.
  values: file
  then: sigma*beta*theta*((mu + nu) - mu*f)/(mu*mu0*mu1*(mu + nu)) < (1 - k2)*mu0*mu1/(a2*a1)
  weight: slip
  kind: transcription

- id: re-chain-value
  where: Theorem 3.4, last display
  says: At the values of Table 1, the bound $(1 - k_2)\mu_0\mu_1/(a_1 a_2)$ on $R_e$ equals 0.09700176367.
  of: (1 - k2)*mu0*mu1/(a2*a1)
  value: "0.09700176367"
  weight: slip
  kind: transcription

- id: theorem-3-4
  where: Theorem 3.4, as stated
  says: The reproduction number $R_0$ is below 1, with no condition on the parameters.
  then: 0 < R_b < 1
  try: {sigma: 10}
  steps: [r0-formula, r0-second-form, r0-value]
  weight: slip
  kind: overreach
  if_fails: The proof suggests that only the values of Table 1 are meant.

- id: theorem-3-4-table-1
  where: Theorem 3.4 and conclusion
  says: At the values of Table 1, the reproduction numbers $R_0$ and $R_e$ lie between 0 and 1.
  values: file
  then: 0 < R_b < 1 and 0 < R_e < 1
  steps: [split, split-control, matrix-f, matrices, matrices-control, cofactors, cofactors-control, inverse,
    next-generation, r0-formula, r0-second-form, re-formula, r0-value, re-value, re-chain-formula, re-chain-inequality,
    re-chain-value]
  note: We take $S$ at its disease-free value.
  kind: arithmetic

# Stability. Theorems 3.5 and 3.7 name no equilibrium, and both proofs work at the disease-free one.

- id: trace-criterion
  where: Before Theorem 3.5
  says: An equilibrium is asymptotically stable if the trace of its Jacobian is negative.
  at: disease_free
  if: k2 == 1 and trace(jacobian) < 0
  then: locally_stable(disease_free)
  try: {sigma: 20}
  note: We test it on this model under complete control, where there is a disease-free equilibrium.
  weight: slip
  kind: unchecked hypothesis
  if_fails: The Routh-Hurwitz criterion has further conditions. The proof does not use the trace.

- id: right-hand-sides
  where: Theorem 3.5, proof
  says: The functions $f_1, \dots, f_6$ are the right-hand sides of the system with control.
  of: rate
  printed:
    Q: f*sigma - (nu + mu)*Q
    S: nu*Q + (1 - f)*sigma - c*S + delta*R - mu*S - theta*I*S
    L: theta*S*I - a1*L
    I: beta*L + c*S - a2*I
    R: omega*T - (mu + delta)*R
    T: e_L*L + e_I*I - mu*T - omega*T
  note: The theorem is on (2.2), though its proof cites (2.1).

- id: characteristic-factor
  where: Theorem 3.5, proof
  says: The diagonal entry of $J - zI$ for the infectious class is $-\alpha(1 + k_2) + \gamma + \mu - z$.
  of: entry(jacobian, 4, 4) - z
  printed: -alpha*(1 + k2) + gamma + mu - z
  corrected: -(alpha*(1 + k2) + gamma + mu) - z
  note: We write $z$ for the paper's $\lambda$. The factor is split across two lines.
  weight: slip
  kind: transcription
  copy_damage: true

- id: eigenvalues
  where: Theorem 3.5, proof
  says: The eigenvalues of the Jacobian at the disease-free state are minus the rates of leaving the six classes.
  values: file
  at: {Q: Q0, S: S0, L: 0, I: 0, T: 0, R: 0}
  then: characteristic_polynomial(jacobian, z) ==
    (z + mu + nu)*(z + mu + c)*(z + a1)*(z + a2)*(z + mu + delta)*(z + mu + omega)
  try: {z: 1}
  weight: result
  kind: algebra
  if_fails: >-
    They are its diagonal entries, and the matrix is not triangular. Nor do eigenvalues decide stability at a point that
    is not an equilibrium.

- id: theorem-3-5
  where: Theorem 3.5, abstract and conclusion
  says: When $R_e < 1$, the disease-free state is locally asymptotically stable.
  if: R_e < 1
  then: locally_stable(disease_free)
  steps: [disease-free, right-hand-sides, characteristic-factor, eigenvalues]
  note: The theorem names no equilibrium. Its proof works at this one, and the conclusion adds the condition.
  weight: result
  kind: unchecked hypothesis

- id: almost-wiped-out
  where: After Theorem 3.5
  says: The controls almost wipe out the infection in a limited time.
  missing: a measure of how near is meant. The chapter gives the infected share with and without control.

- id: theorem-3-6
  where: Theorem 3.6
  says: Lyapunov's theorem holds for a function $V$ with values in $\mathbb{R}^6$.
  missing: the source that is quoted. With real values, which the inequalities require, it is the standard theorem.
  copy_damage: true

- id: lyapunov-weight
  where: Theorem 3.7, proof
  says: One infectious person infects $(\beta + \eta + \mu)/\beta$ others on average.
  variant: no_direct_infection
  if: k1 == 0 and k2 == 0
  at: disease_free
  of: entry(product(transmission_matrix, inverse(transition_matrix)), 1, 2)
  printed: mu1/beta
  corrected: theta*S0/mu0
  weight: slip
  kind: description
  if_fails: >-
    The printed ratio is the number that one infectious person must infect to be replaced, so the two agree only at
    $R_0 = 1$. The proof makes no use of this description.

- id: lyapunov-definite
  where: Theorem 3.7, proof
  says: For small $\varepsilon$, the function $V(L, I) = L + (\mu_1/\beta - \varepsilon)I$ is positive definite.
  if: epsilon < 1
  then: L + (mu1/beta - epsilon)*I > 0
  note: >-
    We read it as the paper writes it, as a function of $L$ and $I$ alone. Theorem 3.6 asks for definiteness in all six
    states, so the other classes need a further step, such as LaSalle's principle.

- id: lyapunov-derivative
  where: Theorem 3.7, proof
  says: Without control, $V = L + wI$ changes at the rate $\theta IS - \mu_1 L + w\beta L - w\mu_0 I$.
  if: k1 == 0 and k2 == 0
  of: rate(L + w*I)
  printed: theta*I*S - mu1*L + w*beta*L - w*mu0*I
  corrected: theta*I*S - mu1*L + w*beta*L - w*mu0*I + w*theta*S
  try: {w: 30}
  weight: result
  kind: algebra
  if_fails: The missing term is the direct flow. It makes $V$ grow wherever $L$ and $I$ are small, for every weight.

- id: lyapunov-coefficients
  where: Theorem 3.7, proof
  says: >-
    With the weight $\mu_1/\beta - \varepsilon$, the coefficients of $L$ and $I$ in the rate of $V$ are
    $-\varepsilon\beta$ and $\mu_0\mu_1(R_0 - 1)/\beta + \varepsilon\mu_0$.
  if: k1 == 0 and k2 == 0
  of:
    - derivative(rate(L + (mu1/beta - epsilon)*I), L)
    - derivative(rate(L + (mu1/beta - epsilon)*I), I)
  printed:
    - -epsilon*beta
    - mu0*mu1*(beta*theta*S/(mu0*mu1) - 1)/beta + epsilon*mu0
  note: Here $R_0$ is the paper's formula at the current $S$.

- id: theorem-3-7
  where: Theorem 3.7, abstract and conclusion
  says: When $R_e < 1$, the disease-free state is globally asymptotically stable, so no infection remains.
  if: R_b < 1 and R_e < 1
  then: not exists(endemic) and globally_stable(disease_free)
  steps: [disease-free, theorem-3-6, lyapunov-definite, lyapunov-derivative, lyapunov-coefficients]
  note: The theorem names no equilibrium. Its proof works at this one, and assumes $R_0 < 1$.
  weight: conclusion
  kind: unchecked hypothesis
  headline: >-
    The infection is said to die out, but at the paper's own values it stays at a stable equilibrium. Few people are
    infected there only because those values sustain a tiny population.

- id: endemic-local-stability
  where: Abstract
  says: The endemic equilibrium is locally asymptotically stable.
  then: locally_stable(endemic)
  steps: none
  kind: overreach

- id: endemic-global-stability
  where: Abstract
  says: The endemic equilibrium is globally asymptotically stable, with no condition on the parameters.
  then: globally_stable(endemic)
  steps: none
  note: The paper's Lyapunov function does not vanish at this equilibrium.
  kind: overreach

- id: endemic-global-stability-table-1
  where: Abstract, with Table 1
  says: At the values of Table 1, the endemic equilibrium is globally asymptotically stable.
  values: file
  then: globally_stable(endemic)
  steps: none
  note: The abstract names no values. We take the paper's own, on which its Theorems 3.4 and 3.7 rest.
  kind: overreach

- id: elimination
  where: Conclusion
  says: Some choice of the controls eliminates the infection.
  values: {k2: 1}
  then: globally_stable(disease_free)
  steps: [theorem-3-7, waning]
  note: The paper names no such choice. Ours is complete control, $k_2 = 1$, with the other values of Table 1.
  kind: overreach

# Sensitivity. The paper works in ten-digit arithmetic, so we allow 1e-9 in every entry of ten digits.
# The indices are those of its own formula for R_e, and need no repair of the model.

- id: index-alpha
  where: Theorem 3.8, proof
  says: >-
    The sensitivity index of $R_e$ in the treatment rate $\alpha$ is $-\alpha(1 + k_2)/(\mu + \gamma + \alpha(1 +
    k_2))$.
  of: elasticity(R_e, alpha)
  printed: -alpha*a1*(1 + k2)/(a1*a2)
  reading: repaired
  note: We read its $\Omega$, $c$ and $k$ as $\gamma$, $k_1$ and $k_2$, whose values they have.

- id: index-delta-formula
  where: Theorem 3.8, proof
  says: >-
    The sensitivity index of $R_e$ in the loss of immunity $\delta$ is $\lambda\alpha(1 + k_2)/(\mu + \delta + \theta(1
    + k_2))$.
  of: elasticity(R_e, delta)
  printed: lambda*alpha*(beta + mu + nu*(1 + f))*(1 + k2)/((beta + mu + nu*(1 + f))*(mu + delta + theta*(1 + k2)))
  reading: repaired
  note: We read its $k$ as $k_2$, whose value it has. The contact rate $\lambda$ is any positive number.
  weight: slip
  kind: algebra
  if_fails: $R_e$ does not contain $\delta$.

- id: index-delta
  where: Theorem 3.8, proof
  says: The sensitivity index of $R_e$ in the loss of immunity $\delta$ is 1.
  values: {delta: 0.4}
  of: elasticity(R_e, delta)
  value: "1.0000000000"
  weight: slip
  kind: transcription
  if_fails: >-
    Table 2 has no such row. The value used for $\delta$ here is Table 1's $\sigma$, which was probably meant.

- id: table-2-theta
  where: Table 2
  says: The sensitivity index of $R_e$ in $\theta$ is $1$.
  of: elasticity(R_e, theta)
  printed: 1
  weight: result
  kind: arithmetic

- id: table-2-sigma
  where: Table 2
  says: The sensitivity index of $R_e$ in $\sigma$ is $1$.
  of: elasticity(R_e, sigma)
  printed: 1
  weight: result
  kind: arithmetic

- id: table-2-beta
  where: Table 2
  says: The sensitivity index of $R_e$ in $\beta$ is $0.9722222218$.
  of: elasticity(R_e, beta)
  value: "0.9722222218"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-nu
  where: Table 2
  says: The sensitivity index of $R_e$ in $\nu$ is $0.2902711325$.
  of: elasticity(R_e, nu)
  value: "0.2902711325"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-gamma
  where: Table 2
  says: The sensitivity index of $R_e$ in $\gamma$ is $-0.01754385965$.
  of: elasticity(R_e, gamma)
  value: "-0.01754385965"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-k1
  where: Table 2
  says: The sensitivity index of $R_e$ in $k_1$ is $-0.1388888889$.
  of: elasticity(R_e, k1)
  value: "-0.1388888889"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-mu
  where: Table 2
  says: The sensitivity index of $R_e$ in $\mu$ is $-2.176703880$.
  of: elasticity(R_e, mu)
  value: "-2.176703880"
  allowance: 1e-9
  weight: slip
  kind: arithmetic
  copy_damage: true
  if_fails: One digit differs, apart from rounding in the last.

- id: table-2-eta
  where: Table 2
  says: The sensitivity index of $R_e$ in $\eta$ is $-0.4166666667$.
  of: elasticity(R_e, eta)
  value: "-0.4166666667"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-alpha
  where: Table 2
  says: The sensitivity index of $R_e$ in $\alpha$ is $-0.6315789474$.
  of: elasticity(R_e, alpha)
  value: "-0.6315789474"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-f
  where: Table 2
  says: The sensitivity index of $R_e$ in $f$ is $-0.4354066982$.
  of: elasticity(R_e, f)
  value: "-0.4354066982"
  allowance: 1e-9
  weight: result
  kind: arithmetic

- id: table-2-k2
  where: Table 2
  says: The sensitivity index of $R_e$ in $k_2$ is $-0.4280701754$.
  of: elasticity(R_e, k2)
  value: "-0.4280701754"
  allowance: 1e-9
  weight: result
  kind: arithmetic
  if_fails: The chapter compares the entry with the index of $(1 - k_2)R_e$, which may have been differentiated instead.

- id: most-sensitive
  where: Conclusion
  says: >-
    The parameters to which $R_e$ is most sensitive, for an intervention to target, are $\nu$, $\theta$, $\sigma$ and
    $\beta$.
  values: file
  then: >-
    abs(elasticity(R_e, nu)) >= abs(elasticity(R_e, alpha)) and
    min(abs(elasticity(R_e, nu)), abs(elasticity(R_e, theta)), abs(elasticity(R_e, sigma)),
    abs(elasticity(R_e, beta))) >=
    max(abs(elasticity(R_e, f)), abs(elasticity(R_e, eta)), abs(elasticity(R_e, k1)), abs(elasticity(R_e, k2)),
    abs(elasticity(R_e, gamma)), abs(elasticity(R_e, alpha)))
  note: We leave out natural death, $\mu$, which is no target.
  weight: result
  kind: description
  if_fails: The four are those with positive entries in Table 2. A negative index of the same size is as strong a lever.

- id: waning
  where: Abstract and conclusion
  says: The lower the waning rate $\nu$, the faster the passively immune class decreases.
  then: derivative(rate(Q), nu) > 0
  weight: slip
  kind: description
  if_fails: The statement is reversed. Section 3 has it the right way round.

- id: theta-zero
  where: After Figure 7
  says: With no interaction, $\theta = 0$, the reproduction number is zero and the infection dies out.
  values: {theta: 0}
  then: R0 == 0 and globally_stable(disease_free)

# What the text says of the figures. The paper never says where they start, so no verdict rests on one start.

- id: figures-3-4-decay
  where: Figures 3 and 4, and conclusion
  says: From above its resting level, the passively immune class decays exponentially, and faster if waning is faster.
  if: Q > Q0
  then: rate(Q - Q0) == -(mu + nu)*(Q - Q0) and rate(Q) < 0 and derivative(rate(Q), nu) < 0
  note: The paper gives no start. We take every start above the resting level.

- id: figures-3-4-immune
  where: Figures 3 and 4
  says: At the higher waning rate, $\nu = 0.6$, the passively immune class vanishes with time.
  values: {nu: 0.6}
  then: limit(Q) == 0
  weight: slip
  kind: description
  if_fails: From any start it tends to the paper's own $Q^*$, which is too small to see on the scale of Table 1.

- id: figures-3-4-susceptible
  where: Figures 3 and 4, abstract and conclusion
  says: The susceptible class first rises to a turning point, and faster at a higher waning rate.
  missing: the initial state, on which the early course depends.

- id: figure-3-time
  where: Figure 3
  says: At the lower waning rate, the susceptible class turns after about fifteen months.
  missing: the initial state, and the unit of time of the rates.

- id: figures-3-4-later
  where: Figure 3
  says: At the lower waning rate, $\nu = 0.2$, the susceptible class falls in the end.
  values: {nu: 0.2}
  then: limit(S) < 1
  note: >-
    The paper gives no start. The chapter tests whether the limit depends on it; if not, a limit below one person is a
    fall from any real population.

- id: figure-4-later
  where: Figure 4
  says: At the higher waning rate, $\nu = 0.6$, the susceptible class falls in the end.
  values: {nu: 0.6}
  then: limit(S) < 1
  note: >-
    The paper gives no start. The chapter tests whether the limit depends on it; if not, a limit below one person is a
    fall from any real population.

- id: figure-5-susceptible
  where: Figure 5
  says: Without control, the susceptible class first increases after 45 days, and then falls.
  missing: the initial state, the unit of time of the rates, and whether the rise starts or ends then.

- id: figure-5-infected
  where: Figure 5
  says: Without control, the latent and the infectious classes grow exponentially.
  missing: the initial state and the span of time, on which any growth depends.

- id: figure-5-treated
  where: Figure 5
  says: Without control, the treated and the recovered classes fall in the end.
  values: {k1: 0, k2: 0}
  then: limit(T) < 1 and limit(R) < 1
  note: >-
    The paper gives no start. The chapter tests whether the limits depend on it; if not, a limit below one person is a
    fall from any real population. The text also calls the fall drastic and exponential, which we do not test.

- id: figure-6-susceptible
  where: Figure 6
  says: With strong control, the susceptible class grows exponentially.
  missing: the initial state and the span of time, on which any growth depends.

- id: figure-6-recovered
  where: Figure 6
  says: With strong control, the recovered class first rises and then decays.
  missing: the initial state, on which the rise depends.

- id: figure-6-time
  where: Figure 6
  says: With strong control, the recovered class rises for about seven months.
  missing: the initial state, and the unit of time of the rates.

- id: figure-6-infected
  where: Figure 6
  says: With strong control, $k_1 = 0.7$ and $k_2 = 0.9$, the latent and the infectious classes fall to zero.
  values: {k1: 0.7, k2: 0.9}
  then: limit(L + I) == 0 or limit((L + I)/N) == 0
  note: We accept zero as a number or as a share. The start is ours, and the chapter tests whether limits depend on it.
  weight: result
  kind: description
  if_fails: The curves can reach the axis of a plot because the whole population shrinks, and not by elimination.

- id: figure-7
  where: Figure 7
  says: At a low interaction rate, $\theta = 0.3$, the latent and the infectious classes vanish in the long run.
  values: {theta: 0.3}
  then: limit(L + I) == 0 or limit((L + I)/N) == 0
  note: We accept zero as a number or as a share. The start is ours, and the chapter tests whether limits depend on it.
  weight: result
  kind: description
  if_fails: The curves can reach the axis of a plot because the whole population shrinks, and not by elimination.
