name: Gonorrhoea and HIV
source: >-
  Mushayabasa, Tchuenche, Bhunu and Ngarakana-Gwasira, "Modeling gonorrhea and HIV co-interaction", BioSystems 103(1),
  27-37, 2011. System (33), written with the state names of system (3).
time_unit: year

equations:
  S: Lambda + phi1*I_G - lambda_G*S - lambda_H*S - mu*S
  I_G: lambda_G*S - alpha*lambda_H*I_G - (phi1 + mu)*I_G
  I_H: lambda_H*S + phi2*I_GH - sigma*lambda_G*I_H - (gamma + mu)*I_H
  I_GH: alpha*lambda_H*I_G + sigma*lambda_G*I_H - (kappa*gamma + phi2 + mu)*I_GH
  A_H: gamma*I_H + phi3*A_GH - sigma*lambda_G*A_H - (omega + mu + nu)*A_H
  A_GH: kappa*gamma*I_GH + sigma*lambda_G*A_H - (omega + phi3 + mu + nu)*A_GH
  A_HT: omega*A_H + phi4*A_GHT - sigma*lambda_G*A_HT - (mu + tau*nu)*A_HT
  A_GHT: omega*A_GH + sigma*lambda_G*A_HT - (phi4 + mu + tau*nu)*A_GHT

# Equations (1) and (2), where A_GHT is spelt A_HGT.
definitions:
  lambda_H: beta_H*(I_H + eta*I_GH + theta_A*(A_H + epsilon1*A_GH) + vartheta*A_HT + varphi*A_GHT)/N
  lambda_G: beta_G*(I_G + theta_GH*(I_GH + epsilon2*A_GH) + varphi*A_GHT)/N
  N: S + I_H + I_G + I_GH + A_H + A_GH + A_HT + A_GHT

infected: [I_G, I_H, I_GH, A_H, A_GH, A_HT, A_GHT]

# Table 1.
parameters:
  Lambda: {value: 100000, meaning: recruitment, origin: paper, unit: people per year}
  mu: {value: 0.025, meaning: natural death, origin: paper, unit: per year}
  nu: {value: 0.333, meaning: death from AIDS, origin: paper, unit: per year}
  gamma: {value: 0.125, meaning: progression to AIDS, origin: paper, unit: per year}
  beta_H: {value: 0.15, meaning: HIV transmission (the value of Fig. 5; Table 1 gives 0.011 to 0.95), origin: paper, unit: per year}
  beta_G: {value: 0.05, meaning: gonorrhoea transmission, origin: paper, unit: per year}
  vartheta: {value: 0.4, meaning: relative infectiousness on antiretrovirals, origin: paper, range: [0, 1]}
  varphi: {value: 0.5, meaning: "relative infectiousness of treated co-infected cases, for both diseases", origin: paper, range: [0, 1]}
  epsilon1: {value: 1.19, meaning: further HIV infectiousness when AIDS comes with gonorrhoea, origin: paper, range: [1, inf]}
  epsilon2: {value: 1.2, meaning: further gonorrhoea infectiousness at the AIDS stage, origin: paper, range: [1, inf]}
  kappa: {value: 1.02, meaning: faster progression to AIDS with gonorrhoea, origin: paper, range: [1, inf]}
  sigma: {value: 1.21, meaning: relative risk of gonorrhoea with HIV, origin: paper, range: [1, inf]}
  alpha: {value: 1.22, meaning: relative risk of HIV with gonorrhoea, origin: paper, range: [1, inf]}
  # These three share a row of four values. We drop the first, 0.4, as the text requires each of them to exceed one.
  eta: {value: 1.15, meaning: relative HIV infectiousness with gonorrhoea (second of four values for three symbols), origin: recovered, range: [1, inf]}
  theta_A: {value: 1.25, meaning: relative HIV infectiousness at the AIDS stage (third of those values), origin: recovered, range: [1, inf]}
  theta_GH: {value: 1.3, meaning: relative gonorrhoea infectiousness with HIV (fourth of those values), origin: recovered, range: [1, inf]}
  phi1: {value: 0.2, meaning: cure of gonorrhoea alone, origin: paper, unit: per year}
  phi2: {value: 0.025, meaning: cure of gonorrhoea with HIV, origin: paper, unit: per year}
  phi3: {value: 0.003, meaning: cure of gonorrhoea with AIDS, origin: paper, unit: per year}
  phi4: {value: 0.0031, meaning: cure of gonorrhoea on antiretrovirals, origin: paper, unit: per year}
  omega: {value: 1, meaning: start of antiretrovirals (absent from Table 1), origin: assumed, unit: per year}
  tau: {value: 0.02, meaning: relative AIDS mortality on antiretrovirals (absent from Table 1), origin: assumed, range: [0, 1]}

initial:
  S: {value: 2e6, origin: assumed}
  I_G: {value: 2e5, origin: assumed}
  I_H: {value: 2e5, origin: assumed}
  I_GH: {value: 1e5, origin: assumed}

variants:
  system_3:
    name: System (3) as printed, whose last equation has nu where (33) has mu
    equations:
      A_GHT: omega*A_GH + sigma*lambda_G*A_HT - (phi4 + nu + tau*nu)*A_GHT

assume: [vartheta <= varphi]  # Section 2

equilibria: {E_GH: {}}  # the endemic state with both diseases, in which no class is empty

notation:
  R_G: R0(I_G)
  R_H: R0(I_H)
  R_GH: R0
  # After (34).
  k1: theta_A*beta_H*epsilon1 - theta_GH*beta_G*epsilon2
  k2: varphi*(beta_H + beta_G)
  k3: kappa*gamma + mu + phi2
  k4: omega + mu + nu
  k5: omega + mu + nu + phi3
  k6: mu + tau*nu
  k7: phi4 + mu + tau*nu
  # The null vectors of Section 5.2, numbered in the order of the equations.
  w3: right_null(I_H)
  w5: right_null(A_H)
  w7: right_null(A_HT)
  v3: left_null(I_H)
  v5: left_null(A_H)
  v6: left_null(A_GH)
  v7: left_null(A_HT)
  v8: left_null(A_GHT)
  # Section 4.3 numbers these entries 2, 3 and 4. We name them after their classes, to keep the two sections apart.
  w_I: right_null(I_H)
  w_A: right_null(A_H)
  w_T: right_null(A_HT)
  v_I: left_null(I_H)
  v_A: left_null(A_H)
  # The infected classes of the full model and of HIV alone, and the linearisation of their equations.
  x: [I_G, I_H, I_GH, A_H, A_GH, A_HT, A_GHT]
  x_H: [I_H, A_H, A_HT]
  F: transmission_matrix
  V: transition_matrix
  # Symbols that the paper uses and never defines.
  beta_GH: positive
  c: positive
  # Theorem 2.
  a: real
  b: real
  phi: real

claims: gonorrhoea_hiv.claims.yaml
