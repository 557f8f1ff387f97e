"""Many simulations of the 20-state model, beside libRoadRunner."""

import numpy as np
from processes import ours, peers
from rows import Row, amount, duration, require_agreement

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
    return [_row("sweep", runs, peer_runs), _row("a loop of simulate", loops, peer_runs)]


def _row(way: str, runs: list[dict], peer_runs: list[dict]) -> Row:
    """A shared machine has slow spells, so each run is compared with the peer's run of the same round."""
    ours, peer = _seconds(runs), _seconds(peer_runs)
    ratios = ours / peer
    work = f"{len(WORK['settings']):,} simulations of {PAPER} by {way}: time over libRoadRunner's"
    times = f"{duration(np.median(ours))} against {duration(np.median(peer))}"
    spread = f"rounds from {amount(ratios.min(), '×')} to {amount(ratios.max(), '×')}"
    return Row(work, float(np.median(ratios)), "×", f"{times}; {spread}")


def _seconds(runs: list[dict]) -> np.ndarray:
    return np.array([run["seconds"] for run in runs])
