"""`analyse` on an SIR model in age groups that all meet one another."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from processes import ours
from rows import Row, amount, duration, require_agreement

FEW, MANY = 16, 160
RECOVERY, DEATH = 0.2, 0.001


def contact_matrix() -> list[Row]:
    few, many = _usage(FEW), _usage(MANY)
    work = f"analyse on {MANY} age groups against {FEW}"
    times = f"{duration(many['seconds'])} against {duration(few['seconds'])}"
    peaks = f"{amount(many['megabytes'], 'MB')} against {amount(few['megabytes'], 'MB')}"
    return [
        Row(f"{work}: time", many["seconds"] / few["seconds"], "×", times),
        Row(f"{work}: peak memory", many["megabytes"] / few["megabytes"], "×", peaks),
    ]


def _usage(groups: int) -> dict[str, float]:
    contacts = np.random.default_rng(0).integers(1, 30, (groups, groups))
    beta = 0.02 / groups
    with TemporaryDirectory() as folder:
        path = Path(folder, "groups.yaml")
        path.write_text(_text(contacts, beta))
        run = ours("analyse", source=str(path))
    # The sizes of the groups only rescale the rows and columns of F, which leaves its eigenvalues alone.
    by_hand = beta * np.abs(np.linalg.eigvals(contacts)).max() / (RECOVERY + DEATH)
    require_agreement(f"R0 of {groups} groups", [run["r0"]], [by_hand], 1e-9)
    return run


def _text(contacts: np.ndarray, beta: float) -> str:
    equations, forces, sizes = [], [], []
    for i, row in enumerate(contacts):
        equations.append(f"  S{i}: mu*N{i} - lambda{i}*S{i} - mu*S{i}")
        equations.append(f"  I{i}: lambda{i}*S{i} - (gamma + mu)*I{i}")
        equations.append(f"  R{i}: gamma*I{i} - mu*R{i}")
        meetings = " + ".join(f"{rate}*I{j}/N{j}" for j, rate in enumerate(row))
        forces.append(f"  lambda{i}: beta*({meetings})")
        sizes.append(f"  N{i}: {1000 + 10 * i}")
    infected = ", ".join(f"I{i}" for i in range(len(contacts)))
    rates = [f"  beta: {beta}", f"  gamma: {RECOVERY}", f"  mu: {DEATH}"]
    lines = ["equations:", *equations, "definitions:", *forces, f"infected: [{infected}]", "parameters:"]
    return "\n".join([*lines, *rates, *sizes])
