"""Whose territory lies round a station."""

from collections.abc import Mapping
from dataclasses import dataclass

import shapely

from sharing.bo1898.border.inputs import SHIPPED_ERROR_KM, BorderInputs
from sharing.bo1898.border.stations import Station
from sharing.geo.administrations import administration_of, shipped_name
from sharing.geo.borders import Borders
from sharing.geo.countries import detailed_countries
from sharing.geo.plane import area_of, disc
from sharing.geo.regions import split_off_region_2
from sharing.geo.surroundings import Surroundings
from sharing.model.errors import InputError, quoted

STATION = shapely.Point(0, 0)

OFFSHORE_KM = 10  # a station no farther than this from the drawn coast is taken to be on it
_DETAIL_KM = 0.005

Shapes = Mapping[str, shapely.MultiPolygon]


@dataclass(frozen=True)
class Territory:
    """Another administration's land, in km round the station. It runs on a little beyond the radius."""

    name: str
    area: shapely.MultiPolygon
    in_region_2: bool
    shipped: bool
    error_km: float


@dataclass(frozen=True)
class Neighbourhood:
    """`own` is "" for a station that belongs nowhere; `own_in_doubt` when the border's error could change it."""

    own: str
    own_in_doubt: bool
    territories: list[Territory]
    offshore: bool  # `own` is only the nearest coast's
    host: str  # left unjudged only because the station's shape, from the user's borders, lies in it
    left_out: list[str]  # replaced by the user's borders, which leave some of their land in no territory


def _administration(name: str) -> str:
    return administration_of(shipped_name(name) or name)


def _nearest(areas: Shapes, within_km: float) -> str:
    """The smaller wins a tie, as for an enclave drawn on top of its surroundings."""
    found = [(area.distance(STATION), area.area, name) for name, area in areas.items() if not area.is_empty]
    return min(found)[2] if found and min(found)[0] <= within_km else ""


def _named(station: Station, borders: Borders | None) -> str:
    given = station.administration
    yours = [name for name in (borders.shapes if borders else ()) if name.casefold() == given.casefold()]
    if given and not yours and not shipped_name(given):
        problem = f"{quoted(given)} is unknown; give a name from the list of administrations or from your borders"
        raise InputError("stations", f"{quoted(station.name)}, column administration: {problem}")
    return given and _administration(yours[0] if yours else given)


def _host(area: shapely.MultiPolygon, shipped: Shapes) -> str:
    """The administration to which the shipped map gives most of an area's land."""
    overlaps = {name: (shape & area).area for name, shape in shipped.items()}
    return _administration(max(overlaps, key=overlaps.__getitem__)) if any(overlaps.values()) else ""


def _own(named: str, shipped: Shapes, yours: Shapes, replaced: set[str | None]) -> list[str]:
    """The names that the station's administration goes by, the one to show first."""
    home = named if named in yours and not shipped_name(named) else _nearest(yours, 0)
    if not home and not named:
        # A country that the user has redrawn without the station in it is not the station's.
        nearest = _nearest({name: area for name, area in shipped.items() if name not in replaced}, OFFSHORE_KM)
        return [_administration(nearest)] if nearest else []
    if not home or shipped_name(home):
        return [named or _administration(home)]
    host = _host(yours[home], shipped)
    if named in ("", home):
        return [home, host] if host else [home]
    # A station on the border may fall just inside the neighbour's shape, which must still be judged.
    return [named, home] if shipped_name(named) and host in ("", named) else [named]


def neighbourhood(
    inputs: BorderInputs, station: Station, ground: Surroundings, borders: Borders | None
) -> Neighbourhood:
    """The user's shapes replace the shipped countries that they name or mostly cover, and overlay the others."""
    plane, window = ground.plane, ground.plane.window(inputs.radius_km + 25)
    shipped = {name: plane.project(shape) for name, shape in ground.countries.items()}
    given = {name: shape for name, shape in (borders.shapes if borders else {}).items() if window.intersects(shape)}
    yours = {name: area_of(plane.project(shape & window).simplify(_DETAIL_KM)) for name, shape in given.items()}

    searched, covered = disc(inputs.radius_km), shapely.union_all(list(yours.values()))
    replaced = {shipped_name(name) for name in (borders.shapes if borders else ())}
    replaced |= {
        name
        for name, area in shipped.items()
        if yours and (area & searched & covered).area > (area & searched).area / 2
    }
    own = _own(_named(station, borders), shipped, yours, replaced)
    unjudged = {*own, inputs.own_territory}

    territories = []
    for is_shipped, areas, whole_shapes in ((False, yours, given), (True, shipped, detailed_countries())):
        error_km = inputs.shipped_error_km if is_shipped else inputs.border_error_km or 0
        for name, area in areas.items():
            if {name, shipped_name(name), _administration(name)} & unjudged or (is_shipped and name in replaced):
                continue
            parts = split_off_region_2(whole_shapes[name], shipped_name(name) or "")
            for in_region_2, part in enumerate(parts):
                piece = area if parts[not in_region_2].is_empty else plane.project(part & window)
                piece = area_of(piece - covered) if is_shipped and yours else piece
                if not piece.is_empty and piece.distance(STATION) < inputs.radius_km - _DETAIL_KM:
                    territories.append(Territory(name, piece, bool(in_region_2), is_shipped, error_km))

    close = any(item.area.distance(STATION) < item.error_km for item in territories)
    placed = station.administration or _nearest(yours, 0) or _nearest(shipped, 0)
    hosts = [name for name in own[1:] if name not in yours and name not in replaced]
    foreign = [name for name in shipped if name in replaced and not {name, _administration(name)} & unjudged]
    beyond_yours = searched - covered.simplify(0.1).buffer(SHIPPED_ERROR_KM) if foreign else searched
    return Neighbourhood(
        own[0] if own else "",
        close and not station.administration,
        territories,
        bool(own) and not placed,
        hosts[0] if hosts else "",
        [name for name in foreign if shipped[name].intersects(beyond_yours)],
    )
