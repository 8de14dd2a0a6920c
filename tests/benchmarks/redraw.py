"""On a warm server, the time from Enter in a field to the new answer and charts on screen. Takes studies' names."""

import statistics
import sys

from sharing import catalog
from tests.benchmarks.timing import report
from tests.browser.harness import Server, Visitor, chromium

CLOSED_FORM_S, OTHER_S, AREA_S = 0.5, 1.0, 5.0
WARMING, TIMED = 2, 5

# An input of the study's defaults, its first value and step, and the target. Each edit changes a headline and a chart.
EDITS = {
    "sa1154.system": ("power_change_db", -9, 1, OTHER_S),
    "sa1154.links": ("low_population_millions", 100, 90, CLOSED_FORM_S),
    "sa1154.criteria": ("receiver_temperature_k", 100, 90, CLOSED_FORM_S),
    "sa1154.world": ("altitude_km", 300, 50, OTHER_S),
    "sa1154.orbit": ("latitude_deg", 20, 3, OTHER_S),
    "sa1154.fleet": ("eirp_dbw", 24.5, 1, OTHER_S),
    "sa1154.zone": ("eirp_dbw", 60.5, 1, OTHER_S),
    "m1828.masks": ("altitude_km", 3, 1, CLOSED_FORM_S),
    "m1828.aircraft": ("power_dbw", -3.5, 1, CLOSED_FORM_S),
    "m1828.flight": ("power_dbw", -0.5, 1, OTHER_S),
    "f1107.routes": ("frequency_ghz", 3.45, 0.1, OTHER_S),
    "f1107.stations": ("frequency_ghz", 3.45, 0.1, OTHER_S),
    "f1107.site": ("latitude_deg", 30, 4, OTHER_S),
    "bo1898.limit": ("noise_temperature_k", 150, 10, CLOSED_FORM_S),
    "bo1898.path": ("power_dbw_mhz", -23.5, 1, OTHER_S),
    "bo1898.border": ("power_dbw_mhz", -23.5, 1, OTHER_S),
    "bo1898.area": ("power_dbw_mhz", -23.5, 1, AREA_S),
    "sa1154.area": ("power_w", 0.002, 0.002, AREA_S),
}

# Timed in the page. It ends on the frame after the script has finished and the charts have their new data.
TIMER = """() => {
    const charts = () => [...document.querySelectorAll('.js-plotly-plot')].map(chart => chart.data);
    const headlines = () => document.querySelector('.sh-headlines')?.textContent;
    const before = {headlines: headlines(), charts: charts()};
    window.redrawn = new Promise(resolve => document.addEventListener('keydown', () => {
        const start = performance.now();
        const look = () => {
            const done = document.querySelector('[data-test-script-state="notRunning"]')
                && headlines() && headlines() !== before.headlines
                && charts().every(Boolean) && charts().some((data, index) => data !== before.charts[index]);
            if (done) requestAnimationFrame(() => resolve((performance.now() - start) / 1000));
            else setTimeout(look, 20);
        };
        setTimeout(look, 100);
    }, {once: true, capture: true}));
    window.redrawn = Promise.race([window.redrawn, new Promise(resolve => setTimeout(resolve, 10000, 10))]);
}"""


def redraw_s(visitor, key, value):
    visitor.field(key).fill(f"{value:g}")
    visitor.page.wait_for_timeout(200)  # the typing itself is not timed
    visitor.page.evaluate(TIMER)
    visitor.page.keyboard.press("Enter")
    seconds = visitor.page.evaluate("window.redrawn")
    visitor.settle()
    return seconds


def main(names):
    met = []
    with Server() as server, chromium() as browser:
        visitor = Visitor(browser, server.url)
        for study in map(catalog.find, names):
            key, first, step, target_s = EDITS[study.name]
            visitor.open(f"/{study.page}?study={study.name}&v=1")
            if not visitor.field(key).count():
                visitor.after(visitor.page.locator("summary", has_text=study.inputs.described()[key].group).first.click)
            times = [redraw_s(visitor, key, first + edit * step) for edit in range(WARMING + TIMED)][WARMING:]
            met.append(
                report(f"{study.name}, median of {TIMED} edits", statistics.median(times), "s", at_most=target_s)
            )
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:] or catalog.STUDY_NAMES))
