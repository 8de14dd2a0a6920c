"""The inputs for receivers, criteria and the atmosphere."""

from typing import Any

import numpy as np

from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.masks import MaskInputs, is_inherited
from sharing.f1107.scenario.satellite_list import geostationary
from sharing.model.inputs import choice, curve, flag, number, table
from sharing.model.kinds import Points
from sharing.model.tables import Table
from sharing.radio.units import Floats

PATTERNS = {
    "f1245": "F.1245 average",
    "f1245-note7": "F.1245 with Note 7 (circular polarization)",
    "f1245-annex1": "F.1245 Annex 1 (rippled side lobes)",
    "f699": "F.699 peak envelope",
    "f1336-omni": "F.1336 omnidirectional hub",
    "f1336-sector": "F.1336 sector hub",
    "f1336-subscriber": "F.1336 low-gain subscriber",
    "table": "Your own: a table",
    "lobes": "Your own: beamwidth and side lobes",
}
DISHES = ("f1245", "f1245-note7", "f1245-annex1", "f699")
HUBS = ("f1336-omni", "f1336-sector")
MULTIPOINT = (*HUBS, "f1336-subscriber")

_TABLE = ((0, 40), (0.8, 37), (1.6, 28), (5, 15), (20, 0), (50, -10), (100, -25), (180, -25))
_SIDE_LOBES = ((2, 24), (10, 7), (50, -10), (100, -25))


def _has_improved_form(inputs: Any) -> bool:
    return bool(inputs.frequency_ghz < {"f1336-omni": 3, "f1336-sector": 6}.get(inputs.pattern, 0))


def _listed_inclinations(inputs: Any) -> Floats:
    """Of the geostationary satellites in a table, NaN where it gives none; one NaN without a table."""
    if (listed := getattr(inputs, "satellite_list", None)) is None:
        return np.array([np.nan])
    return uploads.cells(listed.frame[geostationary(listed.frame)], "inclination_deg")


def is_inclined(inputs: Any) -> bool:
    return bool(np.nan_to_num(_listed_inclinations(inputs), nan=inputs.inclination_deg).any())


class ReceiverInputs(MaskInputs):
    # fmt: off
    inclination_deg: float = number(0, "Inclination", "°", 0, 15, group="Satellites", clause="Annex 1 §9.3",
        help="Of every orbit that has none of its own.",
        when=lambda i: bool(np.isnan(_listed_inclinations(i)).any()))
    inclined: str = choice("three-positions", "An inclined satellite counts at",
        {"three-positions": "The worst of three positions", "track": "The worst point of its track"},
        group="Satellites", clause="Annex 1 §9.3", when=is_inclined,
        help="The Recommendation's three positions can miss a beam that the figure of eight crosses between them.")

    pattern: str = choice("f1245", "Antenna pattern", PATTERNS, group="Receivers", clause="Annex 1 §8",
        help="The F.1336 patterns are for point-to-multipoint systems, whose links have one hop.")
    gain_dbi: float = number(40, "Antenna gain", "dBi", *uploads.GAIN_RANGE_DBI, group="Receivers", assumed=True,
        help="On the axis. Hubs and low-gain subscribers have about 8 to 20 dBi.", clause="Annex 1 §8",
        when=lambda i: i.pattern != "table" and is_inherited(i, "gain_dbi"))
    diameter_m: float | None = number(None, "Dish diameter", "m", 0.05, 30, step=0.1, empty="from the gain",
        group="Receivers", help="Without it, 20 log(D/λ) = gain − 7.7.", clause="F.699",
        when=lambda i: i.pattern in DISHES)
    pattern_table: Points = curve(_TABLE, "Pattern", uploads.PATTERN, group="Receivers", assumed=True,
        help="Gain in dBi from 0° to 180° off axis, joined by straight lines.", clause="Annex 1 §8",
        when=lambda i: i.pattern == "table")
    beamwidth_deg: float = number(1.7, "3 dB beamwidth", "°", 0.05, 180, step=0.1, group="Receivers", assumed=True,
        help="Full width of the parabolic main lobe.", clause="Annex 1 §8", when=lambda i: i.pattern == "lobes")
    side_lobes: Points = curve(_SIDE_LOBES, "Side lobes", uploads.SIDE_LOBES, group="Receivers", assumed=True,
        help="Gain in dBi, straight in log φ between the points and level beyond them.", clause="Annex 1 §8",
        when=lambda i: i.pattern == "lobes")
    downtilt_deg: float = number(0, "Electrical downtilt", "°", 0, 30, group="Receivers", clause="Annex 1 §4",
        help="Of the hub's beam. The antenna's elevation adds a mechanical tilt.", when=lambda i: i.pattern in HUBS)
    hub_lobes: str = choice("average", "Hub side lobes", {"average": "Average", "peak": "Peak"}, group="Receivers",
        help="Average side lobes suit a sum over many interferers.", clause="F.1336", assumed=True,
        when=lambda i: i.pattern in HUBS)
    improved_lobes: bool = flag(False, "Improved side lobes", group="Receivers", clause="F.1336",
        help="F.1336's lower side lobes, in place of the typical ones.", when=_has_improved_form)
    sector_width_deg: float = number(90, "Sector beamwidth", "°", 10, 120, step=5, group="Receivers", assumed=True,
        help="The 3 dB beamwidth in azimuth. With the gain, it sets that in elevation.", clause="F.1336",
        when=lambda i: i.pattern == "f1336-sector")
    sector_azimuth: bool = flag(False, "Use the azimuth pattern", group="Receivers", clause="Appendix 2",
        help="Appendix 2 gives a hub discrimination in elevation only. This adds the sector's in azimuth.",
        when=lambda i: i.pattern == "f1336-sector")
    feeder_loss_db: float = number(3, "Feeder loss", "dB", 0, 30, step=0.5, group="Receivers", assumed=True,
        help="Between antenna and receiver.", clause="Annex 1 §8", when=lambda i: is_inherited(i, "feeder_loss_db"))
    noise_figure_db: float = number(4, "Noise figure", "dB", 0, 30, step=0.5, group="Receivers", assumed=True,
        help="Noise is k · 290 K · 1 MHz, raised by this.", clause="Annex 1 §8",
        when=lambda i: i.noise_dbw_mhz is None and is_inherited(i, "noise_figure_db"))
    noise_dbw_mhz: float | None = number(None, "Noise level", "dB(W/MHz)", -160, -100, group="Receivers",
        empty="from the noise figure", help="The receiver's noise, given directly.", clause="Annex 1 §8",
        when=lambda i: is_inherited(i, "noise_figure_db"))
    diversity: str = choice("none", "Space diversity",
        {"none": "None", "switched": "Switched", "combining": "Maximum-power combining"}, group="Receivers",
        help="Changes the FDP of a single hop. The Recommendation has no formula for longer routes.",
        clause="Annex 1 §2")

    i_over_n_criterion_db: float = number(-10, "I/N criterion", "dB", -40, 30, group="Criteria",
        help="−10 dB where possible; −6 dB in difficult cases, as at 1-3 GHz.", clause="Annex 1 §9.1")
    stations_allowed_percent: float = number(10, "Receivers allowed above it", "%", 0.001, 99, group="Criteria",
        help="The Recommendation's example is 10 %.", clause="Annex 1 §9.1")
    fdp_criterion_percent: float = number(10, "FDP criterion", "%", 0.01, 1000, group="Criteria",
        help="Fractional degradation in performance: 10 % goes with −10 dB, and 25 % with −6 dB.",
        clause="Annex 1 §9.1")
    routes_allowed_percent: float = number(10, "Routes allowed above it", "%", 0.001, 99, group="Criteria",
        help="The Recommendation's example is 10 %.", clause="Appendix 1 §4")
    judge: str = choice("both", "Verdict on", {"both": "Both criteria", "stations": "I/N alone", "routes": "FDP alone"},
        group="Criteria", help="Either or both may apply.", clause="Annex 1 §9.1", assumed=True)
    outage_objective_percent: float = number(0.01, "A route's outage objective", "%", 1e-6, 10, step=0.005,
        group="Criteria", clause="Annex 1 §3", assumed=True,
        help="The share of time for which a route fails without interference. It has no effect on the verdict.")
    trade: bool = flag(False, "Tabulate the mask's trade", group="Criteria",
        help="Adds a table of the low-angle and high-angle levels that just meet the criteria. It takes a dozen runs.")

    gases: str = choice("none", "Gases",
        {"none": "None", "sf1395": "SF.1395 (10.7-50.2 GHz)", "p676": "P.676-based (1.5-8.5, 21.4, 25.25 GHz)"},
        group="Low-angle effects", clause="Annex 1 §9.2",
        help="Least attenuation for the receiver's latitude. The P.676-based values stand in for F.1404.")
    refraction: str = choice("none", "Refraction",
        {"none": "None", "p834": "Mean (P.834)", "most": "Greatest (N₀ = 400)", "least": "Least (N₀ = 250)"},
        group="Low-angle effects", clause="Appendix 1 §2.3",
        help="Raises low satellites, and brings into view some that are below the horizon.")
    height_km: float = number(0, "Height above sea level", "km", 0, 3, step=0.1, group="Low-angle effects",
        help="Of every receiver whose site has none listed, for gases and refraction only.", clause="SF.1395, P.834",
        assumed=True, when=lambda i: (i.gases != "none" or i.refraction != "none") and is_inherited(i, "ground_m"))
    rain: Table | None = table("Rain fade", uploads.RAIN, empty="no rain", group="Low-angle effects",
        help="Fade of the interference on a grid of arrival and off-axis angles; level beyond the grid's edges.",
        clause="Appendix 1 §2.3")
    # fmt: on
