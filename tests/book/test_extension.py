"""The Sphinx extension, on a small book whose claims are made up here."""

import csv
import io
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from docutils.core import publish_doctree
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from auditbook.docstrings import as_rst
from auditbook.roles import count
from auditbook.spreadsheet import as_csv
from auditbook.stage import EXPORTS
from epiaudit import Claim

ROOT = Path(__file__).parents[2]
PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
EMPTY = ("printed", "derived", "printed_latex", "derived_latex", "witness", "weight", "tolerance", "kind", "headline")


def claim(identifier, verdict, **fields):
    return {
        **dict.fromkeys(EMPTY),
        **{"id": identifier, "paper": identifier.split("/")[0], "verdict": verdict, "where": "Lemma 1"},
        **{"statement": "A statement.", "evidence": "exact", "detail": "", "note": ""},
        **{"copy_damage": False, "proved_here": False},
        **fields,
    }


CLAIMS = [
    claim("one/sound", "holds", reading="repaired", decided_by="notebook"),
    claim("one/sign", "fails", weight="slip", kind="wrong sign", printed="<b>x</b>"),
    claim("one/r", "fails", weight="conclusion", kind="lost factor", headline="$R$ is <i>off</i>.", where="(6)"),
    claim("two/sign", "fails", weight="result", kind="wrong sign", derived_latex="a<b"),
    claim("two/unseen", "unproved"),
]
PAGE = """# Front

Cited: {claim}`one/r` and {claim}`our words <one/sound>`; {claim-count}`verdict=fails` fail.

Mistakes: {claim}`one/sing` {claim-count}`verdict=fail`

```{scoreboard}
```
```{headlines}
```
```{claim-kinds}
```
```{errata}
```
"""
TOC = """format: jb-book
root: book/index
chapters: [{file: notebooks/one, title: First}, {file: notebooks/two, title: Second}, {file: book/method}]
"""
MODEL = "equations: {I: beta*I - gamma*I}\ninfected: [I]\nparameters: {beta: 2, gamma: 1}\n"
METHOD = f"""# %% [markdown]
# # Method

# %%
claims = [{claim("toy/r", "fails")}]
display({{"text/plain": str(6 * 7), "application/vnd.epiaudit.claims+json": {{"claims": claims}}}}, raw=True)
"""


def notebook(paper, claims, alts=()):
    cells = [new_markdown_cell(f"# About {paper}")]
    for each in claims:
        html = f'<p id="claim-{each["id"].split("/")[1]}">shown</p>'
        output = new_output(
            "display_data", {"text/html": html, "application/vnd.epiaudit.claims+json": {"claims": [each]}}
        )
        cells.append(
            new_code_cell("check()", outputs=[output], metadata={"tags": ["remove-cell"] * ("unseen" in each["id"])})
        )
    figures = [new_output("display_data", {"image/png": PIXEL}, metadata={"image/png": {"alt": alt}}) for alt in alts]
    metadata = {"language_info": {"name": "python"}}
    return new_notebook(cells=[*cells, new_code_cell("draw()", outputs=figures)], metadata=metadata)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The folder of the pages, and the warnings."""
    folder = tmp_path_factory.mktemp("book")
    for part in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / part, folder / part)
    shutil.copy(ROOT / "_config.yml", folder)
    models = "src/epiaudit/papers"
    texts = {
        "_toc.yml": TOC,
        "book/index.md": PAGE,
        "book/references.bib": "",
        "book/citations.yaml": "one: {authors: The authors, title: A <title>}",
        "book/method.py": METHOD,
        "book/downloads/offered.py": "# on offer",
        f"{models}/one.yaml": MODEL + "claims: one.claims.yaml",
        f"{models}/one.claims.yaml": "- {id: r, of: R0, printed: beta/gamma}",
        f"{models}/two.yaml": MODEL,
        "notebooks/one.ipynb": nbformat.writes(notebook("one", CLAIMS[:3], ["Rising", "Falling"])),
        "notebooks/two.ipynb": nbformat.writes(notebook("two", CLAIMS[3:], [""])),
    }
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)

    before = set(folder.iterdir())
    build = [Path(sys.executable).with_name("jupyter-book"), "build", ".", "--quiet"]
    done = subprocess.run(build, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert set(folder.iterdir()) - before == {folder / "_build"}
    return folder / "_build/html", [line for line in done.stderr.splitlines() if "WARNING" in line]


def find(built, selector, page="book/index"):
    return BeautifulSoup((built[0] / f"{page}.html").read_bytes(), "html.parser").select(f"article {selector}")


def texts(elements):
    return [" ".join(element.get_text().split()) for element in elements]


def test_a_sentence_cites_claims_with_their_verdicts(built):
    assert texts(find(built, "p"))[0] == "Cited: (6) fails and our words holds after repair; 3 fail."
    assert find(built, ".book-citation")[0]["href"] == "../notebooks/one.html#claim-r"


def test_the_scoreboard_counts_the_papers_and_not_the_method_page(built):
    rows = [texts(row.select("th, td")) for row in find(built, ".book-scoreboard tr")[1:]]
    assert rows == [["First", *"0120003"], ["Second", *"0011002"], ["All papers", *"0131005"]]


def test_a_page_that_is_a_script_is_executed(built):
    assert texts(find(built, ".cell_output", "book/method")) == ["42"]


def test_the_downloads_follow_the_contents_and_the_files(built):
    models = {f"{paper}{suffix}" for paper in ("one", "two") for suffix in (".yaml", *EXPORTS)}
    others = {"one.claims.yaml", "offered.py", "claims.json", "claims.csv", "epiaudit.schema.json"}
    assert {path.name for path in (built[0] / "downloads").iterdir()} == models | others
    links = [len(find(built, "a[href$='.claims.yaml']", f"notebooks/{paper}")) for paper in ("one", "two")]
    assert links == [1, 0]


def test_kinds_that_recur_come_first(built):
    rows = [texts(row.select("th, td")) for row in find(built, ".book-kinds tbody tr")]
    assert rows == [["wrong sign", *"112"], ["lost factor", *"101"]]


def test_the_errata_put_the_gravest_first(built):
    entries = [entry["id"] for entry in find(built, ".book-entry")]
    assert entries == ["one/r", "one/sign", "one/sound", "two/sign", "two/unseen"]


def test_text_from_a_claim_stays_text(built):
    assert texts(find(built, ".book-headlines li p"))[0] == r"\(R\) is <i>off</i>."
    assert texts(find(built, ".book-entry dd")) == ["<b>x</b>", r"\(\displaystyle a<b\)"]


def test_a_paper_is_credited_if_no_conclusion_falls(built):
    assert texts(find(built, ".book-headlines li"))[1] == "We found no failure that changes a conclusion."


def test_the_scoreboard_names_each_paper_and_counts_the_conclusions_that_fall(built):
    rows = [texts(row.select("th, td")) for row in find(built, ".book-conclusions tbody tr")]
    assert rows == [["The authors, A <title>", *"101"], ["Second", *"010"]]


def test_a_file_of_claims_says_which_it_lacks(built):
    opening = (built[0] / "downloads/one.claims.yaml").read_text().split("\n- ")[0].replace("\n# ", " ")
    assert opening.startswith("# This file holds 2 of the chapter's 3 claims.")
    assert opening.endswith(": one/sound.")


def test_each_figure_of_a_cell_has_its_own_alt_text(built):
    assert [image["alt"] for image in find(built, "img", "notebooks/one")] == ["Rising", "Falling"]


def test_each_mistake_is_a_warning(built):
    expected = ["No claim has the id 'one/sing'", "'fail' is not a verdict", "no alt text", "shows two/unseen"]
    assert [sum(text in warning for warning in built[1]) for text in expected] == [1, 1, 1, 1]
    assert len(built[1]) == len(expected)


@pytest.mark.parametrize(
    ("query", "expected"),
    [("all", 5), ("paper=one verdict=fails", 2), ("verdict=holds,unproved", 2), ('kind="wrong sign"', 2)],
)
def test_counts(query, expected):
    assert count(list(map(Claim.from_json, CLAIMS)), ["one", "two"], query) == expected


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a*b", "@x", "\t=1", " =1", "1/5", "(6)", "4.10"])
def test_a_csv_cell_stays_text(text):
    sheet = as_csv([claim("one/r", "fails", printed=text, derived='mu, "so"\nsaid', witness={"a": "1/2", "b": "3"})])
    (row,) = csv.DictReader(io.StringIO(sheet, newline=""))
    assert (row["printed"], row["derived"], row["witness"]) == (f"'{text}", 'mu, "so"\nsaid', "a = 1/2; b = 3")


def test_the_csv_gives_the_finding_and_its_cause():
    sheet = as_csv([claim("one/a", "fails", finding="Lemma 1 fails.", cause="one/r")])
    (row,) = csv.DictReader(io.StringIO(sheet, newline=""))
    assert (row["finding"], row["cause"]) == ("Lemma 1 fails.", "one/r")


def test_a_plain_docstring_reads_as_written():
    docstring = "`Symbol`s, |a|, x* and R_ in `a*b`.\n\n    f = 2 * x\n\n>>> 2 * 3\n6\n"
    blocks = [(block.tagname, block.astext()) for block in publish_doctree(as_rst(docstring))]
    assert blocks == [
        ("paragraph", "Symbols, |a|, x* and R_ in a*b."),
        ("literal_block", "f = 2 * x"),
        ("doctest_block", ">>> 2 * 3\n6"),
    ]
