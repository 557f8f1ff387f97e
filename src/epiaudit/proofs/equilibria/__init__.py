"""Proofs of how many equilibria there are, for all parameters."""
