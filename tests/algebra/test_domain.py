from itertools import islice

import sympy as sp

from epiaudit import from_yaml, sign_certificate
from epiaudit.algebra.domain import Domain
from epiaudit.algebra.signs import certify_sign

a, b, p = sp.symbols("a b p")


def assuming(assume):
    return from_yaml(f"equations: {{x: p - (a - b)*x}}\nnotation: {{k: a - b}}\nassume: [{assume}]")


def test_an_assumption_bounds_samples_and_the_typical_point():
    domain = assuming("k > 3").domain
    points = [domain.typical([a, b]), *islice(domain.points([a]), 50)]
    assert len(points) == 51
    assert all(point[a] - point[b] > 3 for point in points)


def test_an_assumption_bounds_proofs():
    assert certify_sign(a**2 - b**2, ">", assuming("a > b").domain).proved
    assert certify_sign(a**2 - b**2, ">", assuming("").domain).proved is False
    assert sign_certificate(assuming("a = 2*b"), "a - b", ">").proved


def test_a_comparison_with_a_number_narrows_the_range():
    domain = assuming("1/4 < p ≤ 1 and a > 2").domain
    assert (domain.bounds_of(p), domain.bounds_of(a), domain.conditions) == ((sp.Rational(1, 4), 1), (2, sp.oo), ())


def test_assumptions_that_exclude_each_other_prove_nothing():
    assert certify_sign(b - a, ">", assuming("a > b, b > a").domain).proved is None


def test_an_end_of_a_range_may_be_either_kind_of_infinity():
    domain = Domain().with_bounds(a=(1, sp.oo), b=(-float("inf"), 0.5))
    assert (domain.bounds_of(a), domain.bounds_of(b)) == ((1, sp.oo), (-sp.oo, sp.Rational(1, 2)))
