"""The inputs of m1828.flight, and what each aircraft transmits at each row of its track."""

import numpy as np
import pandas as pd

from sharing.m1828.common import fields
from sharing.m1828.common.antennas import make_antenna
from sharing.m1828.common.assumptions import SHARED_NAMES
from sharing.m1828.common.emitters import Emission, Emitter, filled_in, listed_emitters
from sharing.m1828.common.limits import AMRS, FSS, WAS, Limit
from sharing.m1828.flight.track import CARRIER, TRACK, UNNAMED, track_points
from sharing.model.errors import InputError
from sharing.model.inputs import flag, integer, number, table
from sharing.model.tables import Attachment, Table
from sharing.model.terrain import TerrainInputs, has_terrain, terrain_input, terrain_source_input
from sharing.model.verdicts.assumptions import accept_input
from sharing.words import listed, quoted

MOST_RAYS = 120_000_000  # for each Part: the longest track, with a pattern in half degrees or coarser
MOST_SPELLS = 1000
LOWEST_PARKED_M = 1


def _names(inputs: "FlightInputs") -> "pd.Series[str]":
    """Return the aircraft's name in each row of the track."""
    frame = inputs.track.frame
    return frame["name"].replace("", UNNAMED) if "name" in frame else pd.Series(UNNAMED, index=frame.index)


def has_emitters(inputs: "FlightInputs") -> "pd.Series[bool]":
    """Return, for each row of the track, whether the table of emitters says what its aircraft transmits."""
    owners = set() if inputs.emitters is None else set(filled_in(inputs.emitters, "")["aircraft"])
    return _names(inputs).isin(owners) | ("" in owners)


def single_carriers(inputs: "FlightInputs") -> pd.DataFrame:
    """Return the carrier columns of the rows without emitters, empty where the track does not say."""
    return inputs.track.frame.reindex(columns=list(CARRIER))[~has_emitters(inputs)]


def _carrier_needs(key: str) -> fields.When:
    return lambda inputs: bool(single_carriers(inputs)[key].isna().any())


def powers_are_listed(inputs: "FlightInputs") -> bool:
    """Return whether a table gives some of the powers, so that `power_dbw` alone cannot lower them all."""
    return inputs.emitters is not None or bool(single_carriers(inputs)["power_dbw"].notna().any())


def _needs_antenna(inputs: "FlightInputs") -> bool:
    return "" in fields.listed_antennas(inputs) or not has_emitters(inputs).all()


def antennas_in_use(inputs: "FlightInputs") -> set[str]:
    """Return the names of the antennas through which some aircraft transmits."""
    named = fields.listed_antennas(inputs) - {""}
    return named | {inputs.antenna} if _needs_antenna(inputs) else named


def _attitude_needs(key: str) -> fields.When:
    def applies(inputs: "FlightInputs") -> bool:
        frame = inputs.track.frame
        left_out = key not in frame or bool(frame[key].isna().any())
        return left_out and antennas_in_use(inputs) != {"isotropic"}

    return applies


def rows_on_ground(inputs: "FlightInputs") -> int:
    frame = inputs.track.frame
    return int((frame["on_ground"] == 1).sum()) if "on_ground" in frame else 0


def _reaches(limit: Limit) -> fields.When:
    def applies(inputs: "FlightInputs") -> bool:
        stand_ins = {"frequency_mhz": inputs.frequency_mhz, "bandwidth_mhz": inputs.bandwidth_mhz}
        tables = [single_carriers(inputs).fillna(stand_ins)]
        if inputs.emitters is not None:
            tables.append(inputs.emitters.frame)
        return any(limit.overlap_mhz(rows["frequency_mhz"], rows["bandwidth_mhz"]).any() for rows in tables)

    return applies


class FlightInputs(fields.TransmitterInputs, TerrainInputs):
    # fmt: off
    track: Table = table("Track", TRACK, group="Flight",
        help="Time, position and height. Attitude, the aircraft's name, its network and its carrier are optional.")
    airborne_only: bool = flag(False, "Leave out the rows on the ground", group="Flight",
        when=lambda inputs: rows_on_ground(inputs) > 0,
        help="For a transmitter that is off on the ground. The log, or its column on_ground, marks those rows.")
    terrain_source: str = terrain_source_input("Flight")
    ground_height_m: float = number(0, "Ground height", "m", -500, 6000, step=50, group="Flight", assumed=True,
        help="Of the highest land under the flight, above sea level. It is taken off the track's heights.",
        when=lambda inputs: not has_terrain(inputs))
    unknown_ground_m: float | None = number(None, "Highest unknown ground", "m", 0, 9000, step=50, group="Flight",
        empty="the region's highest summit", for_list="track",
        help="Where neither terrain nor a ground height says how high the land is, a pass must hold up to this height. "
            "Accepting the assumed ground sets it.",
        when=lambda inputs: has_terrain(inputs) or inputs.unknown_ground_m is not None)
    least_height_m: float = number(2, "Antenna height when parked", "m", LOWEST_PARKED_M, 1000, group="Flight",
        help="A point of the track nearer to the ground than this is raised to it.", assumed=True)

    power_dbw: float = fields.power(_carrier_needs("power_dbw"))
    frequency_mhz: float = fields.frequency(_carrier_needs("frequency_mhz"))
    bandwidth_mhz: float = fields.bandwidth(_carrier_needs("bandwidth_mhz"))
    emitters: Table | None = fields.emitters()
    power_change_db: float = fields.power_change(powers_are_listed, "track emitters")
    feeder_loss_db: float = fields.feeder_loss()
    peak_density_db: float = fields.peak_density(_reaches(FSS))
    antenna: str = fields.antenna("Transmitter", _needs_antenna)
    pattern: Table = fields.pattern("Transmitter", lambda inputs: "measured" in antennas_in_use(inputs))
    bank_deg: float = number(0, "Bank", "°", -180, 180, step=5, group="Transmitter", assumed=True,
        help="Wherever the track gives none. Positive with the right wing down.", when=_attitude_needs("bank_deg"))
    pitch_deg: float = number(0, "Pitch", "°", -90, 90, step=5, group="Transmitter", assumed=True,
        help="Wherever the track gives none. Positive with the nose up.", when=_attitude_needs("pitch_deg"))

    terrain: tuple[Attachment, ...] = terrain_input("Terrain files")

    satellite_altitude_km: float = fields.satellite_altitude("Limits", _reaches(FSS))
    fss_pfd_dbw_m2: float = fields.pfd_limit(FSS, _reaches(FSS))
    was_pfd_dbw_m2: float = fields.pfd_limit(WAS, _reaches(WAS))
    amrs_pfd_dbw_m2: float = fields.pfd_limit(AMRS, _reaches(AMRS))

    footprint_reach_km: float = number(40, "Reach beyond the track", "km", 1, 1000, step=10, group="Footprint",
        help="How far the map's grid extends on every side.", assumed=True)
    footprint_points: int = integer(81, "Grid points a side", 11, 301, step=10, group="Footprint",
        help="Only the footprint depends on it; the margins are searched ray by ray.", assumed=True)
    accept: tuple[str, ...] = accept_input({"ground": "The ground's height", **SHARED_NAMES,
        "steady": "One attitude throughout", "blanks": "Defaults in the track's empty cells",
        "parked": "The parked height", "switching": "Changes between rows", "altimeter": "Pressure altitudes",
        "names": "Each name is a separate aircraft", "carriers": "The emitters replace the track's carriers"})
    # fmt: on

    def check(self) -> None:
        if self.airborne_only and rows_on_ground(self) == len(self.track):
            raise InputError("airborne_only", "every row of the track is on the ground, so none would be left to judge")
        self._check_owners()
        if self.ray_count() > MOST_RAYS:
            most = MOST_RAYS * len(self.track) // self.ray_count()
            raise InputError("track", f"with so fine a pattern, give at most {most} rows, or a coarser pattern")
        rows, emissions = self.transmissions()
        spells = rows.drop_duplicates("spell")["emission"]
        count = sum(len({emitter.carrier for emitter in emissions[index].emitters}) for index in spells)
        if count > MOST_SPELLS:
            raise InputError("track", f"it has {count} spells on one carrier and network; give at most {MOST_SPELLS}")

    def _check_owners(self) -> None:
        """Refuse an emitter of an aircraft that the track lacks, since its power would go unjudged."""
        if self.emitters is None:
            return
        names = _names(self).unique().tolist()
        for row, owner in enumerate(filled_in(self.emitters, "")["aircraft"], 1):
            if owner and owner not in names:
                known = listed([quoted(name) for name in names])
                cause = f"the track has no aircraft {quoted(owner)}; give {known}, or leave the cell empty"
                raise InputError("emitters", f"row {row}, column aircraft: {cause}")

    def ray_count(self) -> int:
        """Return about how many rays the search tries for one Part, over level ground."""
        return len(self.track) * fields.rays_tried(antennas_in_use(self), self.pattern)

    def transmissions(self) -> tuple[pd.DataFrame, list[Emission]]:
        """Return the track's rows as points, and the different emissions that they have.

        A row's `emission` is its index in that list. It gives the emitters' ratios, and the row's own `power_dbw`
        gives their total. For several emitters, the frequency and bandwidth are those of the span of their carriers.
        A new `spell` starts wherever an aircraft changes its carrier or its network.
        """
        stand_ins = {key: getattr(self, key) for key in CARRIER}
        for key in ("pitch_deg", "bank_deg"):
            stand_ins[key] = getattr(self, key) if _attitude_needs(key)(self) else 0.0
        rows = track_points(self.track.frame, stand_ins, self.airborne_only)
        emissions: list[Emission] = []
        emission_of_row = np.full(len(rows), -1)

        # First the aircraft that have emitters in the table.
        if self.emitters is not None:
            table = filled_in(self.emitters, self.antenna)
            emitters = listed_emitters(table, self.pattern)
            owner = rows["name"].where(rows["name"].isin(table["aircraft"]), "")  # "" has only the common emitters
            for name, own_rows in rows.groupby(owner, sort=False).groups.items():
                own = tuple(emitters[index] for index in np.flatnonzero(table["aircraft"].isin(["", name])))
                if own:
                    emission = Emission(own, self.peak_density_db)
                    low_mhz, high_mhz = emission.span_mhz
                    rows.loc[own_rows, list(CARRIER)] = (low_mhz + high_mhz) / 2, high_mhz - low_mhz, emission.power_dbw
                    emission_of_row[own_rows] = len(emissions)
                    emissions.append(emission)

        # Every other row has one carrier on the one antenna.
        antenna = make_antenna(self.antenna, self.pattern)
        single = emission_of_row < 0
        carriers_mhz, carrier_of_row = np.unique(rows.loc[single, list(CARRIER[:2])], axis=0, return_inverse=True)
        emission_of_row[single] = len(emissions) + carrier_of_row
        for frequency_mhz, bandwidth_mhz in carriers_mhz.tolist():
            emissions.append(Emission((Emitter(frequency_mhz, bandwidth_mhz, 0, antenna),), self.peak_density_db))

        if powers_are_listed(self):
            rows["power_dbw"] += self.power_change_db
        rows["emission"] = emission_of_row
        keys = rows[["stretch", "network", "emission"]]
        rows["spell"] = (keys != keys.shift()).any(axis=1).cumsum()
        return rows.assign(feeder_loss_db=self.feeder_loss_db), emissions
