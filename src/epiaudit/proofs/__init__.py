"""Whatever returns a `Proof`. A prover proves or gives up, and never refutes."""
