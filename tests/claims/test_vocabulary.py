"""A true and a false instance of every quantity and every statement. The right sides were worked out by hand."""

import pytest

from epiaudit.claims.checkers import CHECKERS
from epiaudit.claims.syntax.vocabulary import QUANTITIES

from .papers import BACKWARD, ENRICHED, SEIR, SIR, STRAINS, VECTOR, decided

AT_REST = "at: disease_free"
CRITICAL = "at: critical(b)"
DECAY = "equations: {x: -c*x, y: c*x - y}\nparameters: {c: 2}\ninitial: {x: 1, y: 0}\n"  # y = 2 (e^-t - e^-2t)
NAMED = STRAINS + "equilibria: {E1: {I2: 0}, E2: {I1: 0}}\n"
CONTROL = """
equations: {S: A - b*S*I - (m + u)*S, I: b*S*I - g*I}
infected: [I]
parameters: {A: 2, b: 0.1, m: 0.02, g: 0.5, c: 10, u: {range: [0, 0.8]}}
control: {controls: [u], minimise: I + c*u^2/2, costates: {S: l1, I: l2}}
"""

# A model, a claim with a gap, and what makes it true and false.
PAIRS = [
    (SIR, "of: R0, printed: {}", "b*A/(m*k)", "b*A/(m*g)"),
    (SIR, "of: R0, printed: {}", "b*S/k", "1.000000001*b*S/k"),
    (SIR, "of: R0, value: {}", "2.00", "2.01"),
    (SIR, "of: R0, printed: {}", "2.0", "2.2"),
    (SIR, "of: R0, values: {{b: 0.02}}, value: {}", "4.0", "2.0"),
    (STRAINS, "of: R0(I2), printed: {}", "b2*A/(m*(g2 + m))", "b1*A/(m*(g1 + m))"),
    (STRAINS, "of: R0, only: [S, I2], value: {}", "2.0", "3.0"),
    (SIR, "of: disease_free, printed: {}", "[A/m, 0, 0]", "[A, 0, 0]"),
    (SIR, "of: disease_free(N), printed: {}", "A/m", "A/k"),
    (SIR, "of: endemic, printed: {}", "{S: k/b, I: m*(R0 - 1)/b}", "{S: k/b, I: (R0 - 1)/b}"),
    (SIR, "of: endemic(R), printed: {}", "g*I/m", "g*I/k"),
    (SIR, "of: endemic, value: {}", "{S: 50.0, I: 2.00}", "{S: 50.0, I: 2.10}"),
    (BACKWARD, "of: {}, at: endemic, printed: 0", "b*n*I^2 + b*(1 - n)*I + g - b", "b*n*I^2 + b*(1 + n)*I + g - b"),
    (SEIR, "of: new_infections, printed: {}", "[b*S*I, 0]", "[b*S*I, s*E]"),
    (SEIR, "of: transfers(I), printed: {}", "k2*I - s*E", "k2*I + s*E"),
    (SEIR, "of: transmission_matrix, printed: {}", "[[0, b*S], [0, 0]]", "[[0, b], [0, 0]]"),
    (SEIR, "of: transition_matrix, printed: {}", "[[k1, 0], [-s, k2]]", "[[k1, 0], [s, k2]]"),
    (SEIR, "of: inverse(transition_matrix), printed: {}", "[[1/k1, 0], [s/(k1*k2), 1/k2]]", "[[1/k1, 0], [0, 1/k2]]"),
    (SEIR, "of: transpose(transition_matrix), printed: {}", "[[k1, -s], [0, k2]]", "[[k1, 0], [-s, k2]]"),
    (SEIR, "of: entry(product(transmission_matrix, inverse(transition_matrix)), 1, 1), printed: {}", "R0", "R0/s"),
    (SEIR, "of: transition_matrix - m*identity(2), printed: {}", "[[s, 0], [-s, g]]", "[[s, -m], [-k1, g]]"),
    (SEIR, "of: determinant(transmission_matrix - transition_matrix), printed: {}", "k1*k2*(1 - R0)", "1 - R0"),
    (SIR, "of: rate(N), printed: {}", "A - m*N", "A - k*N"),
    (SIR, "of: rate, printed: {}", "{R: g*I - m*R}", "{R: g*I}"),
    (SIR, "of: derivative(rate(I), S, I), printed: {}", "b", "2*b"),
    (SIR, "of: derivative(endemic(S), b), printed: {}", "-k/b^2", "k/b^2"),
    (SIR, "of: elasticity(R0, g), printed: {}", "-g/k", "-1"),
    (SIR, "of: elasticity(R0, g), value: {}", "-0.96", "0.96"),
    (SIR, "of: jacobian, only: [S], printed: {}", "[[-m]]", "[[m]]"),
    (SIR, f"of: trace(jacobian), {AT_REST}, printed: {{}}", "b*A/m - k - 2*m", "b*A/m - k - m"),
    (SIR, f"of: eigenvalues(jacobian), {AT_REST}, printed: {{}}", "[k*(R0 - 1), -m, -m]", "[-m, -m, -m]"),
    (SIR, f"of: characteristic_polynomial(jacobian, z), {AT_REST}, printed: {{}}", "(z + m)^2*(k*R0 - k - z)", "z^3"),
    (SIR, "of: critical(b), printed: {}", "m*k/A", "k/A"),
    (VECTOR, "of: critical(a), value: {}", "0.100", "0.200"),
    (SIR, f"of: right_null, {CRITICAL}, printed: {{}}", "{S: -k*w/m, R: g*w/m}", "{S: -k*w/m, R: w}"),
    (SIR, f"of: left_null, {CRITICAL}, printed: {{}}", "[0, v, 0]", "[v, v, 0]"),
    (SIR, f"of: coefficient_a, {CRITICAL}, printed: {{}}", "-2*v*w^2*b*k/m", "-v*w^2*b*k/m"),
    (SIR, f"of: coefficient_b, {CRITICAL}, if: v == 1 and w == 1, printed: {{}}", "A/m", "A"),
    (SIR, f"then: coefficient_a {{}} 0, {CRITICAL}", "<", ">"),
    (SIR, "of: limit(S), value: {}", "50.000", "100.00"),
    (DECAY, "of: at_time(x, 1), value: {}", "0.135335", "0.137"),
    (DECAY, "of: highest(y, 0, 10), value: {}", "0.500000", "0.498"),
    (DECAY, "of: peak_time(y, 0, 10), value: {}", "0.693", "0.70"),
    (DECAY, "values: file, then: lowest(rate(y), 0, {}) > 0", "0.6", "0.8"),
    (SIR, "then: derivative(R0, g) {} 0", "<", ">="),
    (SIR, "if: {}, then: rate(I) <= 0", "R0 <= 1 and S <= A/m", "R0 <= 1"),
    (SIR, "if: R0 <= 1, then: rate(S - disease_free(S)*log(S) + {}) <= 0", "I", "2*I"),
    (SIR, "if: R0 > 1, then: rate(S - endemic(S)*log(S) + {}*(I - endemic(I)*log(I))) <= 0", "1", "1.01"),
    (SIR, "if: R0 > 1, then: endemic(S) {} disease_free(S)", "<", ">"),
    (SIR, "if: exists(endemic), then: R0 {} 1", ">", "<"),
    (SIR, "if: g == 0, then: R0 == {}", "b*A/m^2", "b*A/m"),
    (SIR, "values: file, vary: [g], then: R0 < {}", "50", "49"),
    (SIR, "then: R0 < 1 or {}", "b*A >= m*k", "b*A > m*k + 1"),
    (VECTOR, "if: R0 > 1, then: a*c {} r*u", ">", "<"),
    ("equations: {{S: A - m*S - {}}}\n", "then: non_negative", "c*S", "c"),
    (SIR, "then: invariant(N <= {})", "A/m", "A/k"),
    (SIR, "then: invariant(0 <= S <= {})", "2*A/m", "A/(2*m)"),
    (SIR, "then: attracting(N <= {})", "A/m", "A/k"),
    (SIR, "if: R0 {} 1, then: locally_stable(disease_free)", "<", ">"),
    (SIR, "if: R0 {} 1, then: unstable(disease_free)", ">", "<"),
    (SEIR, "if: R0 < {}, then: globally_stable(disease_free)", "1", "1.02"),
    (BACKWARD, "if: R0 < 1 and n < {}, then: not exists(endemic)", "1", "1.2"),
    (BACKWARD, "if: R0 {} 1, then: unique(endemic)", ">", "<"),
    (SIR, "if: R0 {} 1, then: exists(endemic)", ">", ">="),
    (SIR, "then: {}(endemic)", "locally_stable", "unstable"),
    (SEIR, "if: R0 {} 1, then: globally_stable(endemic)", ">", "<"),
    (ENRICHED, "values: {{K: {}}}, then: locally_stable(endemic)", "2.9", "3.1"),
    (ENRICHED, "values: {{K: {}}}, then: exists(stable_endemic)", "2.9", "3.1"),
    (STRAINS, "values: file, then: {} exists(coexistence)", "not", ""),
    ("equations: {{S: A - S - b*S*I, I: b*S*I - I + {}}}\ninfected: [I]\n", "then: exists(disease_free)", "0", "c"),
    (BACKWARD, "if: n {} 1, then: backward(b)", ">", "<"),
    (BACKWARD, "if: n {} 1, then: forward(b)", "<", ">"),
    (BACKWARD, "values: {{n: {}}}, then: backward(b)", "1.01", "0.99"),
    (BACKWARD, "values: file, then: count(endemic) == {}", "2", "1"),
    (BACKWARD, "of: count(stable_endemic), value: {}", "1", "2"),
    (BACKWARD, "if: R0 {} 1, of: count(endemic), printed: 1", ">", "<"),
    (BACKWARD, "then: {} >= count(endemic)", "2", "1"),
    (BACKWARD, "of: fold(b), value: {}", "0.556", "0.500"),
    (BACKWARD, "if: n > 1, of: fold(b), printed: {}", "4*n*g/(1 + n)^2", "4*g/(1 + n)"),
    (BACKWARD, "if: n > {}, of: fold(b), printed: 4*n*g/(1 + n)^2", "2", "1/2"),
    (NAMED, "if: b1*E2(S) {} g1 + m, then: locally_stable(E2)", "<", ">"),
    (NAMED, "of: eigenvalues(jacobian), at: E2, printed: [b1*S - {} - m]", "g1", "2*g1"),
    (NAMED, "of: E1(S), printed: {}", "(g1 + m)/b1", "(g2 + m)/b2"),
    (NAMED, "of: derivative(rate(I1), I1), at: E2, printed: {}", "b1*(g2 + m)/b2 - g1 - m", "0"),
    (NAMED, "values: file, then: locally_stable({})", "E_1", "E_2"),
    (CONTROL, "of: hamiltonian, printed: I + c*u^2/2 + l1*rate(S) {} l2*rate(I)", "+", "-"),
    (CONTROL, "of: rate(l2), printed: {} + (l1 - l2)*b*S + g*l2", "-1", "1"),
    (CONTROL, "of: optimal(u), printed: 'max(0, min({}, l1*S/c))'", "0.8", "1"),
    (SIR, "then: possible({}(b))", "forward", "backward"),
]


@pytest.mark.parametrize(("model", "claim", "true", "false"), PAIRS, ids=[pair[1] for pair in PAIRS])
def test_the_true_holds_and_the_false_fails(model, claim, true, false):
    def verdict_with(filling):
        return decided(model.format(filling), claim) if "{}" in model else decided(model, claim.format(filling))

    right, wrong = verdict_with(true), verdict_with(false)
    assert (right.verdict, wrong.verdict) == ("holds", "fails"), (right.detail, wrong.detail)
    assert wrong.witness
    assert not right.witness
    assert right.formal_latex


def test_no_quantity_and_no_statement_goes_untried():
    written = " ".join(f"{claim} {true} {false}" for _, claim, true, false in PAIRS)
    assert [name for name in [*QUANTITIES, *CHECKERS] if name not in written] == ["comparison"]
