"""The model files of the audited papers."""

from pathlib import Path

# NAME.yaml is a model, and NAME.claims.yaml holds its claims.
PAPERS = tuple(sorted(path.stem for path in Path(__file__).parent.glob("*.yaml") if "." not in path.stem))


def model_file(paper: str) -> Path:
    return Path(__file__).with_name(f"{paper}.yaml")
