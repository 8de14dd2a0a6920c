"""One station against every territory round it."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from sharing.bo1898.border.exposure import exposed_places, summits
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.search import Place, Search
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.territories import STATION, Neighbourhood, Territory, neighbourhood
from sharing.geo.administrations import shipped_name
from sharing.geo.borders import Borders
from sharing.geo.contours import exceeded_area, reach_km
from sharing.geo.coverage import Coverage, Paths, bearings_deg, lobes_deg
from sharing.geo.plane import Plane, area_of, cartesian_km, disc, polar
from sharing.geo.regions import itu_region
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import Corner, Terrain
from sharing.model.study import Progress
from sharing.radio import p452
from sharing.radio.p452.gases import attenuation_db_km
from sharing.radio.p452.profile import even_distances_km
from sharing.radio.units import Floats, floats, free_space_loss_db, isotropic_area_db_m2

BEARINGS = 360


@dataclass(frozen=True)
class Finding:
    """A territory's worst point. `moved_margin_db` has the border moved by its error, toward the other verdict."""

    territory: Territory
    place: Place
    latitude_deg: float
    longitude_deg: float
    region: int
    pfd_dbw_m2_mhz: float
    margin_db: float
    moved_margin_db: float

    @property
    def in_doubt(self) -> bool:
        return (self.margin_db < 0) != (self.moved_margin_db < 0)


@dataclass(frozen=True)
class Assessment:
    """`cut_short` says that the limit is exceeded at, near or beyond the end of the search."""

    station: Station
    plane: Plane
    neighbourhood: Neighbourhood
    findings: list[Finding]  # the least margin first
    contour: shapely.MultiPolygon
    bearings_deg: Floats
    reach_km: Floats
    cut_short: bool
    sight_km: float  # how far the beam's peak exceeds the limit in line of sight
    tiles: list[Corner]

    @property
    def judged(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.territory.in_region_2]

    @property
    def margin_db(self) -> float:
        return self.judged[0].margin_db if self.judged else np.inf

    @property
    def only_region_2(self) -> bool:
        in_region_2 = itu_region(self.plane.latitude_deg, self.plane.longitude_deg, self.neighbourhood.own) == 2
        return not self.judged and (bool(self.findings) or in_region_2)

    @property
    def status(self) -> str:
        if self.margin_db < 0:
            return "exceeds"
        if self.cut_short:
            return "unsettled"
        return "not applicable" if self.only_region_2 else "complies"

    @property
    def in_doubt(self) -> bool:
        """Whether borders within their error could give the other verdict."""
        if self.margin_db < 0:
            return all(finding.moved_margin_db >= 0 for finding in self.judged if finding.margin_db < 0)
        return any(finding.in_doubt for finding in self.judged)


@dataclass(frozen=True)
class Scene:
    """What the figures show of one station. It is too large to keep for each of a list."""

    grid: Paths
    pfd_dbw_m2_mhz: Floats
    bearing: Paths  # toward the worst point, or along the beam
    bearing_pfd_dbw_m2_mhz: Floats
    profile: p452.Profile  # to the worst point
    over_sea: NDArray[np.bool_]


def _moved(territory: Territory, nearer: bool, searched: BaseGeometry) -> BaseGeometry:
    """The territory with its edges moved out, or in, by their error. One that would vanish moves away whole."""
    error_km, area = territory.error_km, territory.area.simplify(territory.error_km / 100)
    if nearer:
        return area_of(area.buffer(error_km) & searched)
    shrunk = area_of(area.buffer(-error_km) & searched)
    if not shrunk.is_empty:
        return shrunk
    azimuth = polar(*shapely.shortest_line(area, STATION).coords[0])[0]
    return translate(area_of(territory.area & searched), *map(float, cartesian_km(azimuth, error_km)))


def _exceeded_beyond(coverage: Coverage, azimuth_deg: Floats, allowed_db: float) -> bool:
    """Over smooth Earth: a high, narrow beam may first come down beyond the radius."""
    length = np.geomspace(coverage.ground.radius_km, 600, 24)
    path = p452.analyse(p452.smooth_profiles(length), coverage.link)
    gain = coverage.gain(azimuth_deg[:, None], path.takeoff_deg).max(axis=0)
    zones, latitude = p452.Zones.uniform(length, p452.INLAND), coverage.ground.plane.latitude_deg
    return bool(
        (gain - p452.predict_over(path, coverage.link, zones, latitude, gain).basic_loss_db > allowed_db)[1:].any()
    )


def _sight_km(link: p452.Link, loss_db: float) -> float:
    distance = np.geomspace(1e-3, 1e5, 4000)
    gases_db = attenuation_db_km(link.frequency_ghz, 7.5) * distance
    enhancement_db = 2.6 * np.log10(link.time_percent / 50)
    return float(
        np.interp(loss_db, free_space_loss_db(distance, link.frequency_ghz) + gases_db + enhancement_db, distance)
    )


def assess(
    inputs: BorderInputs, station: Station, terrain: Terrain | None, borders: Borders | None, progress: Progress
) -> tuple[Assessment, Scene]:
    plane, radius = Plane(station.latitude_deg, station.longitude_deg), inputs.radius_km
    ground, searched = Surroundings(plane, radius, terrain), disc(radius)
    around = neighbourhood(inputs, station, ground, borders)
    coverage = Coverage(ground, inputs.link(station), station.gain_toward_dbi)
    to_pfd_db = station.power_dbw_mhz - isotropic_area_db_m2(station.frequency_ghz)
    allowed_db = inputs.limit_dbw_m2_mhz - to_pfd_db  # of gain less loss

    lobes = lobes_deg(coverage.gain, station.axis_deg)
    bearings = bearings_deg(BEARINGS, station.axis_deg, lobes)
    grid = coverage.grid(bearings, lambda share: progress(0.4 * share))
    leads: tuple[Floats, ...] = ()
    if terrain and around.territories:
        wanted = shapely.union_all([item.area.simplify(0.1).buffer(item.error_km + 1) for item in around.territories])
        leads = (exposed_places(coverage, wanted, lambda share: progress(0.4 + 0.3 * share)), summits(coverage))
    search = Search(coverage, grid, lobes, leads)

    findings = []
    for done, territory in enumerate(around.territories):
        progress(0.7 + 0.3 * done / len(around.territories))
        place = search.worst(area_of(territory.area & searched))
        margin = moved = allowed_db - place.gain_dbi + place.loss_db
        if territory.error_km > 0:
            other = search.worst(_moved(territory, margin >= 0, searched))
            moved = (min if margin >= 0 else max)(margin, allowed_db - other.gain_dbi + other.loss_db)
        latitude, longitude = map(float, plane.place_deg(place.azimuth_deg, place.distance_km))
        longitude = (longitude + 180) % 360 - 180
        region = itu_region(latitude, longitude, shipped_name(territory.name) or "")
        region = 2 if territory.in_region_2 else 1 if region == 2 else region
        pfd = inputs.limit_dbw_m2_mhz - margin
        findings.append(Finding(territory, place, latitude, longitude, region, pfd, margin, moved))
    findings.sort(key=lambda finding: (finding.territory.in_region_2, finding.margin_db))

    excess = grid.net_db - allowed_db
    reach = reach_km(grid.distance_km, excess)
    slack_km = inputs.shipped_error_km if borders is None else inputs.border_error_km or 0
    assessment = Assessment(
        station,
        plane,
        around,
        findings,
        exceeded_area(plane, grid, excess),
        bearings,
        reach,
        bool(reach.max() > max(0, radius - slack_km - 1e-6))
        or (not terrain and _exceeded_beyond(coverage, bearings, allowed_db)),
        _sight_km(coverage.link, station.eirp_dbw_mhz - station.power_dbw_mhz - allowed_db),
        ground.land_tiles() if terrain else [],
    )
    azimuth = findings[0].place.azimuth_deg if findings else station.axis_deg
    points = even_distances_km(findings[0].place.distance_km if findings else radius)
    bearing, profile = coverage.grid(floats([azimuth])), p452.Profile(points, ground.height_m(azimuth, points))
    over_sea = ground.zone(azimuth, points) == p452.SEA
    return assessment, Scene(grid, grid.net_db + to_pfd_db, bearing, bearing.net_db + to_pfd_db, profile, over_sea)
