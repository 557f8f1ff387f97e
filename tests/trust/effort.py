"""How hard the tests of trust try: briefly by default, and at length under `make trust`."""

import os

from hypothesis import HealthCheck, settings

# What is counted: (by default, under `make trust`).
COUNTS = {
    "models": (15, 200),  # generated, for each property
    "checked models": (5, 50),  # generated, for the check of R0 and for certificates
    "formulas": (100, 2_000),  # for each way of making them
    "files": (50, 1_000),  # for each way of making them, in YAML and in SBML
    "statements": (12, 150),  # generated, each with its negation
    "changes": (2, 5),  # of mechanism, to each model with named equilibria
    "papers": (4, 40),  # generated, each with its claims in several spellings
    "flips": (1, 3),  # of each sort, for each claim
}


def count(what):
    return COUNTS[what][os.environ.get("EPIAUDIT_THOROUGH") == "1"]


def examples(what):
    """Hypothesis settings with a fixed seed, and no clock."""
    return settings(
        max_examples=count(what),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
