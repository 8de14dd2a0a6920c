"""The worst receivers with the satellites behind them, and the link budget of the very worst."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sharing.f1107.interference.link import Indices
from sharing.f1107.interference.sample import Sample
from sharing.f1107.interference.satellites import COMMON_MASK, Satellites
from sharing.f1107.results.tables import sheet
from sharing.f1107.scenario.inputs import THERMAL_NOISE_DBW_MHZ, ScenarioInputs
from sharing.model.budget import Term, budget_sheet
from sharing.model.notation import counted
from sharing.model.result import Sheet, figure_text
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats, to_db

WORST_RECEIVERS = 20
MOST_CAUSES = 5
MOST_PAIRS = 40_000  # of a receiver and a satellite, behind the table of sources


def longitude_text(longitude_deg: float) -> str:
    return f"{round(abs(longitude_deg), 2):g}° {'W' if longitude_deg < 0 else 'E'}"


def satellite_text(name: str, longitude_deg: float) -> str:
    return f"{name} at {longitude_text(longitude_deg)}" if name else longitude_text(longitude_deg)


def receiver_names(frame: pd.DataFrame) -> list[str]:
    """Return what to call each row of a table with a `station` number: its name, its id, or else that number."""
    blank = [""] * len(frame)
    rows = zip(frame.get("name", blank), frame.get("id", blank), frame["station"], strict=True)
    return [name or reference or f"Station {number}" for name, reference, number in rows]


def _name_column(satellites: Satellites, numbers: Indices, key: str) -> dict[str, "pd.Series[str]"]:
    """Return a column with these satellites' names, or none if no satellite has one."""
    return {key: pd.Series(satellites.name[numbers], dtype="str")} if (satellites.name != "").any() else {}


def _worst_rows(levels_db: Floats) -> Indices:
    """Return the worst receivers that see a satellite, from the highest I/N down."""
    rank = max(levels_db.size - WORST_RECEIVERS, 0)
    rows = np.flatnonzero((levels_db >= np.partition(levels_db, rank)[rank]) & np.isfinite(levels_db))
    return rows[np.argsort(-levels_db[rows], kind="stable")][:WORST_RECEIVERS]


def _shares(power: Floats) -> Floats:
    """Return each satellite's share of each receiver's interference, from powers of shape [receiver, satellite]."""
    total = power.sum(axis=1, keepdims=True)
    return floats(np.divide(power, total, out=np.zeros_like(power), where=total > 0))


def satellites_in_view(sample: Sample, rows: Indices, most: int | None = None) -> pd.DataFrame:
    """Return up to `most` satellites for each of these receivers, strongest first. `station` is a place in `rows`."""
    parts = sample.scene[rows].contributions(each_alone=True)
    shares = _shares(parts.power)
    order = np.lexsort((-parts.arrival_deg, -shares))[:, :most]
    places, ranks = np.nonzero(np.take_along_axis(shares, order, axis=1))
    numbers = order[places, ranks]
    return pd.DataFrame(
        {
            "station": places,
            "satellite_longitude_deg": sample.scene.satellites.longitude_deg[numbers],
            "satellite_azimuth_deg": parts.azimuth_deg[places, numbers],
            "arrival_deg": parts.arrival_deg[places, numbers],
            "off_axis_deg": parts.off_axis_deg[places, numbers],
            "i_over_n_db": sample.i_over_n_db[rows[places]] + to_db(shares[places, numbers]),
            "share_percent": 100 * shares[places, numbers],
            **_name_column(sample.scene.satellites, numbers, "satellite"),
        }
    )


def _sources_sheet(sample: Sample, criterion_db: float, worst_rows: Indices) -> Sheet:
    """Return the satellites ranked by their mean share of the interference at the receivers above the criterion."""
    satellites = sample.scene.satellites
    rows = np.flatnonzero(sample.i_over_n_db > criterion_db)
    among = f"the {counted(rows.size, 'receiver')} above the I/N criterion"
    most = max(MOST_PAIRS // len(satellites), WORST_RECEIVERS)
    if not rows.size:
        rows = worst_rows
        among = f"the {counted(rows.size, 'worst receiver')}, as none is above the I/N criterion"
    elif rows.size > most:
        rows = rows[np.linspace(0, rows.size - 1, most).astype(np.intp)]
        among = f"an even sample of {most} of {among}"

    shares = _shares(sample.scene[rows].contributions().power)
    mean_share = shares.mean(axis=0)
    numbers = np.argsort(-mean_share, kind="stable")[: np.count_nonzero(mean_share)]
    times_strongest = np.bincount(shares.argmax(axis=1), minlength=len(satellites))
    columns = {
        **_name_column(satellites, numbers, "name"),
        "longitude_deg": satellites.longitude_deg[numbers],
        "share_percent": 100 * mean_share[numbers],
        "strongest_for_percent": 100 * times_strongest[numbers] / rows.size,
        "highest_i_over_n_db": (sample.i_over_n_db[rows, None] + to_db(shares[:, numbers])).max(axis=0),
    }
    frame = pd.DataFrame(columns)
    if (satellites.id != "").any():
        frame["id"] = satellites.id[numbers]
    note = f"Each one's mean share of a receiver's interference, over {among}."
    return sheet("sources", "The satellites that cause the interference", frame, note)


def _budget_terms(inputs: ScenarioInputs, sample: Sample, row: int, offset_deg: float) -> Iterator[Term]:
    """Yield one receiver's terms of Annex 1 §2, from its strongest satellite's mask to the I/N criterion."""
    scene = sample.scene[np.array([row])]
    receiver = scene.receivers
    equipment = sample.equipment[np.array([row])]
    parts = scene.contributions()
    power = parts.power[0]
    number = int(np.lexsort((parts.arrival_deg[0], power))[-1])
    link = next(link for link, _, numbers in scene.groups() if number in numbers)
    azimuth_deg, arrival_deg, off_axis_deg = (angles_deg[:, [number]] for angles_deg in parts[1:])

    yield Term("Receiver's latitude", "deg", receiver.latitude_deg[0])
    yield Term("Receiver's longitude", "deg", wrap_deg(receiver.longitude_deg[0] + offset_deg).item())
    yield Term("Azimuth of the beam", "deg", receiver.azimuth_deg[0])
    yield Term("Elevation of the beam", "deg", receiver.elevation_deg[0])
    yield Term("Frequency", "GHz", equipment.frequency_ghz[0])
    longitude_deg = wrap_deg(scene.satellites.longitude_deg[number] + offset_deg).item()
    yield Term(f"Longitude of the strongest satellite {scene.satellites.name[number]}".rstrip(), "deg", longitude_deg)
    yield Term("Its azimuth", "deg", azimuth_deg.item())
    yield Term("Its arrival angle", "deg", arrival_deg.item())
    yield Term("Its off-axis angle", "deg", off_axis_deg.item())

    # Whatever adds to the interference lowers the margin.
    pfd = link.mask.dbw_m2_mhz(arrival_deg).item()
    whose = "the mask" if scene.satellites.mask[number] == COMMON_MASK else "its own mask"
    yield Term(f"Pfd of {whose} at that angle, in 1 MHz", "dB(W/m2)", pfd, -pfd)
    if mask_offset_db := scene.satellites.offset_db[number]:
        yield Term("Offset of its mask", "dB", mask_offset_db, -mask_offset_db)
    if link.gases != "none":
        gas_db = link.gas_loss_db(arrival_deg).item()
        yield Term("Attenuation by gases", "dB", gas_db, gas_db)
    if link.rain:
        rain_db = link.rain.fade_db(arrival_deg, off_axis_deg).item()
        yield Term("Rain fade", "dB", rain_db, rain_db)
    gain_dbi = link.angle_and_gain(receiver, azimuth_deg - receiver.azimuth_deg, arrival_deg)[1].item()
    yield Term("Antenna gain toward it", "dBi", gain_dbi, -gain_dbi)
    area_db_m2 = equipment.isotropic_area_db_m2[0]
    yield Term("Effective area of an isotropic antenna, λ²/4π", "dB(m2)", area_db_m2, -area_db_m2)
    yield Term("Feeder loss", "dB", equipment.feeder_loss_db[0], equipment.feeder_loss_db[0])
    if others := np.count_nonzero(power) - 1:
        others_db = to_db(power.sum() / power[number]).item()
        yield Term(f"Added by {counted(int(others), 'other satellite')} in view", "dB", others_db, -others_db)

    interference_dbw_mhz = sample.i_over_n_db[row] + equipment.noise_dbw_mhz[0]
    noise_figure_db = equipment.noise_dbw_mhz[0] - THERMAL_NOISE_DBW_MHZ
    yield Term("Interference, I", "dB(W/MHz)", interference_dbw_mhz)
    yield Term("Thermal noise at 290 K", "dB(W/MHz)", THERMAL_NOISE_DBW_MHZ, THERMAL_NOISE_DBW_MHZ)
    yield Term("Noise figure", "dB", noise_figure_db, noise_figure_db)
    yield Term("I/N", "dB", sample.i_over_n_db[row])
    yield Term("I/N criterion", "dB", inputs.i_over_n_criterion_db, inputs.i_over_n_criterion_db)
    yield Term("Margin of this receiver", "dB", inputs.i_over_n_criterion_db - sample.i_over_n_db[row])


def receiver_budget(inputs: ScenarioInputs, sample: Sample, row: int, which: str, offset_deg: float = 0) -> Sheet:
    """Return the table `budget` for one receiver, which `which` names. Longitudes are shown `offset_deg` east."""
    note = f"{which}, against the I/N criterion."
    if sample.i_over_n_db.size > 1:
        note += " The verdict goes by the allowed share, not by this case alone."
    return budget_sheet("Link budget of the worst receiver", _budget_terms(inputs, sample, row, offset_deg), note)


def cause_sheets(inputs: ScenarioInputs, sample: Sample, stations: pd.DataFrame, judged: Indices | None) -> list[Sheet]:
    """Return the tables `worst`, `causes`, `sources` and `budget`, or none if no receiver sees a satellite.

    `judged` gives each receiver's row in `stations`, where some rows there are not in the sample.
    """
    rows = _worst_rows(sample.i_over_n_db)
    if not rows.size:
        return []
    listed_rows = rows if judged is None else judged[rows]
    worst = stations.iloc[listed_rows].reset_index(drop=True).assign(station=listed_rows + 1)

    causes = satellites_in_view(sample, rows, MOST_CAUSES)
    places = causes["station"].to_numpy()
    names = causes.get("satellite", [""] * len(causes))
    texts = pd.Series(
        f"{satellite_text(name, longitude_deg)} ({figure_text(share, 0)} %)"
        for name, longitude_deg, share in zip(
            names, causes["satellite_longitude_deg"], causes["share_percent"], strict=True
        )
    )
    worst["satellites"] = texts.groupby(places).agg(lambda strongest: "; ".join(strongest[:3]))
    causes["station"] = listed_rows[places] + 1
    if "id" in worst:
        causes["id"] = worst["id"].array[places]

    labels = [column for column in ("id", "name", "route") if column in worst]
    geometry = ["latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg"]
    note = (
        "Each with its three strongest satellites and their shares of its interference. "
        "The station number is the row in the table of receivers."
    )
    return [
        sheet(
            "worst", "The worst receivers", worst[["station", *labels, "i_over_n_db", "satellites", *geometry]], note
        ),
        receiver_budget(inputs, sample, int(rows[0]), receiver_names(worst)[0]),
        sheet(
            "causes",
            "Satellites behind the worst receivers",
            causes,
            f"The {MOST_CAUSES} strongest for each.",
            bulk=True,
        ),
        _sources_sheet(sample, inputs.i_over_n_criterion_db, rows),
    ]
