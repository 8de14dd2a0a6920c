"""The tables that the three studies share, and the headings of all their columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sharing.f1107.interference.sample import Sample, fdp_percent
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.scenario.inputs import ScenarioInputs
from sharing.model.result import Heading, Sheet
from sharing.radio.pfd_masks import Mask
from sharing.radio.statistics import exceedance_curve
from sharing.radio.units import Floats, floats, from_db

NOT_IN_VIEW = "no satellite is in view"
BLANKS = {"i_over_n_db": NOT_IN_VIEW, "arrival_deg": NOT_IN_VIEW}

_IN_ONE_MHZ = "In 1 MHz"
_IN_BANDWIDTH = "In the reference bandwidth"
_HEADINGS = {
    "station": Heading("Station", decimals=0),
    "row": Heading("Station", decimals=0),
    "id": Heading("Id"),
    "name": Heading("Name"),
    "route": Heading("Route", decimals=0),
    "direction": Heading("Direction", words={"go": "Go", "return": "Return"}),
    "latitude_deg": Heading("Latitude", "deg", 4),
    "longitude_deg": Heading("Longitude", "deg", 4),
    "azimuth_deg": Heading("Azimuth", "deg", 1),
    "elevation_deg": Heading("Elevation", "deg", 1),
    "arrival_deg": Heading("Arrival angle", "deg", 1),
    "off_axis_deg": Heading("Off-axis angle", "deg", 2),
    "gain_dbi": Heading("Gain", "dBi", 1),
    "i_over_n_db": Heading("I/N", "dB", 2),
    "fdp_percent": Heading("FDP", "%", 2),
    "share_percent": Heading("Share", "%", 2),
    "outage_before_percent": Heading("Before", "%", group="Outage"),
    "outage_after_percent": Heading("After", "%", group="Outage"),
    "satellite": Heading("Satellite"),
    "satellites": Heading("Strongest satellites"),
    "satellite_longitude_deg": Heading("Longitude", "deg", 2, "Satellite"),
    "satellite_azimuth_deg": Heading("Azimuth", "deg", 1, "Satellite"),
    "inclination_deg": Heading("Inclination", "deg", 2),
    "eccentricity": Heading("Eccentricity", decimals=5),
    "offset_db": Heading("Offset of its mask", "dB", 1),
    "pfd_mask": Heading("Its own mask"),
    "strongest_for_percent": Heading("Receivers where it is strongest", "%", 1),
    "highest_i_over_n_db": Heading("Highest I/N from it alone", "dB", 2),
    "pfd_dbw_m2_mhz": Heading("Given", "dB(W/m2)", 2, _IN_ONE_MHZ),
    "reduced_pfd_dbw_m2_mhz": Heading("Reduced", "dB(W/m2)", 2, _IN_ONE_MHZ),
    "bandwidth_khz": Heading("Reference bandwidth", "kHz"),
    "given_in_bandwidth_dbw_m2": Heading("Given", "dB(W/m2)", 2, _IN_BANDWIDTH),
    "reduced_in_bandwidth_dbw_m2": Heading("Reduced", "dB(W/m2)", 2, _IN_BANDWIDTH),
}


def sheet(
    name: str,
    title: str,
    frame: pd.DataFrame,
    note: str = "",
    blanks: Mapping[str, str] | None = None,
    *,
    own: Mapping[str, Heading] | None = None,
    bulk: bool = False,
) -> Sheet:
    """Return a table with its headings. `own` has the headings of columns that only this table has."""
    headings = {**_HEADINGS, **(own or {})}
    columns = {column: headings[column] for column in frame.columns}
    return Sheet(name, title, frame, note, blanks or {}, columns=columns, bulk=bulk)


def blanked(levels_db: Floats) -> Floats:
    """Return the levels with NaN, which a table shows as empty, in place of the infinite ones."""
    return np.where(np.isfinite(levels_db), levels_db, np.nan)


def station_fdp_percent(inputs: ScenarioInputs, sample: Sample) -> Floats:
    """Return the FDP of each receiver's hop alone (Annex 1 §2)."""
    return fdp_percent(from_db(sample.i_over_n_db), inputs.diversity)


def outage_percent(inputs: ScenarioInputs, fdp: Floats | float) -> Floats:
    """Return a route's outage with interference, which makes it grow by the factor 1 + FDP (Annex 1 §3)."""
    return floats(np.minimum(inputs.outage_objective_percent * (1 + fdp / 100), 100))


def outage_columns(inputs: ScenarioInputs, fdp: Floats) -> dict[str, Any]:
    """Return the columns of each route's outage without and with interference."""
    before = np.full(fdp.size, inputs.outage_objective_percent)
    return {"outage_before_percent": before, "outage_after_percent": outage_percent(inputs, fdp)}


def satellites_sheet(satellites: Satellites, is_listed: bool) -> Sheet:
    """Return the table `satellites`. Only those from a user's table have more than a longitude."""
    frame = pd.DataFrame({"longitude_deg": satellites.longitude_deg})
    if is_listed:
        masks = np.array([*(mask.label for mask in satellites.own_masks), ""])[satellites.mask]
        own = {"inclination_deg": satellites.inclination_deg, "offset_db": satellites.offset_db, "pfd_mask": masks}
        frame = frame.assign(name=satellites.name, **own)
    if (satellites.id != "").any():
        frame["id"] = satellites.id
    if satellites.eccentricity.any():
        frame["eccentricity"] = satellites.eccentricity
    return sheet("satellites", "Satellites", frame, bulk=not is_listed)


def mask_sheet(mask: Mask, reduced: Mask | None) -> Sheet:
    """Return the table `mask`.

    The column that an upload reads is in 1 MHz, as a curve is by default; in 4 kHz it would load 24 dB low.
    """
    lowered = reduced or mask
    frame = pd.DataFrame(mask.in_one_mhz().points, columns=["arrival_deg", "pfd_dbw_m2_mhz"], dtype=float)
    frame["reduced_pfd_dbw_m2_mhz"] = [level for _, level in lowered.in_one_mhz().points]
    frame["bandwidth_khz"] = float(mask.bandwidth_khz)
    frame["given_in_bandwidth_dbw_m2"] = [float(level) for _, level in mask.points]
    frame["reduced_in_bandwidth_dbw_m2"] = [float(level) for _, level in lowered.points]
    note = f"{mask.label}. " + ("The reduced mask is the permitted one." if reduced else "It needs no reduction.")
    return sheet("mask", "The mask, as given and reduced", frame, note)


def curve_sheets(inputs: ScenarioInputs, sample: Sample) -> list[Sheet]:
    """Return the exceedance curves of I/N and of FDP (Annex 1 §10)."""
    levels, shares = exceedance_curve(sample.i_over_n_db)
    stations = pd.DataFrame({"i_over_n_db": blanked(levels), "share_percent": shares}, copy=False)
    levels, shares = exceedance_curve(fdp_percent(sample.levels.route_ratios, inputs.diversity))
    routes = pd.DataFrame({"fdp_percent": levels, "share_percent": shares}, copy=False)
    note = "From the highest down; rank j of J stands at 100 j/J %."
    return [
        sheet("i-over-n-exceedance", "Exceedance of I/N", stations, note, {"i_over_n_db": NOT_IN_VIEW}, bulk=True),
        sheet("fdp-exceedance", "Exceedance of FDP", routes, note, bulk=True),
    ]


def pattern_sheet(sample: Sample) -> Sheet:
    """Return the table `pattern`, of the antenna that most receivers have."""
    antenna = sample.scene.link.antenna
    if antenna.is_hub:
        name = "elevation_deg"
        angles_deg = np.arange(-900, 901) / 10
        note = "The cut in elevation."
    else:
        name = "off_axis_deg"
        steps_deg = np.concatenate([np.arange(500) / 100, np.arange(50, 1801) / 10])
        angles_deg = np.union1d(steps_deg, antenna.corners_deg)
        note = "Saved as CSV, it can be loaded again as a user-defined pattern."
    if sample.scene.receivers.gain_dbi is not None:
        note += " It is for the list's median gain."
    frame = pd.DataFrame({name: angles_deg, "gain_dbi": antenna.gain_dbi(angles_deg, sample.typical_gain_dbi)})
    return sheet("pattern", "The antenna pattern", frame, note, bulk=True)
