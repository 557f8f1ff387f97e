"""Files of earlier formats open whole.

In `first`, the code of commit 4f9c2c0 read written.yaml and wrote the other files. In `second`, that of 6fef5cb read
written.yaml and claims.yaml, and wrote the others. Never make them again with newer code.
"""

import json
from pathlib import Path

import pytest
import sympy as sp

from epiaudit import Claim, check_claims, load
from epiaudit.cli.runner.ledger import read_ledger

FOLDER = Path(__file__).parent
MODELS = sorted(
    path.relative_to(FOLDER).as_posix() for name in ("written", "exported") for path in FOLDER.glob(f"*/{name}.*")
)
S, V, I, Lambda, beta, gamma, mu, phi, epsilon = sp.symbols("S V I Lambda beta gamma mu phi epsilon")


@pytest.mark.parametrize("name", MODELS)
def test_a_model_keeps_all_that_it_said(name):
    model = load(FOLDER / name)
    force = beta * I / (S + V + I)
    infections = force * (S + (1 - epsilon) * V)
    rates = [
        Lambda - force * S + gamma * I - (phi + mu) * S,
        phi * S - (1 - epsilon) * force * V - mu * V,
        infections - (gamma + mu) * I,
    ]
    assert [sp.cancel(ours - rate) for ours, rate in zip(model.rates.values(), rates, strict=True)] == [0, 0, 0]
    assert model.values == sp.sympify({Lambda: 10, mu: "1/70", phi: "1/10", gamma: 2, beta: 6, epsilon: "9/10"})
    assert (model.starts[S], model.starts[I], model.initial_origins) == (690, 10, {"I": "assumed"})
    assert (model.name, model.time_unit, model.infected) == ("SIS with vaccination", "year", ("I",))
    assert model.source == "An example; all values are ours."
    assert sp.cancel(model.expression(model.new_infections["I"]) - infections) == 0
    assert model.disease_free["S"].expression == Lambda / (phi + mu)
    assert (model.parameters["beta"].meaning, model.parameters["beta"].unit) == ("contact rate", "per year")
    assert (model.parameters["epsilon"].range, model.parameters["epsilon"].origin) == ((0, 1), "assumed")
    if not name.endswith(".xml"):  # SBML holds no variants
        assert model.variant("mass_action").expression("lambda") == beta * I


@pytest.mark.parametrize("name", [name for name in MODELS if name.startswith("second")])
def test_stored_claims_are_decided(name):
    model = load(FOLDER / name)
    assert [each.content for each in model.assume] == ["gamma > mu"]
    # R0 is 6*(1/70 + 1/100)/((2 + 1/70)*(1/70 + 1/10)) = 0.63, and not 9.1.
    claims = check_claims(model)
    assert [claim.verdict for claim in claims] == ["holds", "fails", "holds", "undecidable"]
    assert (claims[1].where, claims[1].kind, claims[1].note) == ("Table 1", "arithmetic", "Ours.")


@pytest.mark.parametrize("folder", ["first", "second"])
def test_a_ledger_keeps_every_key(folder):
    records = read_ledger(FOLDER / folder)
    assert [record["verdict"] for record in records[:2]] == ["holds", "fails"]
    for record in records:
        again = json.loads(json.dumps(Claim.from_json(record).as_json()))
        assert {key: again[key] for key in record} == record
