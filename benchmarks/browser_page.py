"""The page that checks a paper in the browser: what it downloads, and how soon it answers. It needs `make site`."""

import gzip
import sys
import time
from statistics import median
from urllib.parse import urlparse

from playwright.sync_api import Browser, sync_playwright
from processes import ROOT
from rows import Row

sys.path.append(str(ROOT / "book/_ext"))
from auditbook.browser import find_browser, served

SITE = ROOT / "_build/html"
ROUNDS = 3
CARD = "[data-verdict]"


def first_verdicts() -> list[Row]:
    with served(SITE) as address, sync_playwright() as playwright:
        rounds = []
        for _ in range(ROUNDS):  # a new browser each time, which has nothing cached
            with playwright.chromium.launch(executable_path=find_browser()) as browser:
                rounds.append(_visit(browser, address))
    megabytes, first, again = map(median, zip(*rounds, strict=True))
    return [
        Row("In the browser: the download, compressed", megabytes, "MB"),
        Row("In the browser: the first verdict, from a local server", first, "s"),
        Row("In the browser: a verdict after an edit", again, "s"),
    ]


def _visit(browser: Browser, address: str) -> tuple[float, float, float]:
    page, requested = browser.new_page(), set()
    page.context.on("request", lambda request: requested.add(request.url))
    start = time.perf_counter()
    page.goto(f"{address}/check/index.html")
    page.wait_for_selector(CARD)
    first = time.perf_counter() - start
    page.wait_for_selector("#results[aria-busy=false]")
    page.fill("#editor", page.input_value("#editor").replace("(gamma + mu)", "(gamma + 2*mu)"))
    start = time.perf_counter()
    page.click("#check")
    page.wait_for_selector(CARD)
    again = time.perf_counter() - start
    files = [SITE / urlparse(url).path.lstrip("/") for url in requested if url.startswith(address)]
    return sum(len(gzip.compress(file.read_bytes())) for file in files) / 1e6, first, again
