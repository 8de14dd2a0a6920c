"""Recommends 1 and 2, as the path and border studies both apply them."""

from typing import Any, Protocol

from sharing.model.assumptions import Assumption
from sharing.model.inputs import number
from sharing.model.propagation import edition_input
from sharing.model.result import Notice, figure_text
from sharing.model.study import Step
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS

PFD_COLUMN_UNIT = "dB(W/(m2 MHz))"
PFD_UNIT = "dB(W/(m² · MHz))"
EIRP_UNIT = "dB(W/MHz)"

LIMIT_DBW_M2_MHZ = -120.4
RX_HEIGHT_M = 3
TIME_PERCENT = 20
BAND_GHZ = (21.4, 22)

PFD_STEP = Step(
    "recommends 1 and 2",
    "The pfd 3 m above the ground may pass −120.4 dB(W/(m² · MHz)) for no more than 20 % of the time. A "
    "positive margin meets the limit.",
    latex=(
        r"\mathrm{pfd} = P + G - L_b(p) + 10 \log \frac{4 \pi}{\lambda^2}",
        r"M = \mathrm{pfd}_{\mathrm{limit}} - \mathrm{pfd}",
    ),
    symbols={
        "P": "power density into the antenna, dB(W/MHz)",
        "G": "gain toward the horizon, dBi",
        "L_b(p)": "basic transmission loss not exceeded for p % of the time, dB",
        r"\lambda": "wavelength, m",
        "M": "margin, dB",
    },
)

SIGHT_STEP = Step(
    "Without terrain",
    "Real ground may put any place in line of sight, so over smooth Earth a pass must also hold with the least loss "
    "that P.452 can give at each distance: free space and gases, less the most focusing.",
    latex=(r"L_{\mathrm{least}} = 92.4 + 20 \log (f d) + \gamma d + E_s",),
    symbols={
        "f": "frequency, GHz",
        "d": "distance, km",
        r"\gamma": "attenuation by gases, dB/km",
        "E_s": "the correction for multipath and focusing, down to −1.8 dB for 20 % of the time",
    },
)

SMOOTH_EARTH = Assumption(
    "terrain", "the Earth is smooth", keys=TERRAIN_KEYS, advice=TERRAIN_ADVICE, may_cause_failure=True
)
EDITION_14 = Assumption("edition", "P.452-14 applies", keys=("edition",), advice="Choose edition 18, the current one.")


class Criterion(Protocol):
    @property
    def limit_dbw_m2_mhz(self) -> float: ...
    @property
    def time_percent(self) -> float: ...
    @property
    def rx_height_m(self) -> float: ...
    @property
    def frequency_ghz(self) -> float: ...


# fmt: off
def limit_input() -> Any:
    return number(LIMIT_DBW_M2_MHZ, "Pfd limit", "dB(W/(m² · MHz))", -200, -50, step=0.1, group="Criterion",
        help="A hard limit or a coordination threshold.", clause="recommends 1")


def time_input() -> Any:
    return number(TIME_PERCENT, "Time percentage", "%", 0.001, 50, group="Criterion",
        help="Share of an average year for which the pfd may be higher.", clause="recommends 2")


def rx_height_input() -> Any:
    return number(RX_HEIGHT_M, "Receiver height", "m", 0.5, 3000, group="Criterion",
        help="Above the ground, where the limit applies.", clause="recommends 2")


def bo1898_edition_input() -> Any:
    return edition_input(14, "BO.1898 names edition 14; edition 18 is the current one.", clause="recommends 2")
# fmt: on


def departures(inputs: Criterion) -> list[Notice]:
    """A warning once the verdict is no longer the Recommendation's."""
    changed = [
        text
        for differs, text in (
            (inputs.limit_dbw_m2_mhz != LIMIT_DBW_M2_MHZ, f"a limit of {figure_text(LIMIT_DBW_M2_MHZ)}"),
            (inputs.time_percent != TIME_PERCENT, f"{TIME_PERCENT} % of the time"),
            (inputs.rx_height_m != RX_HEIGHT_M, f"a height of {RX_HEIGHT_M} m"),
            (not BAND_GHZ[0] <= inputs.frequency_ghz <= BAND_GHZ[1], "the band 21.4-22 GHz"),
        )
        if differs
    ]
    return [Notice("warning", f"This is not BO.1898's own test, which takes {', '.join(changed)}.")] if changed else []


def decibels(value_db: float) -> str:
    """The size of a margin, never rounded to nothing."""
    return "less than 0.1 dB" if abs(value_db) < 0.05 else f"{figure_text(abs(value_db))} dB"
