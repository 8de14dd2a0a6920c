"""Screenshots to look at: `python -m tests.browser.screenshots [--dark] [--tabs] [--whole] [PATH ...]`."""

import argparse
import re
from pathlib import Path

from sharing import catalog
from tests.browser.harness import Server, Visitor, chromium

PAGES = ["/", *(f"/{name.partition('.')[0]}?study={name}&v=1" for name in catalog.STUDY_NAMES), "/verification"]


FIRST_PICTURE = """() => document.querySelector('[role=tabpanel] :is([data-testid=stPlotlyChart], .sh-table)')
    ?.getBoundingClientRect().top"""


def save(visitor, path, width, whole):
    page = visitor.page
    if whole:
        height = page.evaluate("document.querySelector('[data-testid=stMainBlockContainer]').offsetHeight")
        page.set_viewport_size({"width": width, "height": min(max(height + 10, 900), 3000)})
        page.wait_for_timeout(500)
    page.screenshot(path=path)
    print(f"{path}: the first chart or table starts at {page.evaluate(FIRST_PICTURE)} px")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", default=PAGES)
    parser.add_argument("--out", type=Path, default=Path("screenshots"))
    parser.add_argument("--width", type=int, default=1440)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--tabs", action="store_true", help="every tab, not only the first")
    parser.add_argument("--whole", action="store_true", help="the whole page, not only the first screen")
    options = parser.parse_args()
    with Server() as server, chromium() as browser:
        visitor = Visitor(browser, server.url, options.width, dark=options.dark)
        for path in options.paths:
            visitor.open(path)
            name = re.sub(r"\W+", "-", re.sub(r".*study=|&v=1", "", path)).strip("-")[:70] or "overview"
            name += f"-{options.width}{'-dark' * options.dark}"
            save(visitor, options.out / f"{name}-0.png", options.width, options.whole)
            for index, tab in enumerate(visitor.tab_names()[1:] if options.tabs else [], 1):
                save(visitor.tab(tab), options.out / f"{name}-{index}.png", options.width, options.whole)
        print(server.log(), *visitor.errors, *visitor.outside, sep="\n")


if __name__ == "__main__":
    main()
