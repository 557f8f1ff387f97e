"""`epiaudit check` on a file of claims."""

import json

import pytest
from click.testing import CliRunner

from epiaudit.cli.main import main

from ..claims.papers import SIR

TRUE = "  - {id: r, where: (2), of: R0, printed: b*A/(m*k)}\n"
FALSE = "  - {id: n, where: Table 1, of: R0, value: 2.5}\n"
OPEN = "  - {id: figure, missing: the initial values}\n"
SLOWER = "variants: {slower: {parameters: {b: 0.0125}}}\n"


@pytest.fixture
def check(tmp_path):
    def run(claims, *arguments):
        (tmp_path / "paper.yaml").write_text(SIR + SLOWER + (claims and f"claims:\n{claims}"))
        return CliRunner().invoke(main, ["check", str(tmp_path / "paper.yaml"), *arguments])

    return run


def test_a_verdict_a_line_with_the_reason_of_each_failure(check):
    done = check(TRUE + FALSE + OPEN)
    lines = [line.split()[:2] for line in done.stdout.splitlines() if line[:1].isalpha()]
    assert (done.exit_code, lines) == (1, [["holds", "r"], ["fails", "n:"], ["undecidable", "figure:"]])
    assert "witness: printed = 2.5, derived = 2" in done.stdout


def test_only_a_failure_gives_status_1(check):
    assert check(TRUE + OPEN).exit_code == 0
    assert check(TRUE + FALSE, "--claim", "paper/r").exit_code == 0


def test_json_is_the_list_of_claims(check):
    claims = json.loads(check(TRUE + FALSE, "--json").stdout)
    assert [(each["id"], each["verdict"], each["decided_by"], each["reading"]) for each in claims] == [
        ("paper/r", "holds", "package", "as printed"),
        ("paper/n", "fails", "package", "as printed"),
    ]


@pytest.mark.parametrize("change", [["--set", "b=0.0125"], ["--variant", "slower"]])
def test_the_claims_speak_of_the_model_as_the_options_change_it(check, change):
    assert check(FALSE, *change).exit_code == 0


def test_a_formula_for_a_model_without_a_valid_r0_gives_status_2(tmp_path):
    """R relapses, so it belongs among the infected states."""
    (tmp_path / "relapse.yaml").write_text(
        "equations: {S: m - b*S*I - m*S, I: b*S*I + w*R - (g + m)*I, R: g*I - (w + m)*R}\ninfected: [I]\n"
    )
    result = CliRunner().invoke(main, ["check", str(tmp_path / "relapse.yaml"), "--r0", "R_0 = b/(g + m)"])
    assert result.exit_code == 2
    assert "add R to infected" in result.output


def test_a_formula_on_its_own_may_use_the_notation(check):
    assert check("", "--r0", "b*A/(m*k)").exit_code == 0


@pytest.mark.parametrize(
    ("claims", "arguments", "cause"),
    [
        ("", [], "lists no claims"),
        (TRUE, ["--claim", "q"], "unknown claim 'q'"),
        (TRUE + "  - {id: last, of: R0, printed: c}\n", [], "claim last: printed: unknown name 'c'"),
    ],
)
def test_bad_input_is_refused_before_any_verdict(check, claims, arguments, cause):
    done = check(claims, *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
