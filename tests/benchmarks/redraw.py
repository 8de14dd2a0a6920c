"""On a warm server, the time from Enter in a field to the new answer and charts on screen."""

import statistics
import sys

from tests.benchmarks.timing import report
from tests.browser.harness import Server, Visitor, chromium

EDITS = {
    "sa1154.links": ("low_population_millions", [100, 200, 300, 400, 500, 700, 800]),
    "sa1154.criteria": ("receiver_temperature_k", [100, 200, 300, 400, 500, 700, 800]),
    "m1828.masks": ("altitude_km", [3, 4, 5, 6, 7, 8, 9]),
    "m1828.aircraft": ("power_dbw", [1, 2, 3, 4, 5, 6, 7]),
    "bo1898.limit": ("noise_temperature_k", [150, 160, 170, 180, 190, 200, 210]),
}

# Timed in the page. It ends on the frame after the script has finished and the first chart has been redrawn.
TIMER = """() => {
    const chart = () => document.querySelector('.js-plotly-plot');
    const state = () => [document.querySelector('.sh-headlines').textContent, JSON.stringify(chart()?.data)];
    const before = state();
    window.redrawn = new Promise(resolve => document.addEventListener('keydown', () => {
        const start = performance.now();
        const look = () => {
            const done = document.querySelector('[data-test-script-state="notRunning"]')
                && chart()?.data && state().every((part, index) => part !== before[index]);
            if (done) requestAnimationFrame(() => resolve((performance.now() - start) / 1000));
            else setTimeout(look, 20);
        };
        setTimeout(look, 100);
    }, {once: true, capture: true}));
    window.redrawn = Promise.race([window.redrawn, new Promise(resolve => setTimeout(resolve, 10000, 10))]);
}"""


def redraw_s(visitor, key, value):
    visitor.field(key).fill(str(value))
    visitor.page.wait_for_timeout(300)  # the typing itself is not timed
    visitor.page.evaluate(TIMER)
    visitor.page.keyboard.press("Enter")
    seconds = visitor.page.evaluate("window.redrawn")
    visitor.settle()
    return seconds


def main():
    met = []
    with Server() as server, chromium() as browser:
        visitor = Visitor(browser, server.url)
        for name, (key, values) in EDITS.items():
            visitor.open(f"/{name.partition('.')[0]}?study={name}&v=1")
            times = [redraw_s(visitor, key, value + half) for half in (0, 0.5) for value in values][3:]  # three warm up
            met.append(report(f"{name}, median of {len(times)} edits", statistics.median(times), "s", at_most=0.5))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
