"""Add the page that checks a paper to the built book, and link the cards to it: python browser/build.py RUNTIME SITE"""

import html
import json
import re
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from epiaudit import Model, load, to_yaml
from epiaudit.claims.checking import ClaimFile
from epiaudit.display.html import STYLESHEET
from epiaudit.files import write_whole
from epiaudit.papers import PAPERS
from runtime import pack, pip, precompile, unpack

HERE = Path(__file__).parent
PAGE = ["index.html", "check.css", "check.js", "worker.js"]
PYODIDE_FILES = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json"]
# The book leaves these places empty, so that it has no dead link without this page.
PAGE_LINK = re.compile(r'<span class="book-check" data-text="([^"]*)"></span>')
CLAIM_LINK = re.compile(r'<span class="ea-try" data-try="([^"]*)"></span>')


def copy_page(runtime: Path, folder: Path) -> None:
    (folder / "python").mkdir(parents=True)
    for name in PAGE:
        shutil.copy(HERE / name, folder)
    for path in [*runtime.glob("*.deflate"), *(runtime / "pyodide" / name for name in PYODIDE_FILES)]:
        shutil.copy(path, folder / "python")
    styles = [path.read_text(encoding="utf-8") for path in (STYLESHEET, STYLESHEET.with_name("report.css"))]
    write_whole(folder / "verdicts.css", "".join(styles))


def pack_package(runtime: Path, folder: Path) -> None:
    """Pack our own wheel, beside the module that the worker calls."""
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "epiaudit")
        pip("wheel", "--no-deps", "--wheel-dir", scratch, HERE.parent)
        unpack(list(Path(scratch).glob("*.whl")), package)
        shutil.copy(HERE / "messages.py", package)
        precompile(runtime / "pyodide", package)
        pack(package, folder / "python")


def examples(model: Model) -> dict:
    """Write a paper's model file without claims, and for each claim the lines of it and of all that it rests on."""
    written = {each.content["id"]: each for each in model.claims}
    file = ClaimFile(model)
    bare = to_yaml(replace(model, claims=()))
    lines = {name: to_yaml(replace(model, claims=[written[name]])).removeprefix(bare + "claims:\n") for name in written}
    claims = {}
    for name in written:
        needed = file.behind([name])
        before = "".join(lines[each] for each in needed[: needed.index(name)])
        claims[name] = {"text": "claims:\n" + "".join(map(lines.get, needed)), "line": 1 + before.count("\n")}
    return {"model": bare, "claims": claims}


def write_examples(folder: Path) -> set[str]:
    """Write each paper's examples, and give the ids that have one."""
    ids = set()
    (folder / "papers").mkdir()
    for paper in PAPERS:
        found = examples(load(paper))
        write_whole(folder / f"papers/{paper}.json", json.dumps(found))
        ids |= {f"{paper}/{name}" for name in found["claims"]}
    return ids


def link_page(page: Path, address: str, ids: set[str]) -> None:
    def try_it(place: re.Match) -> str:
        claim = html.unescape(place[1])
        return f'<a class="ea-try" href="{address}#claim={quote(claim)}">Try it</a>' if claim in ids else ""

    text = page.read_text(encoding="utf-8")
    linked = PAGE_LINK.sub(rf'<a href="{address}">\1</a>', CLAIM_LINK.sub(try_it, text))
    if linked != text:
        write_whole(page, linked)


def main(runtime: Path, site: Path) -> None:
    folder = site / "check"
    shutil.rmtree(folder, ignore_errors=True)
    copy_page(runtime, folder)
    pack_package(runtime, folder)
    ids = write_examples(folder)
    for page in site.rglob("*.html"):
        link_page(page, "../" * (len(page.relative_to(site).parts) - 1) + "check/index.html", ids)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
