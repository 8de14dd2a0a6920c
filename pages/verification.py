"""Every published figure beside the recomputed one, with totals."""

from functools import partial

import streamlit as st

from sharing import verification
from sharing.model.notation import pretty, typeset_number
from sharing.model.result import Heading, Headline, Sheet
from sharing.report import fragments
from sharing.ui import sheets, text

text.title("Verification", "Does this server's code, run now, give the figures that the Recommendations print?")

figures = st.cache_data(max_entries=1, show_spinner="Running every study")(verification.comparisons)()
agreeing, explained, differing = (int((figures["status"] == s).sum()) for s in ("agrees", "explained", "differs"))
verdict = f"{agreeing} of {len(figures)} published figures are reproduced. {explained} differ for a stated reason"
verdict += f", and {differing} for no known reason." if differing else ", and none without one."
st.html(
    fragments.callout("fail" if differing else "pass", verdict, "sh-verdict")
    + fragments.headlines(
        [
            Headline("Figures compared", len(figures), decimals=0),
            Headline("Agree", agreeing, decimals=0),
            Headline("Differ, explained", explained, decimals=0),
            Headline("Differ, unexplained", differing, decimals=0),
        ]
    )
    + fragments.note(
        "A figure agrees when it lies within half a unit of its last printed digit, unless its row allows more and "
        "says why. Inputs that a table repeats are not counted. F.1107 prints no worked example. SA.1154's Figure 7, "
        "and the time shares and case 4 of its Table 8, rest on inputs that are not printed, and are not compared."
    )
)

statuses = {"agrees": "Agrees", "explained": "Differs, explained", "differs": "Differs, unexplained"}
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
        "status": Heading("Finding", words=statuses),
        "explanation": Heading("Explanation", words={plain: pretty(plain) for plain in figures["explanation"]}),
        "figures": Heading("Figures"),
        **{status: Heading(label) for status, label in statuses.items()},
    },
)
views = {
    "Differences": sheet_of("differences", "Figures that differ", figures[figures["status"] != "agrees"]),
    "Totals": sheet_of("totals", "Totals by table and clause", verification.totals(figures)),
    "Every figure": sheet_of("figures", "Every published figure", figures),
}
for tab, sheet in zip(st.tabs(list(views), key="verification-tabs", on_change="rerun"), views.values(), strict=True):
    if tab.open:
        with tab:
            sheets.draw_sheet(sheet, "verification")
