name: SIS with vaccination
source: An example; all values are ours.
time_unit: year
equations:
  S: Lambda - lambda S + gamma I - (phi + mu) S
  V: phi*S - (1 - epsilon)*lambda*V - mu*V
  I: lambda*(S + (1 - epsilon)*V) - (gamma + mu)*I
definitions:
  N: S + V + I
  lambda: beta*I/N
infected: [I]
new_infections:
  I: lambda*(S + (1 - epsilon)*V)
disease_free:
  S: Lambda/(phi + mu)
parameters:
  Lambda: 10
  mu: 1/70
  phi: 0.1
  gamma: 2
  beta: {value: 6, meaning: contact rate, unit: per year}
  epsilon: {value: 0.9, origin: assumed, range: [0, 1]}
initial:
  S: 690
  I: {value: 10, origin: assumed}
variants:
  mass_action:
    name: SIS with vaccination (mass_action)
    definitions:
      lambda: beta*I
    parameters:
      beta: {value: 0.01, meaning: contact rate, unit: per year}
notation:
  k: gamma + mu
assume: [gamma > mu]
claims:
- id: r0
  where: (4)
  of: R0
  printed: beta*(mu + (1 - epsilon)*phi)/(k*(mu + phi))
- id: number
  where: Table 1
  of: R0
  value: 9.1
  weight: result
  kind: arithmetic
  note: Ours.
- id: local
  where: Theorem 1
  if: R0 < 1
  then: locally_stable(disease_free)
  steps: [r0]
- id: figure
  where: Figure 1
  missing: the end time
