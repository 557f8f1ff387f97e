"""A claim follows what a result established, and never Python's idea of a true object."""

import numpy as np
import pytest
import sympy as sp

import epiaudit as ea

SIR = ea.from_yaml("{equations: {S: b - beta*S*I - mu*S, I: beta*S*I - (gamma + mu)*I}, infected: [I]}")
PROVED = ea.sign_certificate(SIR, "beta + mu", ">")
REFUTED = ea.sign_certificate(SIR, "beta - mu", ">")
UNDECIDED = ea.Certificate(sp.Symbol("mu"), ">", False, None, "")
UNBALANCED = ea.mass_balance(SIR, printed="b - mu*N")  # it forgets gamma*I
UNSTABLE = ea.sign_certificate(SIR, "1 - R0", ">", "R0 > 1")
GARBLED = ea.Claim(where="(7)", verdict="undecidable", evidence="argument")
WRONG = ea.Claim(where="(8)", verdict="fails", evidence="exact")
UNPROVED = ea.Claim(where="Lemma 1", verdict="unproved", evidence="exact")
BEYOND_US = ea.Claim(where="Lemma 2", verdict="unproved", evidence="argument", gap="ours")

TRUE = [True, np.True_, sp.true, PROVED, (PROVED, True)]
FALSE = [False, np.False_, sp.false, REFUTED, UNBALANCED, UNSTABLE, WRONG, (PROVED, REFUTED), [None, False]]
OPEN = [None, UNDECIDED, GARBLED, BEYOND_US, [PROVED, UNDECIDED], [PROVED, BEYOND_US]]


def fact(true):
    return ea.Audit(SIR, "paper").fact("f", "(1)", "S.", evidence="exact", true=true)


def theorem(**given):
    return ea.Audit(SIR, "paper").theorem("t", "Theorem", "S.", evidence="exact", **given)


@pytest.mark.parametrize(
    ("results", "as_fact", "as_step"),
    [(TRUE, "holds", "holds"), (FALSE, "fails", "unproved"), (OPEN, "undecidable", "undecidable")],
)
def test_a_result_counts_for_what_it_established(results, as_fact, as_step):
    for result in results:
        assert fact(result).verdict == as_fact
        assert theorem(steps=[True, result]).verdict == as_step
        assert theorem(our_proof=result).proved_here == (as_fact == "holds")


def test_a_refuted_certificate_brings_its_witness():
    witness = fact([PROVED, REFUTED]).witness
    assert float(witness["beta"]) <= float(witness["mu"])


def test_a_theorem_is_faulted_only_for_steps_that_are_at_fault():
    assert theorem(steps=[GARBLED, WRONG, UNPROVED]).detail.endswith("does not hold: (8); Lemma 1.")
    assert theorem(steps=[UNPROVED]).detail.endswith("is itself unproved: Lemma 1.")
    assert "(7)" in theorem(steps=[GARBLED]).detail


@pytest.mark.parametrize("neither", [[], "False", 0.3, sp.Symbol("mu") - 1, sp.Symbol("mu") > 1, np.ones(2) > 0, SIR])
def test_what_is_neither_true_nor_false_is_refused(neither):
    for attempt in (lambda: fact(neither), lambda: theorem(steps=[neither]), lambda: theorem(our_proof=neither)):
        with pytest.raises(ea.InputError, match="claim"):
            attempt()


@pytest.mark.parametrize("nothing", [{}, []])
def test_a_comparison_of_no_entries_is_refused(nothing):
    with pytest.raises(ea.InputError, match="nothing to compare"):
        ea.Audit(SIR, "paper").formula("m", "(1)", "S.", printed=nothing, derived=nothing)
