"""Recommends 1 and 2, as every study that applies the limit takes them: inputs, assumptions, method and budget."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sharing.model.budget import Term
from sharing.model.climate import CLIMATE_ADVICE, CLIMATE_KEYS, ClimateInputs, climate_alternative
from sharing.model.inputs import number
from sharing.model.propagation import edition_input
from sharing.model.result import Notice, figure_text
from sharing.model.study import Step
from sharing.model.terrain import TerrainInputs, has_terrain
from sharing.model.verdicts.assumptions import Alternative, Assumption
from sharing.radio import p452
from sharing.radio.units import isotropic_area_db_m2

PFD_COLUMN_UNIT = "dB(W/(m2 MHz))"
PFD_UNIT = "dB(W/(m² · MHz))"
EIRP_UNIT = "dB(W/MHz)"

LIMIT_DBW_M2_MHZ = -120.4
RX_HEIGHT_M = 3
TIME_PERCENT = 20
BAND_GHZ = (21.4, 22)

SMOOTH_EARTH = "the Earth is smooth (terrain is not included)"
LEVEL_GAPS = "the ground is level where the terrain has gaps"

PROVISIONS = (
    "BO.1898 recommends 1 and 2: the pfd of one terrestrial station at 21.4-22 GHz should not exceed "
    "−120.4 dB(W/(m² · MHz)) for more than 20 % of the time, 3 m above the ground, at any point of the territory of "
    "any other administration in Regions 1 and 3.",
    "By Note 4, that value may serve as a hard limit or as a coordination threshold. As a threshold, an excess calls "
    "for the agreement of the administration on whose territory it occurs.",
)

PFD_STEP = Step(
    "recommends 1 and 2",
    "The pfd 3 m above the ground may exceed −120.4 dB(W/(m² · MHz)) for no more than 20 % of the time. A positive "
    "margin meets the limit, which may serve as a hard limit or as a coordination threshold (Note 4).",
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

LINE_OF_SIGHT_STEP = Step(
    "Without terrain",
    "Real ground may put any place in line of sight. Where terrain is not included, the limit must therefore also be "
    "met with the least loss that P.452 can give at each distance: free space and gases, less the most focusing.",
    latex=(r"L_{\mathrm{least}} = 92.4 + 20 \log (f d) + \gamma d + E_s",),
    symbols={
        "f": "frequency, GHz",
        "d": "distance, km",
        r"\gamma": "attenuation by gases, dB/km",
        "E_s": "the correction for multipath and focusing, down to −1.8 dB for 20 % of the time",
    },
    when=lambda inputs: not has_terrain(inputs) and getattr(inputs, "profile", None) is None,
)


class CriterionInputs(TerrainInputs, ClimateInputs):
    """The inputs of a study that applies the limit. Each study declares these fields where its form wants them."""

    if TYPE_CHECKING:
        limit_dbw_m2_mhz: float  # limit_input()
        time_percent: float  # time_input()
        rx_height_m: float  # rx_height_input()
        edition: int  # bo1898_edition_input()
        frequency_ghz: float


# fmt: off
def limit_input() -> Any:
    return number(LIMIT_DBW_M2_MHZ, "Pfd limit", PFD_UNIT, -200, -50, step=0.1, group="Criterion",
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


def departures(inputs: CriterionInputs) -> list[Notice]:
    """Return a warning if the inputs depart from the Recommendation's own test."""
    departs = {
        f"a limit of {figure_text(LIMIT_DBW_M2_MHZ)} {PFD_UNIT}": inputs.limit_dbw_m2_mhz != LIMIT_DBW_M2_MHZ,
        f"{TIME_PERCENT} % of the time": inputs.time_percent != TIME_PERCENT,
        f"a height of {RX_HEIGHT_M} m": inputs.rx_height_m != RX_HEIGHT_M,
        "the band 21.4-22 GHz": not BAND_GHZ[0] <= inputs.frequency_ghz <= BAND_GHZ[1],
    }
    changed = ", ".join(text for text in departs if departs[text])
    return [Notice("warning", f"This is not BO.1898's own test, which takes {changed}.")] if changed else []


def against_the_limit(margin_db: float) -> str:
    """Word a margin as in "3.1 dB above the limit", never rounded to nothing."""
    size = "less than 0.1 dB" if abs(margin_db) < 0.05 else f"{figure_text(abs(margin_db))} dB"
    return f"{size} {'above' if margin_db < 0 else 'below'} the limit"


def edition_is_assumed(inputs: CriterionInputs) -> bool:
    """Tell whether P.452-14 is in use only by default, so that a pass must also hold under the current edition."""
    return inputs.edition == 14 and "edition" not in inputs.given()


EDITION_14 = Assumption(
    "edition",
    "P.452-14 applies",
    (Alternative("P.452-18", {"edition": 18}),),
    ("edition",),
    "State the edition; 18 is the current one.",
)


def _climate_in_words(values: Mapping[str, float], verb: str) -> str:
    return " and ".join(f"{'N0' if key == 'n0' else 'ΔN'} {verb} {value:g}" for key, value in values.items())


def refractive_air(values: Mapping[str, float]) -> Alternative:
    """Return the alternative in which ΔN, N0 or both have these values, by their input keys."""
    return Alternative(_climate_in_words(values, "of"), values)


def climate_assumption(inputs: CriterionInputs, latitude_deg: float, near_sea: bool) -> Iterator[Assumption]:
    """Yield the assumption about ΔN and N0, unless both are given or come from the maps."""
    if worst := climate_alternative(inputs, latitude_deg, near_sea):
        statement = _climate_in_words({key: getattr(inputs, key) for key in worst}, "is")
        yield Assumption("climate", statement, (refractive_air(worst),), CLIMATE_KEYS, CLIMATE_ADVICE)


def budget_terms(
    limit_dbw_m2_mhz: float,
    power_dbw_mhz: float,
    gain_dbi: float,
    parameters: p452.PathParameters,
    geometry: p452.Geometry,
    loss: p452.Prediction,
) -> list[Term]:
    """Return the link budget of one transmitter over one path, from its geometry to the limit."""
    basic_loss_db = float(loss.basic_loss_db)
    per_square_metre_db = -isotropic_area_db_m2(parameters.frequency_ghz)
    pfd_dbw_m2_mhz = power_dbw_mhz + gain_dbi - basic_loss_db + per_square_metre_db
    model = f"P.452-{parameters.edition}, {parameters.time_percent:g} % of the time"
    return [
        Term("Frequency", "GHz", parameters.frequency_ghz),
        Term("Path length", "km", float(geometry.length_km)),
        Term("Transmitting antenna above sea level", "m", float(geometry.tx_altitude_m)),
        Term("Receiving point above sea level", "m", float(geometry.rx_altitude_m)),
        Term("Elevation of the path at the transmitter", "deg", float(np.squeeze(geometry.takeoff_deg))),
        Term("Power density into the antenna", EIRP_UNIT, power_dbw_mhz, -power_dbw_mhz),
        Term("Antenna gain along the path", "dBi", gain_dbi, -gain_dbi),
        Term("E.i.r.p. density along the path", EIRP_UNIT, power_dbw_mhz + gain_dbi),
        Term("Loss in free space, with gases", "dB", float(loss.free_space_db)),
        Term("Loss by line of sight and diffraction", "dB", float(loss.diffraction_db)),
        Term("Loss by ducting and layer reflection", "dB", float(loss.ducting_db)),
        Term("Loss by troposcatter", "dB", float(loss.troposcatter_db)),
        Term(f"Basic transmission loss, all mechanisms ({model})", "dB", basic_loss_db, basic_loss_db),
        Term(
            "From an isotropic antenna's power to pfd, 10 log(4π/λ²)", "dB", per_square_metre_db, -per_square_metre_db
        ),
        Term("Pfd", PFD_COLUMN_UNIT, pfd_dbw_m2_mhz),
        Term("Pfd limit", PFD_COLUMN_UNIT, limit_dbw_m2_mhz, limit_dbw_m2_mhz),
    ]
