"""The search against P.452 at every post of a real tile that lies abroad, for dishes pointing all round.

`python -m tests.benchmarks.every_post LATITUDE LONGITUDE EDITION` tries another place in the Pyrenees.
"""

import sys

import numpy as np

from sharing import api
from sharing.bo1898.border.survey import Surveyor
from sharing.geo.coverage import Coverage
from tests.benchmarks.timing import report
from tests.support import REFERENCE

TILE = REFERENCE / "terrain" / "N42E001.hgt.zip"
AZIMUTHS_DEG = range(5, 360, 15)


def site_of(station):
    inputs = api.prepare("bo1898.border", station)[1]
    return Surveyor(inputs, inputs.groups, checked=False).site(inputs.groups[0], lambda: None)


def every_post(site):
    """For each territory, its posts' azimuths and distances, and each path's takeoff angle and loss."""
    latitude, longitude = (axis.ravel() for axis in np.meshgrid(np.linspace(42, 43, 1201), np.linspace(1, 2, 1201)))
    for shape in site.within_radius:
        inside = shape.holds(latitude, longitude)
        places = site.viewpoint.places_of(latitude[inside], longitude[inside])
        # The takeoff angle stands in for the gain, so that one pass serves every dish.
        paths = Coverage(site.ground, site.parameters, lambda _, takeoff_deg: takeoff_deg, -1e3).at(
            *places[:, places[1] <= site.radius_km]
        )
        yield shape.territory, paths


def main(latitude_deg=42.36, longitude_deg=1.46, edition=14):
    if not TILE.exists():
        print("The real tiles are absent, so this is left out. Set SHARING_REFERENCE to their folder.")
        return 0
    station = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, "edition": edition, "radius_km": 100}
    station |= {"terrain": TILE, "border_error_km": 0}
    posts, milder_db = dict(every_post(site_of(station))), []
    for azimuth_deg in AZIMUTHS_DEG:
        site = site_of(station | {"azimuth_deg": azimuth_deg})
        for shape in site.within_radius:
            paths = posts[shape.territory]
            best = np.argsort(paths.loss_db - site.emission.gain_dbi(paths.azimuth_deg, paths.gain_dbi))[:200]
            exact = Coverage(site.ground, site.parameters, site.emission.gain_dbi).at(
                paths.azimuth_deg[best], paths.distance_km[best]
            )
            milder_db.append(
                exact.net_db.max() - site.worst_point(shape.as_drawn, site.emission, site.parameters)[0].net_db
            )
    print(f"{sum(len(paths.loss_db) for paths in posts.values())} posts, {len(milder_db)} searches")
    print("Milder by:", np.round(milder_db, 1).tolist())
    return 0 if report("The search is milder than the worst post by", max(milder_db), "dB", at_most=0.3) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
