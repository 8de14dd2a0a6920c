"""The Verification page: every published figure beside the recomputed one, and how the rest was checked."""

from functools import partial

import streamlit as st

from sharing import verification
from sharing.model.notation import pretty, typeset_number
from sharing.model.result import Heading, Headline, Sheet
from sharing.report import fragments
from sharing.ui import sheets, widgets

_FINDINGS = {"agrees": "Agrees", "explained": "Differs, explained", "differs": "Differs, unexplained"}
_SCOPE = (
    "A figure agrees when it lies within half a unit of its last printed digit, unless its row allows more and says "
    "why. Inputs that a table repeats are not counted. F.1107 prints no worked example. SA.1154's Figure 7, and the "
    "time shares and case 4 of its Table 8, rest on inputs that are not printed, and are not compared."
)

widgets.title("Verification", "Does this server's code, run now, give the figures that the Recommendations print?")

figures = st.cache_data(max_entries=1, show_spinner="Running every study")(verification.comparisons)()
counts = {finding: int((figures["status"] == finding).sum()) for finding in _FINDINGS}
verdict = f"{counts['agrees']} of {len(figures)} published figures are reproduced. "
verdict += f"{counts['explained']} differ for a stated reason, "
verdict += f"and {counts['differs']} for no known reason." if counts["differs"] else "and none without one."
headlines = [
    Headline("Figures compared", len(figures), decimals=0),
    Headline("Agree", counts["agrees"], decimals=0),
    Headline("Differ, explained", counts["explained"], decimals=0),
    Headline("Differ, unexplained", counts["differs"], decimals=0),
]
status = "fail" if counts["differs"] else "pass"
st.html(fragments.callout(status, verdict, "sh-verdict") + fragments.headlines(headlines) + fragments.note(_SCOPE))

# No Recommendation prints a result for these, so the page says what the project's tests compare them with.
independent = Sheet(
    "independent-checks",
    "Where nothing is printed: P.452, a system, a flight and the rest",
    verification.independent_checks(),
    "These comparisons are made by the project's tests, in the folders named, and not on this server.",
    columns={
        "model": Heading("Calculation"),
        "reference": Heading("Checked against"),
        "tests": Heading("Tests"),
    },
)

sheet_of = partial(
    Sheet,
    columns={
        "recommendation": Heading("Recommendation"),
        "source": Heading("Where printed"),
        "column": Heading("Column", hidden=True),
        "case": Heading("Case"),
        "printed": Heading("Printed", words={plain: typeset_number(plain) for plain in figures["printed"]}),
        "recomputed": Heading("Recomputed"),
        "difference": Heading("Difference"),
        "allowed": Heading("Allowed"),
        "status": Heading("Finding", words=_FINDINGS),
        "explanation": Heading("Explanation", words={plain: pretty(plain) for plain in figures["explanation"]}),
        "figures": Heading("Figures"),
        **{finding: Heading(label) for finding, label in _FINDINGS.items()},
    },
)
tables = {
    "Differences": sheet_of("differences", "Figures that differ", figures[figures["status"] != "agrees"]),
    "Totals": sheet_of("totals", "Totals by table and clause", verification.totals(figures)),
    "Every figure": sheet_of("figures", "Every published figure", figures),
}
sheets.draw_sheet(independent, "verification")
for tab, sheet in zip(st.tabs(list(tables), key="verification-tabs", on_change="rerun"), tables.values(), strict=True):
    if tab.open:
        with tab:
            sheets.draw_sheet(sheet, "verification")
