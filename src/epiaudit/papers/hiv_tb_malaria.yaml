name: HIV, tuberculosis and malaria
source: >-
  "Modeling HIV/AIDS Co Infection with Malaria and Tuberculosis: The role of treatment and counseling", International
  Journal of Applied Mathematics Research (authors and year not confirmed). The 14-class system of section 2.2,
  reconstructed from a damaged copy; the HIV-only system (4.1) is a restriction of it.
time_unit: year

# Our copy keeps the number and order of the terms but garbles most subscripts. They are inferred from the prose of
# section 2.1, from the printed dN_H/dt, and by pairing each outflow with an inflow.
# The modifiers' names are ours: e_X_Y scales the force of infection of disease X on class Y.
equations:
  S_H: Lambda_H + r_m*I_M + r_t*I_T - lambda_ah*S_H - lambda_mh*S_H - lambda_th*S_H - d_n*S_H
  I_M: lambda_mh*S_H + r_t*I_MT - r_m*I_M - e_h_m*lambda_ah*I_M - lambda_th*I_M - d_n*I_M - d_m*I_M
  # Inferred: the modifiers in the next two equations, which are illegible here but defined in the prose.
  I_H: lambda_ah*S_H + r_m*I_HM + r_t*I_HT - (1 - alpha)*p*I_H
    - e_m_h*lambda_mh*I_H - e_t_h*lambda_th*I_H - d_n*I_H + alpha*I_A
  I_A: (1 - alpha)*p*I_H + r_m*I_AM + r_t*I_AT - e_m_a*lambda_mh*I_A
    - e_t_a*lambda_th*I_A - d_a*I_A - d_n*I_A - alpha*I_A
  I_T: lambda_th*S_H + r_m*I_MT - e_h_t*lambda_ah*I_T - lambda_mh*I_T - d_n*I_T - d_t*I_T - r_t*I_T
  I_HM: e_h_m*lambda_ah*I_M + e_m_h*lambda_mh*I_H + r_t*I_HMT - r_m*I_HM - e_t_hm*lambda_th*I_HM
    + alpha*I_AM - d_m*I_HM - (1 - alpha)*theta2*p*I_HM - d_n*I_HM
  # Inferred: theta2 in the first term. Our copy shows none, but the matching outflow from I_HM has it.
  I_AM: (1 - alpha)*theta2*p*I_HM + e_m_a*lambda_mh*I_A - r_m*I_AM - d_m*I_AM - alpha*I_AM
    + r_t*I_AMT - e_t_am*lambda_th*I_AM - d_n*I_AM - d_a*I_AM - d_am*I_AM
  I_MT: lambda_th*I_M + lambda_mh*I_T - r_m*I_MT - e_h_mt*lambda_ah*I_MT - r_t*I_MT
    - d_m*I_MT - d_n*I_MT - d_t*I_MT - d_mt*I_MT
  # Inferred: the modifiers e_t_h and e_m_ht.
  I_HT: e_h_t*lambda_ah*I_T + r_m*I_HMT + e_t_h*lambda_th*I_H - e_m_ht*lambda_mh*I_HT - (1 - alpha)*theta1*p*I_HT
    - d_n*I_HT - d_t*I_HT - r_t*I_HT + alpha*I_AT
  I_AT: e_t_a*lambda_th*I_A + r_m*I_AMT + (1 - alpha)*theta1*p*I_HT - alpha*I_AT
    - e_m_at*lambda_mh*I_AT - d_n*I_AT - d_a*I_AT - d_t*I_AT - r_t*I_AT - d_at*I_AT
  # Inferred: the minus sign before the theta3 term.
  I_HMT: e_m_ht*lambda_mh*I_HT + e_t_hm*lambda_th*I_HM + e_h_mt*lambda_ah*I_MT + alpha*I_AMT
    - r_m*I_HMT - d_m*I_HMT - d_n*I_HMT
    - (1 - alpha)*theta3*p*I_HMT - d_t*I_HMT - r_t*I_HMT - d_mt*I_HMT
  I_AMT: e_m_at*lambda_mh*I_AT + e_t_am*lambda_th*I_AM + (1 - alpha)*theta3*p*I_HMT
    - r_m*I_AMT - d_m*I_AMT - d_a*I_AMT - alpha*I_AMT
    - d_n*I_AMT - d_t*I_AMT - r_t*I_AMT - d_amt*I_AMT
  S_V: Lambda_V - lambda_mv*S_V - d_v*S_V
  I_V: lambda_mv*S_V - d_v*I_V

# Equations (1) to (4).
definitions:
  # Inferred: the denominator, from (6.4).
  lambda_ah: beta_a*(1 - delta)*c1*(I_H + I_HM + I_HT)/N_H
  lambda_mh: alpha1*beta_m*I_V/N_H
  # Inferred: the denominator, by analogy with (2).
  lambda_mv: alpha1*beta_v*(I_M + I_HM + I_MT + I_AM + I_HMT + I_AMT)/N_H
  lambda_th: beta_t*c2*(I_T + I_HT + I_MT + I_HMT + I_AMT + I_AT)/N_H
  N_H: S_H + I_M + I_H + I_A + I_T + I_HM + I_AM + I_MT + I_HT + I_AT + I_HMT + I_AMT

infected: [I_M, I_H, I_A, I_T, I_HM, I_AM, I_MT, I_HT, I_AT, I_HMT, I_AMT, I_V]

parameters:
  # Table 1.
  Lambda_H: {value: 1.6e7, meaning: "human recruitment (Table 1, whose illegible power of ten we take as a million)", origin: assumed, unit: people per year}
  d_n: {value: 0.016667, meaning: natural death of humans (our copy shows the last digit as a T), origin: recovered, unit: per year}
  d_a: {value: 0.4, meaning: death from AIDS, origin: paper, unit: per year}
  p: {value: 0.1, meaning: progression to AIDS without treatment, origin: paper, unit: per year}
  alpha: {value: 0.6, meaning: "share on antiretrovirals, also used as the rate of return from AIDS", origin: paper, range: [0, 1]}
  beta_a: {value: 0.019, meaning: chance of passing on HIV in one contact, origin: paper, range: [0, 1]}
  c1: {value: 9, meaning: "sexual contacts, worked back from the printed reproduction numbers", origin: recovered, unit: per year}
  delta: {value: 0, meaning: "effect of counselling (varied in the paper; this is the value of Fig. 2b)", origin: paper, range: [0, 1]}
  # The paper gives no value for any of the rest.
  Lambda_V: {value: 2.5e10, meaning: mosquito recruitment, origin: assumed, unit: mosquitoes per year}
  d_v: {value: 25, meaning: death of mosquitoes, origin: assumed, unit: per year}
  alpha1: {value: 80, meaning: bites by one mosquito, origin: assumed, unit: per year}
  beta_m: {value: 0.15, meaning: chance that a bite infects the human, origin: assumed, range: [0, 1]}
  beta_v: {value: 0.2, meaning: chance that a bite infects the mosquito, origin: assumed, range: [0, 1]}
  beta_t: {value: 0.08, meaning: chance of passing on TB in one contact, origin: assumed, range: [0, 1]}
  c2: {value: 30, meaning: contacts that can pass on TB, origin: assumed, unit: per year}
  r_m: {value: 6, meaning: recovery from malaria, origin: assumed, unit: per year}
  r_t: {value: 2, meaning: recovery from TB, origin: assumed, unit: per year}
  d_m: {value: 0.01, meaning: death from malaria, origin: assumed, unit: per year}
  d_t: {value: 0.12, meaning: death from TB, origin: assumed, unit: per year}
  d_am: {value: 0.03, meaning: extra death with AIDS and malaria, origin: assumed, unit: per year}
  d_mt: {value: 0.02, meaning: extra death with malaria and TB, origin: assumed, unit: per year}
  d_at: {value: 0.05, meaning: extra death with AIDS and TB, origin: assumed, unit: per year}
  d_amt: {value: 0.07, meaning: "extra death with AIDS, malaria and TB", origin: assumed, unit: per year}
  # The paper also requires theta1 < theta2 < theta3.
  theta1: {value: 1.25, meaning: faster progression to AIDS with TB, origin: assumed, range: [1, inf]}
  theta2: {value: 1.5, meaning: faster progression to AIDS with malaria, origin: assumed, range: [1, inf]}
  theta3: {value: 1.75, meaning: faster progression to AIDS with malaria and TB, origin: assumed, range: [1, inf]}
  e_h_m: {value: 0.8, meaning: relative risk of HIV with malaria, origin: assumed, range: [0, 1]}
  e_h_t: {value: 0.7, meaning: relative risk of HIV with TB, origin: assumed, range: [0, 1]}
  e_h_mt: {value: 0.25, meaning: relative risk of HIV with malaria and TB, origin: assumed, range: [0, 1]}
  e_m_h: {value: 1.1, meaning: relative risk of malaria with HIV, origin: assumed, range: [1, inf]}
  e_m_a: {value: 1.3, meaning: relative risk of malaria with AIDS, origin: assumed, range: [1, inf]}
  e_m_ht: {value: 1.2, meaning: relative risk of malaria with HIV and TB, origin: assumed, range: [1, inf]}
  e_m_at: {value: 1.4, meaning: relative risk of malaria with AIDS and TB, origin: assumed, range: [1, inf]}
  e_t_h: {value: 1.6, meaning: relative risk of TB with HIV, origin: assumed, range: [1, inf]}
  e_t_a: {value: 1.8, meaning: relative risk of TB with AIDS, origin: assumed, range: [1, inf]}
  e_t_hm: {value: 1.7, meaning: relative risk of TB with HIV and malaria, origin: assumed, range: [1, inf]}
  e_t_am: {value: 1.9, meaning: relative risk of TB with AIDS and malaria, origin: assumed, range: [1, inf]}

initial:
  S_H: {value: 3.9e7, origin: assumed}
  I_M: {value: 1e6, origin: assumed}
  I_H: {value: 8e5, origin: assumed}
  I_A: {value: 2e5, origin: assumed}
  I_T: {value: 1e5, origin: assumed}
  S_V: {value: 1e9, origin: assumed}
  I_V: {value: 1e7, origin: assumed}

variants:
  without_theta2:
    name: The inflow to I_AM without theta2, as our copy shows it
    equations:
      I_AM: (1 - alpha)*p*I_HM + e_m_a*lambda_mh*I_A - r_m*I_AM - d_m*I_AM - alpha*I_AM
        + r_t*I_AMT - e_t_am*lambda_th*I_AM - d_n*I_AM - d_a*I_AM - d_am*I_AM

notation:
  # The paper's own.
  R_H: R0  # every claim on it is about HIV alone
  N_V: S_V + I_V
  pi1: alpha + d_a + d_n
  s_H: S_H/N_H
  i_H: I_H/N_H
  i_A: I_A/N_H
  P: transmission_matrix - transition_matrix
  A_1: alpha*d_n + d_a*d_n + d_n^2 + d_a*p - alpha*d_a*p + d_n*p - alpha*d_n*p
  A_2: pi1  # printed as alpha + d_a + d_n
  A_3: d_n - d_a*p - d_n*p
  # Our names for formulas that it prints: the bounds of Lemma 3.2 from a start N_0, and the numerator of (6.3).
  N_0: positive
  U_H: N_0*exp(-d_n*t) + Lambda_H/d_n*(1 - exp(-d_n*t))
  U_V: N_0*exp(-d_v*t) + Lambda_V/d_v*(1 - exp(-d_v*t))
  Delta: (beta_a*(1 - delta)*c1*pi1 + alpha*(1 - alpha)*p) - (d_n*pi1 + p*pi1*(1 - alpha))

claims: hiv_tb_malaria.claims.yaml
