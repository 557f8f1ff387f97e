"""`check` and `report` as a model grows tenfold, in its states or in its nonlinear terms."""

from pathlib import Path
from tempfile import TemporaryDirectory

from processes import BIN, ROOT, watched
from rows import Row, amount, duration

CLAIMS = """
claims:
  - {{id: r0, of: R0, printed: {r0}}}
  - {{id: positive, then: non_negative}}
  - {{id: below, if: R0 < 1, then: locally_stable(disease_free)}}
  - {{id: above, if: R0 > 1, then: unstable(disease_free)}}
"""


def tenfold() -> list[Row]:
    rows = []
    for what, text_of, small in (("stages", _stages, 6), ("nonlinear terms", _terms, 60)):
        for command in ("check", "report"):
            few, many = (_usage(command, text_of(size)) for size in (small, 10 * small))
            work = f"epiaudit {command} with {10 * small} {what} against {small}: time"
            if few.seconds is None or many.seconds is None:
                rows.append(Row(work, None, "×"))
                continue
            times = f"{duration(many.seconds)} against {duration(few.seconds)}"
            memory = f"{amount(many.megabytes / few.megabytes, '×')} the memory"
            rows.append(Row(work, many.seconds / few.seconds, "×", f"{times}; {memory}"))
    return rows


def _usage(command: str, text: str):
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        path.write_text(text)
        options = ["--out", path.with_suffix(".html")] if command == "report" else []
        return watched(BIN / "epiaudit", command, path, *options, inside=ROOT)


def _stages(count: int) -> str:
    """Infection passes through latent stages, and the last stage is infectious."""
    inflows = [f"beta*S*I{count}", *(f"k*I{stage}" for stage in range(1, count))]
    lines = [
        "equations:",
        f"  S: Lambda - beta*S*I{count} - mu*S",
        *(f"  I{stage}: {inflow} - (k + mu)*I{stage}" for stage, inflow in enumerate(inflows, 1)),
        f"infected: [{', '.join(f'I{stage}' for stage in range(1, count + 1))}]",
        "parameters: {Lambda: 10, mu: 0.02, beta: 0.01, k: 2}",
    ]
    return "\n".join(lines) + CLAIMS.format(r0=f"beta*Lambda*k^{count - 1}/(mu*(k + mu)^{count})")


def _terms(count: int) -> str:
    """The incidence is a sum of terms that saturate at different levels."""
    force = " + ".join(f"I/(1 + {level}*a*I)" for level in range(1, count + 1))
    lines = [
        "equations: {S: Lambda - force*S - mu*S, I: force*S - (gamma + mu)*I}",
        f"definitions:\n  force: beta*({force})",
        "infected: [I]",
        "parameters: {Lambda: 10, mu: 0.02, beta: 0.0001, gamma: 1, a: 0.01}",
    ]
    return "\n".join(lines) + CLAIMS.format(r0=f"{count}*beta*Lambda/(mu*(gamma + mu))")
