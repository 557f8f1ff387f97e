"""SBML in and out, and the timing of its events."""
