"""The benchmark's judgements. Nothing is timed here."""

import json
import math
import runpy
from pathlib import Path

import click
import pytest

FOLDER = Path(__file__).parents[1] / "benchmarks"
ROWS = runpy.run_path(str(FOLDER / "rows.py"))
Row, require_agreement = ROWS["Row"], ROWS["require_agreement"]


@pytest.mark.parametrize(
    ("figure", "unit", "shown"), [(49.99, "×", "50×"), (0.1234, "s", "0.123 s"), (None, "s", "failed")]
)
def test_a_row_shows_three_digits_or_its_failure(figure, unit, shown):
    assert Row("work", figure, unit).measured == shown


@pytest.mark.parametrize("theirs", [[1, 2.001], [1, math.nan], [1, None], [1], []])
def test_answers_that_differ_or_are_missing_stop_the_run(theirs):
    require_agreement("R0", [1, 2], [1, 2 + 1e-12], rtol=1e-9)
    with pytest.raises(click.ClickException, match="disagree on R0"):
        require_agreement("R0", [1, 2], theirs, rtol=1e-9)


def test_the_recorded_results_follow_from_the_recorded_figures():
    rows = json.loads((FOLDER / "results.json").read_text(encoding="utf-8"))["rows"]
    assert rows
    for recorded in rows:
        shown = recorded.pop("measured")
        assert Row(**recorded).measured == shown
