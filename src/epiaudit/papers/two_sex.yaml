name: Two-sex gonorrhoea with treatment and condoms
source: >-
  Okolo and Abu, "On a Two-Sex Model for Gonorrhea Transmission Dynamics Incorporating Treatment and Condom Use",
  equations (1)-(6). The paper gives no values: all of these are ours.
time_unit: year
equations:
  x1: xi1 - eta1*theta1*c1*beta1*x1*x4 - mu*x1 + gamma1*x5
  x2: xi2 - eta2*theta2*c2*beta2*x2*x3 - mu*x2 + gamma2*x6
  x3: eta1*theta1*c1*beta1*x1*x4 - (mu + sigma1 + tau1)*x3
  x4: eta2*theta2*c2*beta2*x2*x3 - (mu + sigma2 + tau2)*x4
  x5: sigma1*x3 - (mu + gamma1)*x5
  x6: sigma2*x4 - (mu + gamma2)*x6
infected: [x3, x4]
parameters:
  xi1: {value: 20, meaning: recruitment of females, unit: people per year, origin: assumed}
  xi2: {value: 24, meaning: recruitment of males, unit: people per year, origin: assumed}
  mu: {value: 0.02, meaning: natural death rate, unit: per year, origin: assumed}
  eta1: {value: 0.8, meaning: condom efficacy for females, origin: assumed, range: [0, 1]}
  eta2: {value: 0.9, meaning: condom efficacy for males, origin: assumed, range: [0, 1]}
  theta1: {value: 0.5, meaning: condom compliance of females, origin: assumed, range: [0, 1]}
  theta2: {value: 0.6, meaning: condom compliance of males, origin: assumed, range: [0, 1]}
  c1: {value: 2, meaning: partners of a female, origin: assumed}
  c2: {value: 3, meaning: partners of a male, origin: assumed}
  beta1: {value: 0.006, meaning: transmission to females, unit: per person per year, origin: assumed}
  beta2: {value: 0.002, meaning: transmission to males, unit: per person per year, origin: assumed}
  sigma1: {value: 2, meaning: treatment rate of females, unit: per year, origin: assumed}
  sigma2: {value: 3, meaning: treatment rate of males, unit: per year, origin: assumed}
  tau1: {value: 0.5, meaning: natural recovery of females, unit: per year, origin: assumed}
  tau2: {value: 0.8, meaning: natural recovery of males, unit: per year, origin: assumed}
  gamma1: {value: 4, meaning: loss of immunity in females, unit: per year, origin: assumed}
  gamma2: {value: 6, meaning: loss of immunity in males, unit: per year, origin: assumed}
initial:
  x1: {value: 990, origin: assumed}
  x2: {value: 1190, origin: assumed}
  x3: {value: 10, origin: assumed}
  x4: {value: 10, origin: assumed}
variants:
  protective_condoms:
    name: Condoms prevent the fraction eta theta of infections (our change)
    equations:
      x1: xi1 - (1 - eta1*theta1)*c1*beta1*x1*x4 - mu*x1 + gamma1*x5
      x2: xi2 - (1 - eta2*theta2)*c2*beta2*x2*x3 - mu*x2 + gamma2*x6
      x3: (1 - eta1*theta1)*c1*beta1*x1*x4 - (mu + sigma1 + tau1)*x3
      x4: (1 - eta2*theta2)*c2*beta2*x2*x3 - (mu + sigma2 + tau2)*x4
  recovery_conserved:
    name: Those who recover naturally join the recovered (our change)
    equations:
      x5: (sigma1 + tau1)*x3 - (mu + gamma1)*x5
      x6: (sigma2 + tau2)*x4 - (mu + gamma2)*x6
notation:
  # The paper's reproduction number, as Section 3.2 prints it. R0 is the one that follows from the equations.
  R: sqrt((k1*xi1/d1)*(k2*xi2/d2))
  # Our abbreviations: transmission, the rate of leaving infection, and the whole population.
  k1: eta1*theta1*c1*beta1
  k2: eta2*theta2*c2*beta2
  d1: mu + sigma1 + tau1
  d2: mu + sigma2 + tau2
  N: x1 + x2 + x3 + x4 + x5 + x6
  # Section 3.3: the infected block of the Jacobian, and an eigenvalue.
  A: transmission_matrix - transition_matrix
  lambda: real
  # Section 3.4: the null vectors, and the variables of the general Theorem 2.
  u1: right_null(x1)
  u2: right_null(x2)
  u3: right_null(x3)
  u4: right_null(x4)
  u5: right_null(x5)
  u6: right_null(x6)
  v1: left_null(x1)
  v2: left_null(x2)
  v3: left_null(x3)
  v4: left_null(x4)
  v5: left_null(x5)
  v6: left_null(x6)
  a: real
  b: real
  phi: real
claims: two_sex.claims.yaml
