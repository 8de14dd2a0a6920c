"""The inputs that all three studies have, the link that they describe, and the limit on a study's work."""

from abc import abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sharing.f1107.interference.aggregate import pair_seconds
from sharing.f1107.interference.link import Link, Rain
from sharing.f1107.interference.sample import Equipment, Sample
from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.antenna import AntennaInputs
from sharing.f1107.scenario.masks import uses_common
from sharing.f1107.scenario.satellite_list import geostationary
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, flag, number, table
from sharing.model.study import Progress
from sharing.model.tables import Table
from sharing.radio.slant_gases import gas_loss
from sharing.radio.units import Floats, floats, noise_dbw

THERMAL_NOISE_DBW_MHZ = noise_dbw(290, 1e6)
MOST_PAIRS = 5_000_000_000  # of a receiver and a satellite position
TRADE_RUNS = 12

# The names that `accept` takes in every study, beside the study's own.
SHARED_ASSUMPTIONS = {
    "band": "The mask's band",
    "bandwidth": "The mask's reference bandwidth",
    "spacing": "The number of satellites",
    "inclined": "Three positions for an inclined satellite",
    "ground": "Receivers at sea level",
    "fading": "Multipath dominates fading",
}
# And those that it takes in a study of actual receivers.
REAL_WORLD_ASSUMPTIONS = {
    "receivers": "The default gain, feeder loss and noise figure",
    "frequency": "The default frequency",
    "elevation": "Level beams",
}

_POSITIONS = {"three-positions": 3, "track": 15}  # as which a moving satellite counts toward `MOST_PAIRS`
_USUAL_VALUES = {
    "spacing_deg": (1, 2, 3, 4, 6, 8, 10),
    "avoidance_deg": (0, 1, 2, 3, 5, 10),
    "inclination_deg": (0, 1, 2, 3, 5, 10, 15),
    "latitude_deg": (0, 10, 20, 30, 40, 50, 60, 70, 75, 80),
}


class Size(NamedTuple):
    """How large a study is. `key` is the input that most sets its work."""

    key: str
    receivers: int
    satellites: int
    links: int = 1


def listed_column(inputs: Inputs, name: str) -> Floats:
    """Return a column of the listed geostationary satellites, NaN where it is empty; one NaN without such a list."""
    listed = getattr(inputs, "satellite_list", None)
    if listed is None:
        return np.array([np.nan])
    return uploads.cells(listed.frame[geostationary(listed.frame)], name)


def satellites_move(inputs: "ScenarioInputs") -> bool:
    """Return whether any satellite's orbit is inclined or eccentric."""
    inclinations_deg = np.nan_to_num(listed_column(inputs, "inclination_deg"), nan=inputs.inclination_deg)
    others = [listed_column(inputs, name) for name in ("eccentricity", "inclination_offset_deg")]
    return bool(inclinations_deg.any() or np.nan_to_num(others).any())


def _rain(frame: pd.DataFrame) -> Rain:
    """Return the grid of fades that a table of the kind `uploads.RAIN` holds."""
    grid = frame.pivot(index="arrival_deg", columns="off_axis_deg", values="fade_db")
    return Rain(floats(grid.index), floats(grid.columns), np.ascontiguousarray(grid, float))


class ScenarioInputs(AntennaInputs):
    """The mask, the receivers, the criteria and the atmosphere. Each study adds its own receivers and satellites."""

    # fmt: off
    inclination_deg: float = number(0, "Inclination", "°", 0, 15, group="Satellites", clause="Annex 1 §9.3",
        help="Of every orbit that has none of its own.",
        when=lambda i: bool(np.isnan(listed_column(i, "inclination_deg")).any()))
    inclined: str = choice("three-positions", "An inclined satellite counts at",
        {"three-positions": "The worst of three positions", "track": "The worst point of its track"},
        group="Satellites", clause="Annex 1 §9.3", when=satellites_move,
        help="The Recommendation's three positions can miss a beam that the daily track crosses between them.")

    feeder_loss_db: float = number(3, "Feeder loss", "dB", 0, 30, step=0.5, group="Receivers", assumed=True,
        help="Between antenna and receiver.", clause="Annex 1 §8", when=lambda i: uses_common(i, "feeder_loss_db"))
    noise_figure_db: float = number(4, "Noise figure", "dB", 0, 30, step=0.5, group="Receivers", assumed=True,
        help="Noise is k · 290 K · 1 MHz, raised by this.", clause="Annex 1 §8",
        when=lambda i: i.noise_dbw_mhz is None and uses_common(i, "noise_figure_db"))
    noise_dbw_mhz: float | None = number(None, "Noise level", "dB(W/MHz)", -160, -100, group="Receivers",
        empty="from the noise figure", help="The receiver's noise, given directly.", clause="Annex 1 §8",
        when=lambda i: uses_common(i, "noise_figure_db"))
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
        group="Criteria", clause="Annex 1 §9.1", assumed=True,
        help="Either or both may apply. FDP does not where rain dominates fading, as it may above about 10 GHz.")
    outage_objective_percent: float = number(0.01, "A route's outage objective", "%", 1e-6, 10, step=0.005,
        group="Criteria", clause="Annex 1 §3", assumed=True,
        help="The share of time for which a route fails without interference. It has no effect on the verdict.")
    trade: bool = flag(False, "Tabulate the mask's trade", group="Criteria",
        help="Adds a table of the permitted pairs of a low-angle and a high-angle level. It takes a dozen runs.")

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
        assumed=True, when=lambda i: (i.gases != "none" or i.refraction != "none") and uses_common(i, "ground_m"))
    rain: Table | None = table("Rain fade", uploads.RAIN, empty="no rain", group="Low-angle effects",
        help="Fade of the interference on a grid of arrival and off-axis angles; level beyond the grid's edges.",
        clause="Appendix 1 §2.3")
    # fmt: on

    @abstractmethod
    def size(self) -> Size:
        """Return how large the study is, without computing it."""

    @abstractmethod
    def sample(self, progress: Progress) -> Sample:
        """Return the study's receivers with their I/N."""

    def frequencies_ghz(self) -> Floats:
        """Return the distinct frequencies of the receivers that are judged, rising."""
        return np.array([self.frequency_ghz])

    @property
    def common_noise_dbw_mhz(self) -> float:
        """Return the noise of every receiver that has no noise figure of its own (Annex 1 §8)."""
        return THERMAL_NOISE_DBW_MHZ + self.noise_figure_db if self.noise_dbw_mhz is None else self.noise_dbw_mhz

    def common_equipment(self, count: int) -> Equipment:
        """Return the equipment of so many receivers that are all alike."""
        figures = (self.frequency_ghz, self.feeder_loss_db, self.common_noise_dbw_mhz)
        return Equipment(*(np.broadcast_to(float(figure), count) for figure in figures))

    def link(self) -> Link:
        """Return the link of receivers at the common frequency and height."""
        return self.link_at(self.frequency_ghz, self.height_km)

    def link_at(self, frequency_ghz: float, height_km: float) -> Link:
        """Return the link of receivers at this frequency and height above sea level."""
        return Link(
            mask=self.mask_at(frequency_ghz),
            antenna=self.antenna(frequency_ghz),
            frequency_ghz=frequency_ghz,
            height_km=height_km,
            gases=self.gases,
            refraction=self.refraction,
            rain=None if self.rain is None else _rain(self.rain.frame),
            follows_track=self.inclined == "track",
        )

    def check_gases(self, frequency_ghz: float, height_km: float) -> None:
        """Refuse a frequency or a height for which the gas model has no fit."""
        try:
            gas_loss(self.gases, frequency_ghz, 0, height_km)
        except ValueError as error:
            raise InputError("gases", str(error)) from None

    def check_links(self) -> None:
        """Refuse a mask, a gas model or a gain that does not suit the receivers."""
        self.mask_at(self.frequency_ghz)
        self.check_gases(self.frequency_ghz, self.height_km)
        if self.pattern != "table":
            self.check_gain(self.gain_dbi, self.frequency_ghz)

    def check(self) -> None:
        self.check_bands()
        self.check_links()
        size = self.size()
        pairs = size.receivers * size.satellites * (_POSITIONS[self.inclined] if satellites_move(self) else 1)
        if pairs > MOST_PAIRS:
            amount = f"the study has {pairs:,} pairs of a receiver and a satellite position"
            raise InputError(size.key, f"{amount}, and the limit is {MOST_PAIRS:,}; use fewer receivers or satellites")

    def sample_seconds(self, along_tracks: bool = False, receivers: int | None = None) -> float:
        """Return roughly how long `sample` takes, or would with the satellites `along_tracks` or other `receivers`."""
        size = self.size()
        moves = along_tracks or satellites_move(self)
        frequencies_ghz = self.frequencies_ghz()
        if not frequencies_ghz.size:
            return 0
        link = self.link_at(float(frequencies_ghz[0]), self.height_km)
        link = replace(link, follows_track=link.follows_track or along_tracks)
        link_s = 0.02 if link.follows_track and moves else 0.002
        pair_s = pair_seconds(link, not uses_common(self, "gain_dbi"), moves)
        return 0.005 + size.links * link_s + (receivers or size.receivers) * (0.3e-6 + size.satellites * pair_s)

    @abstractmethod
    def check_seconds(self) -> float:
        """Return roughly how long it takes to try the alternatives to every assumption."""

    def seconds(self) -> float:
        """Return roughly how long the study takes, with its checks, tables and trade."""
        tables_s = 0.05 + 1e-6 * self.size().receivers
        return tables_s + (self.sample_seconds() + self.check_seconds()) * (1 + TRADE_RUNS if self.trade else 1)

    def tries_tracks(self) -> bool:
        """Return whether the checks follow the satellites' tracks: they move, or are listed and might."""
        values = dict(self)
        is_listed = values.get("satellite_list") is not None or values.get("satellite_longitudes_deg")
        return satellites_move(self) or bool(is_listed and self.is_assumed("inclination_deg"))

    def usual_values(self, key: str) -> tuple[float, ...]:
        return _USUAL_VALUES.get(key) or super().usual_values(key)

    def nearest_allowed(self, key: str, value: float) -> float:
        return 360 / round(360 / value) if key in ("spacing_deg", "azimuth_step_deg") else value
