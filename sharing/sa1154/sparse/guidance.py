"""A proposed system beside the guidance of recommends 5 to 7 and Annex 2 §2. Guidance is no criterion."""

from dataclasses import dataclass

import pandas as pd

from sharing.model.published import LABEL_COLUMNS
from sharing.model.result import Heading, Sheet
from sharing.radio.units import from_db, to_db
from sharing.sa1154.protection import LOWER_BAND, Band
from sharing.sa1154.sparse.systems import ENG_MINUTES_A_DAY, eng_systems, typical_density_dbw_khz

EIRP_GUIDE_DBW = 28
GAIN_GUIDE_DBI = 24
CLUSTER_RADIUS_KM = 1000


@dataclass(frozen=True)
class Cluster:
    """What transmits at once within 1 000 km."""

    transmitters: float
    eirp_w: float
    eirp_3mhz_w: float


@dataclass(frozen=True)
class Proposal:
    """Where terminals differ, each figure is that of the least favourable. `density_dbw_khz` enters the antenna."""

    band: Band
    terminals: int
    eirp_dbw: float
    gain_dbi: float
    power_w: float
    density_dbw_khz: float
    day_percent: float
    cluster: Cluster


def _rows(system: Proposal) -> list[tuple[str, str, str, str, float, float]]:
    """Row, clause, quantity, unit, the proposed value and the guide."""
    lower, cluster = system.band == LOWER_BAND, system.cluster
    density = typical_density_dbw_khz(system.band)
    rows = [
        ("eirp", "Annex 2 §2", "E.i.r.p.", "dBW", system.eirp_dbw, EIRP_GUIDE_DBW),
        ("gain", "Annex 2 §2", "Antenna gain", "dBi", system.gain_dbi, GAIN_GUIDE_DBI),
        ("density", "recommends 5, Annex 2 §3", "Power density", "dB(W/kHz)", system.density_dbw_khz, density),
        ("terminals", "recommends 5, Annex 2 §2", "Terminals", "", system.terminals, 1000),
        ("activity", "recommends 5, Figure 7", "Share of the day on air", "%", system.day_percent, 10),
    ]
    if lower:
        clause, known, minutes = "recommends 6, Annex 3", eng_systems(), system.day_percent / 100 * 1440
        return [
            *rows,
            ("eng_power", clause, "Power, beside Table 9", "W", system.power_w, max(s.power_w for s in known)),
            ("eng_eirp", clause, "E.i.r.p., beside Table 9", "dBW", system.eirp_dbw, max(s.eirp_dbw for s in known)),
            ("eng_minutes", clause, "Time on air a day, beside a van", "min", minutes, ENG_MINUTES_A_DAY),
        ]
    clause = "recommends 7, Annex 4"
    return [
        *rows,
        ("telemetry_eirp", clause, "E.i.r.p., beside telemetry", "W", float(from_db(system.eirp_dbw)), 5),
        ("cluster_transmitters", clause, "On air within 1 000 km", "", cluster.transmitters, 15),
        ("cluster_3mhz", clause, "E.i.r.p. in 3 MHz within 1 000 km", "W", cluster.eirp_3mhz_w, 10),
        ("cluster_eirp", clause, "E.i.r.p. in the band within 1 000 km", "W", cluster.eirp_w, 100),
    ]


def guidance_sheet(system: Proposal, note: str) -> Sheet:
    lines = []
    for row, clause, quantity, unit, proposed, guide in _rows(system):
        above_db = proposed - guide if unit.startswith("dB") else float(to_db(proposed / guide))
        sense, margin_db = ("at least", above_db) if row == "gain" else ("at most", -above_db)
        margin_db = round(margin_db, 9) + 0.0
        within = "yes" if margin_db >= 0 else "no"
        lines.append((row, quantity, unit, float(proposed), sense, float(guide), margin_db, within, clause))
    headings = {
        "proposed": Heading("This system"),
        "sense": Heading("Should be"),
        "guide": Heading("Guide"),
        "margin_db": Heading("Margin", "dB", 1),
        "within": Heading("Within it", words={"yes": "Yes", "no": "No"}),
        "clause": Heading("Clause"),
    }
    return Sheet(
        "guidance",
        "The system beside the Recommendation's guidance",
        pd.DataFrame(lines, columns=[*LABEL_COLUMNS, *headings]),
        "These are guides, not limits. Recommends 5 gives no figures, so those of Annex 2's studies stand in. "
        f"The 28 dBW and 24 dBi are meant for directional terminals. {note}",
        columns=headings,
    )
