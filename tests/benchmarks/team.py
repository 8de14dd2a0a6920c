"""Ten browsers at once on loopback, each with inputs of its own: their answers, and the server's memory."""

import sys

import psutil
from playwright.sync_api import expect

import sharing
from tests.benchmarks.timing import report
from tests.browser.harness import Server, Visitor, chromium

BROWSERS, ROUNDS = 10, 24
STUDIES = [
    ("f1107.routes", "latitude_min_deg", 20),
    ("sa1154.orbit", "latitude_deg", 1),
    ("m1828.masks", "altitude_km", 2),
]


def main():
    wrong, memory_mb = 0, []
    with Server() as server, chromium() as browser:
        visitors = [(Visitor(browser, server.url), *STUDIES[index % len(STUDIES)]) for index in range(BROWSERS)]
        for visitor, name, _, _ in visitors:
            visitor.open(sharing.link(name))
        for turn in range(ROUNDS):
            expected = []
            for index, (visitor, name, key, start) in enumerate(visitors):
                value = round(start + index + 0.37 * turn + 0.01, 2)
                expected.append(sharing.run(name, **{key: value}))
                visitor.field(key).fill(str(value))
            for visitor, *_ in visitors:
                visitor.page.keyboard.press("Enter")
            for (visitor, *_), result in zip(visitors, expected, strict=True):
                try:
                    expect(visitor.page.locator(".sh-verdict")).to_contain_text(result.verdict.text)
                    expect(visitor.page.locator(".sh-value")).to_have_text([item.text for item in result.headlines])
                except AssertionError:
                    wrong += 1
                visitor.settle()
            memory_mb.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    print("Server memory after each round, MB:", *(f"{size:.0f}" for size in memory_mb))
    third = ROUNDS // 3
    growth = max(memory_mb[-third:]) / max(memory_mb[third:-third])
    answers = report(f"Wrong answers out of {BROWSERS * ROUNDS}", wrong, at_most=0)
    return report("Peak memory, last third over middle third", growth, at_most=1.1) and answers


if __name__ == "__main__":
    sys.exit(not main())
