"""Inputs of sa1154.zone."""

from sharing.geo.plane import MOST_LATITUDE_DEG
from sharing.model import propagation
from sharing.model.climate import ClimateInputs, climate_input
from sharing.model.inputs import number
from sharing.model.tables import Attachment
from sharing.model.terrain import TerrainInputs, has_terrain, terrain_input, terrain_source_input

CLAUSE = "Annex 1 §5.1.2"
DENSITY_UNIT = "dB(W/4 kHz)"
LARGEST_RADIUS_KM = 500
PRINTED_ZONE_KM = 100


class ZoneInputs(TerrainInputs, ClimateInputs):
    # fmt: off
    eirp_dbw: float = number(66, "E.i.r.p. on axis", "dBW", 0, 120, group="Earth station", clause=CLAUSE,
        help="The text gives 66 to 78 dBW for near-Earth missions.")
    diameter_m: float = number(5.5, "Dish diameter", "m", 1, 70, step=0.5, group="Earth station", clause=CLAUSE,
        help="The text takes 5.5 m and 15 m.")
    elevation_deg: float = number(3, "Lowest elevation", "°", 0, 90, group="Earth station", clause=CLAUSE,
        help="At which the station transmits.")
    azimuth_deg: float | None = number(None, "Azimuth", "°", 0, 360, step=5, empty="it tracks through every azimuth",
        group="Earth station", help="Of a dish that stays put, clockwise from north.", assumed=True)
    bandwidth_khz: float = number(8, "Signal bandwidth", "kHz", 0.1, 20_000, group="Earth station", assumed=True,
        help="The power is spread evenly over it. 8 kHz is inferred from the printed 50 dBW and 47 dB(W/4 kHz).")
    height_m: float = number(10, "Antenna height", "m", 1, 3000, group="Earth station", assumed=True,
        help="Of the dish's centre above the ground.")
    threshold_dbw_4khz: float = number(-150, "Tolerated interference", DENSITY_UNIT, -220, -60, group="Mobile",
        help="At the mobile's receiver.", clause=CLAUSE)
    time_percent: float = number(20, "Time percentage", "%", 0.001, 50, group="Mobile", assumed=True,
        help="Share of an average year for which propagation may bring more.")
    mobile_height_m: float = number(1.5, "Antenna height", "m", 0.5, 300, step=0.5, group="Mobile", assumed=True,
        help="Above the ground.")
    mobile_gain_dbi: float = number(0, "Antenna gain", "dBi", -30, 30, group="Mobile", assumed=True,
        help="Toward the earth station.")
    latitude_deg: float = number(48, "Latitude", "°", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, step=0.5, group="Site",
        help="North is positive. A click on the map sets it too.", assumed=True)
    longitude_deg: float = number(11, "Longitude", "°", -180, 180, step=0.5, group="Site", assumed=True,
        help="East is positive.")
    radius_km: float = number(500, "Search radius", "km", 5, LARGEST_RADIUS_KM, step=50, group="Site", assumed=True,
        help="The zone is sought this far from the station. With terrain, a smaller radius needs fewer tiles.")
    terrain_source: str = terrain_source_input("Site")
    terrain: tuple[Attachment, ...] = terrain_input("Site")
    clearance_deg: float | None = number(None, "Clearance above the skyline", "°", 0, 30, step=0.5,
        empty="none: the dish may face a hill", group="Site", when=lambda i: has_terrain(i) and i.azimuth_deg is None,
        help="The dish transmits only this far above its real horizon, and never below its lowest elevation.")
    edition: int = propagation.edition_input(18, "SA.1154 names no model; edition 18 is the current one.", assumed=True)
    frequency_mhz: float = number(2057, "Frequency", "MHz", 2025, 2290, group=propagation.GROUP, assumed=True,
        help="Not printed; 2 057 MHz is the one that reproduces Tables 2 and 4.")
    climate: str = climate_input()
    delta_n: float = propagation.delta_n_input()
    n0: float = propagation.n0_input()
    # fmt: on
