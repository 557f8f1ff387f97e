import csv
import json
import math
import subprocess
import sys

import pytest
from click.testing import CliRunner

from epiaudit import load
from epiaudit.cli.main import main

SIS = """\
equations:
  S: mu - beta*S*I + gamma*I - mu*S
  I: beta*S*I - (gamma + mu)*I
infected: [I]
parameters: {beta: 3, gamma: 0.9, mu: 0.1}
initial: {S: 0.9, I: 0.1}
variants:
  halved: {parameters: {beta: 1.5}}
"""


@pytest.fixture
def epiaudit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sis.yaml").write_text(SIS)
    return lambda line: CliRunner().invoke(main, line, catch_exceptions=False)


def test_analyse_gives_the_textbook_results(epiaudit):
    found = json.loads(epiaudit("analyse sis.yaml --json").stdout)
    assert found["disease_free"] == {"S": {"formula": "1", "value": 1}, "I": {"formula": "0", "value": 0}}
    assert (found["r0"]["formula"], found["r0"]["value"]) == ("beta/(gamma + mu)", 3)
    assert found["elasticities"] == pytest.approx({"beta": 1, "gamma": -0.9, "mu": -0.1})
    assert (found["bifurcation"]["parameter"], found["bifurcation"]["direction"]) == ("beta", "forward")
    assert [(e["state"]["I"], e["stable"]) for e in found["equilibria"]["found"]] == [
        (0, False),
        (pytest.approx(2 / 3), True),
    ]
    assert "R_0 = beta/(gamma + mu) = 3" in epiaudit("analyse sis.yaml").stdout


@pytest.mark.parametrize(
    ("options", "r0"), [("--variant halved", 1.5), ("--set beta=1/2 --set γ=0.4", 1), ("--infected I", 3)]
)
def test_options_change_the_model(epiaudit, options, r0):
    assert json.loads(epiaudit(f"analyse sis.yaml --json {options}").stdout)["r0"]["value"] == r0


def test_without_values_the_results_are_symbolic(epiaudit, tmp_path):
    (tmp_path / "bare.yaml").write_text(SIS.partition("parameters")[0])
    found = json.loads(epiaudit("analyse bare.yaml --json").stdout)
    assert (found["r0"]["formula"], found["r0"]["value"]) == ("beta/(gamma + mu)", None)
    assert "no value" in found["skipped"]["bifurcation"]
    assert epiaudit("report bare.yaml --out bare.html").exit_code == 0


@pytest.mark.parametrize(("formula", "status", "verdict"), [("β/(γ+μ)", 0, "holds"), ("beta/gamma", 1, "fails")])
def test_check_exits_by_its_verdict(epiaudit, formula, status, verdict):
    result = epiaudit(f"check sis.yaml --r0 {formula}")
    assert (result.exit_code, result.stdout.split()[0]) == (status, verdict)
    assert "`" not in result.stdout


def test_bifurcation_by_hand(epiaudit):
    found = json.loads(epiaudit("bifurcation sis.yaml --parameter beta --json").stdout)
    assert [found[key] for key in ("critical_value", "a", "b")] == pytest.approx([1, -2, 1])


def test_simulate_follows_the_logistic_curve(epiaudit):
    rows = list(csv.reader(epiaudit("simulate sis.yaml --until 2").stdout.splitlines()))
    assert rows[0] == ["t", "S", "I"]
    assert [float(rows[-1][0]), float(rows[-1][2])] == pytest.approx([2, 2 / (3 + 17 * math.exp(-4))])


@pytest.mark.parametrize("name", ["copy.yaml", "copy.xml"])
def test_an_export_reads_back(epiaudit, name):
    assert epiaudit(f"export sis.yaml --set beta=5 --out {name}").exit_code == 0
    assert load(name).values == load("sis.yaml").with_values(beta=5).values


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyse sys.yaml", "Did you mean sis.yaml?"),
        ("analyse sis.yaml --set bta=1", "Did you mean beta?"),
        ("analyse sis.yaml --set beta", "NAME=VALUE"),
        ("analyse sis.yaml --set beta=0,5", "decimal comma"),
        ("analyse sis.yaml --variant half", "Did you mean halved?"),
        ("analyse sis.yaml --infected J", "unknown state 'J'"),
        ("analyse passive_immunity", "no disease-free state"),
        ("check sis.yaml --r0 beta/gama", "--r0: unknown name 'gama'"),
        ("bifurcation sis.yaml --parameter bet", "Did you mean beta?"),
        ("simulate sis.yaml --until -1", "until"),
        ("export sis.yaml --out sis.yaml", "is an input"),
        ("export sis.yaml --out sis.doc", "must end in"),
        ("report sis.yaml --out sis.yaml/page.html", "cannot be written"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(epiaudit, tmp_path, line, message):
    result = epiaudit(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert (tmp_path / "sis.yaml").read_text() == SIS


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (["--help"], "sympy"),
        (["check", "two_sex", "--r0", "mu"], "scipy"),
        (["simulate", "two_sex", "--until", "1"], "matplotlib"),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, heavy):
    command = [sys.executable, "-X", "importtime", "-c", "from epiaudit.cli.main import main; main()", *arguments]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "click" in imported
    assert heavy not in imported
