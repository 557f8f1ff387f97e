"""Many simulations of the 20-state model, beside libRoadRunner."""

from statistics import median

import numpy as np
from processes import ours, peers
from rows import Row, duration, require_agreement

from epiaudit import load, to_sbml

PAPER = "chlamydia_gonorrhoea"
ROUNDS = 7
WORK = {
    "settings": [{"beta_FC": beta} for beta in np.linspace(0.5, 2, 1000).tolist()],
    "until": 50,
    "points": 101,
    "tolerance": 1e-8,
}
AGREEMENT = 1e-4  # relative, or in people. The tolerance bounds the error of one step, and a run has hundreds.


def sweeps() -> list[Row]:
    model = load(PAPER)
    peer_runs, runs, loops = [], [], []
    for _ in range(ROUNDS):
        peer_runs.append(peers("sweep", sbml=to_sbml(model), states=model.states, **WORK))
        runs.append(ours("sweep", source=PAPER, **WORK))
        loops.append(ours("loop", source=PAPER, **WORK))
    for run in (runs[0], loops[0]):
        require_agreement("the trajectories", run["paths"], peer_runs[0]["paths"], AGREEMENT, AGREEMENT)
    peer = _median_seconds(peer_runs)

    def row(way: str, seconds: float, at_most: float | None = None) -> Row:
        work = f"{len(WORK['settings']):,} simulations of {PAPER} by {way}: time over libRoadRunner's"
        return Row(work, seconds / peer, "×", f"{duration(seconds)} against {duration(peer)}", at_most=at_most)

    return [
        row("sweep", _median_seconds(runs), at_most=1),
        row("a loop of simulate", _median_seconds(loops), at_most=5),
    ]


def _median_seconds(runs: list[dict]) -> float:
    return median(run["seconds"] for run in runs)
