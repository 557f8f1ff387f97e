"""The book's own instructions for a new chapter, followed in a copy of the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SAVED = re.compile(r"as `(sixth[\w.]+)`:\n\n```\w+\n(.*?)```", re.S)


def test_a_chapter_takes_its_files_and_one_line_of_the_contents(tmp_path):
    for name in ("src", "notebooks", "book", "tests/notebooks"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("Makefile", "pyproject.toml", "_toc.yml", "_config.yml"):
        shutil.copy(ROOT / name, tmp_path)
    page = (ROOT / "book/rerunning.md").read_text(encoding="utf-8")
    for name, text in SAVED.findall(page):
        folder = "notebooks" if name.endswith(".py") else "src/epiaudit/papers"
        (tmp_path / folder / name).write_text(text.replace('load("sixth.yaml")', 'load("sixth")'), encoding="utf-8")
    line = re.search(r"`(- \{file: notebooks/sixth.*?)`", page)[1]
    contents = (ROOT / "_toc.yml").read_text(encoding="utf-8")
    (tmp_path / "_toc.yml").write_text(re.sub(r"( +)(?=- file: notebooks/)", rf"\1{line}\n\1", contents, count=1))

    def run(*command):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "src"), "MAKEFLAGS": ""}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    make = ["make", f"BIN={Path(sys.executable).parent}", "INSTALLED="]
    assert "sixth/r0" in run(*make, "notebooks", "PAPER=sixth")
    due = "_build/executed/sixth.due"
    run(*make, due)
    assert "echo sixth" not in run(*make, "--dry-run", due)
    assert "echo sixth" in run(*make, "--dry-run", due, "--what-if", "src/epiaudit/papers/sixth.claims.yaml")
    assert "Compared 1 claims" in run(sys.executable, ROOT / ".ci/same_verdicts.py", "_build/refreshed/claims.json")
    # The conventions of a chapter, and that the package, the folder and the contents name the same papers.
    tested = run(sys.executable, "-m", "pytest", "-v", "tests/notebooks/test_pairs.py", "-k", "sixth or _paper_")
    assert "test_the_pair_is_in_step[sixth] PASSED" in tested
