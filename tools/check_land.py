"""Measure the shipped borders against OpenStreetMap's, and check every town of GeoNames against its country.

Run it after tools/build_land.py, with the same packages and folder.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.geo.land import area_at, areas_in, on_land
from sharing.geo.plane import Plane
from tools import land_sources
from tools.build_land import stage, zones
from tools.land_shapes import tile_box
from tools.land_sources import Namer

KM_PER_DEG = 111.2
STEP_DEG = 0.02


def _shared_lines(areas: list[BaseGeometry]) -> np.ndarray:
    """The ends of the segments that two areas both have."""
    rings = shapely.get_rings(shapely.get_parts(areas))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    ends = np.sort(np.column_stack([(z := points @ (1, 1j))[:-1], z[1:]])[np.diff(ring) == 0], axis=1)
    segments, counts = np.unique(ends.view(float), axis=0, return_counts=True)
    return np.reshape(segments[counts > 1], (-1, 2, 2))


def border_errors_km(folder: Path, namer: Namer) -> np.ndarray:
    """From points evenly spread along the source's land borders, unsimplified, to the shipped ones."""
    errors = []
    for corner, shapes in zones(folder).items():
        named = defaultdict(list)
        for zone, shape in shapes:
            named[namer.by_zone[zone]].append(shape)
        if len(named) < 2 or corner[0] < -60:
            continue
        ends = _shared_lines([shapely.union_all(parts) for parts in named.values()])
        stretch = np.array([np.cos(np.radians(corner[0] + 2.5)), 1])
        along = np.append(0, np.linalg.norm((ends[:, 1] - ends[:, 0]) * stretch, axis=1).cumsum())
        at = np.arange(STEP_DEG / 2, along[-1], STEP_DEG)
        index = np.searchsorted(along, at) - 1
        share = ((at - along[index]) / np.diff(along)[index])[:, None]
        points = (1 - share) * ends[index, 0] + share * ends[index, 1]
        points = points[on_land(points[:, 1], points[:, 0])]
        if len(points):
            shipped = _shared_lines(list(areas_in(tile_box(corner)).values()))
            tree = shapely.STRtree(np.asarray(shapely.linestrings(shipped * stretch)))
            found = tree.query_nearest(shapely.points(points * stretch), return_distance=True, all_matches=False)[1]
            errors.append(found * KM_PER_DEG if len(shipped) else np.full(len(points), np.inf))
    return np.concatenate(errors)


def check_towns(namer: Namer) -> None:
    towns = sorted(land_sources.towns(), key=lambda town: -town["population"])
    found = area_at([town["latitude"] for town in towns], [town["longitude"] for town in towns])
    astray = defaultdict(list)
    for town, name in zip(towns, found, strict=True):
        if name != (expected := namer.by_code[town["countrycode"]]):
            astray[expected, name].append(town)
    print(f"{len(towns)} towns; {sum(map(len, astray.values()))} lie outside their country. Farther than 1 km:")
    far = 0
    for (expected, name), listed in sorted(astray.items(), key=lambda item: item[0][::-1]):
        texts = []
        for town in sorted(listed, key=lambda town: (town["latitude"], town["longitude"])):
            window = Plane(town["latitude"], town["longitude"]).window(1)
            if expected not in areas_in(window):
                texts.append(f"{town['name']} {town['latitude']:.3f},{town['longitude']:.3f}")
        far += len(texts)
        if texts:
            print(f"{expected}, drawn in {name or 'the sea'} ({len(texts)}): {'; '.join(texts[:8])}")
    print(f"{far} in all")


def main() -> None:
    parser = argparse.ArgumentParser(description="Check the shipped borders and coasts.")
    parser.add_argument("folder", type=Path, help="as for tools.build_land")
    folder = parser.parse_args().folder
    namer = stage(folder, "names", lambda: Namer(folder))
    check_towns(namer)
    errors_m = 1e3 * border_errors_km(folder, namer)
    percentiles = ", ".join(f"{p} % within {np.percentile(errors_m, p, method='higher'):.0f} m" for p in (50, 95, 99))
    print(f"{len(errors_m)} points on land borders: {percentiles}; {100 * np.mean(errors_m <= 300):.2f} % within 300 m")


if __name__ == "__main__":
    main()
