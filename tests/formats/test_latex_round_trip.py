"""Our own LaTeX export reads back to the same model."""

import pytest

from epiaudit import from_yaml, load, to_latex
from epiaudit.formats.latex.reader import from_latex
from epiaudit.papers import PAPERS

AWKWARD = {
    "names that print alike": "equations: {x1: -k1*x1 + k_1*x_1, x_1: k1*x1}\nparameters: {k1: 1, k_1: 2}",
    "words": """
        equations: {Sh: -bI*Sh*I + SI, I: bI*Sh*I - dS*I^n, SI: I*death_rate - e_m_ht*SI, S: -d*S, total_deaths: I}
        parameters: {bI: 1, dS: 2, d: 3, n: 2, death_rate: 4, e_m_ht: 5}""",
    "e and d": "equations: {d: -e^2*d + exp(-e)*e^k, dt: d/dt}\nparameters: {e: 1, k: 2}",
    "signs and powers": """
        equations:
          S: "[a - S]*b - -(-a)*I/2/b + a*(S)*(2) + 2*(1/3)*S + 2e-3^2 + a/b*2*(1/2)"
          I: "-I^-2^0.5 + max(S, I) - ceil(a) + piecewise(1e-3, and(t > 1, not(S <= 0)), sqrt(I)*ln(2)) + a^1*b^0"
        definitions: {unused: a*I, fixed: 2}
        parameters: {a: {value: 1/3, meaning: "5% of $x$ & more", unit: per day, origin: assumed}, b: sqrt(2), c: -1}
        initial: {S: a - I, I: {value: 1/7, origin: paper}}
        infected: [I]""",
    "accents and marks": "equations: {S_bar: -k1_hat*S_bar*N_inf + T_star, T_star: -k_minus1*T_star*rate_h_tilde}",
    "one equation": "equations: {x: r*x*(1 - x/K)}",
}


def models():
    for name in PAPERS:
        yield pytest.param(lambda name=name: [load(name), *load(name).variants.values()], id=name)
    for name, text in AWKWARD.items():
        yield pytest.param(lambda text=text: [from_yaml(text)], id=name)


@pytest.mark.parametrize("readings", list(models()))
def test_the_export_reads_back(readings):
    for model in readings():
        back = from_latex(to_latex(model))
        assert back.states == model.states
        for state in model.states:
            assert (back.rates[state] - model.rates[state]).expand() == 0
        assert back.names == model.names
        assert (back.values, back.starts, back.infected) == (model.values, model.starts, model.infected)
        assumed = {name for name, parameter in model.parameters.items() if parameter.origin == "assumed"}
        assert {name for name, parameter in back.parameters.items() if parameter.origin == "assumed"} == assumed
