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
