"""Draw the README's picture: python .github/readme_picture.py .github/readme_picture.png"""

import sys
from pathlib import Path

import nbformat

import epiaudit as ea
from epiaudit.cli.runner.ledger import collect_claims

notebook = nbformat.read(Path(__file__).parents[1] / "notebooks/two_sex.ipynb", as_version=4)
claim = next(claim for claim in collect_claims([notebook]) if claim["id"] == "two_sex/r")
model = ea.load("two_sex")
printed = ea.Audit(model, "two_sex").quantity(claim["printed"])

titles = ["$R$, at our values", f"At our values, with printed $R$ = {ea.value_at(printed, model.values):.2g}"]
figure, (left, right) = ea.new_figure(2, titles=titles, height=2.1)
figure.set_figwidth(8)
ea.plot_curves(model, {"derived": model, "printed": printed}, "beta1", (0, 0.012), ylabel="$R$", ax=left)
ea.plot_series(ea.simulate(model, 200, 800), {"females": "x3", "males": "x4"}, ylabel="Infected", ax=right)
figure.savefig(sys.argv[1], dpi=120, metadata={"Software": None})
