"""From candidate places to the worst one, by ever finer steps round the best of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.geo.coverage import Paths
from sharing.geo.plane import cartesian_km
from sharing.radio.units import Floats

Judge = Callable[[Floats, Floats], Paths]

_STENCIL = np.array([(across, along) for across in (-1, -0.5, 0, 0.5, 1) for along in (-1, -0.5, 0, 0.5, 1)]).T
_BLANKET = np.array(np.meshgrid(np.linspace(-1, 1, 15), np.linspace(-1, 1, 11))).reshape(2, -1) * [[0.6], [0.018]]
_SHRINKING = 0.4


@dataclass(frozen=True)
class Place:
    azimuth_deg: float
    distance_km: float
    gain_dbi: float
    loss_db: float

    @property
    def net_db(self) -> float:
        return self.gain_dbi - self.loss_db


@dataclass(frozen=True)
class Effort:
    """`starts` says how many places go on to each round, and `slack_db` how far behind they may be in the first.

    The first round steps this many degrees to each side, and this share of the distance along the path.
    """

    starts: Sequence[int]
    slack_db: float
    aside_deg: float = 0.5
    along: float = 0.02


def joined(parts: Sequence[Paths]) -> Paths:
    return Paths(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def chosen(paths: Paths, which: NDArray[np.bool_]) -> Paths:
    return Paths(*(values[which] for values in vars(paths).values()))


def strongest(paths: Paths) -> Place:
    index = paths.net_db.argmax()
    return Place(*(float(values[index]) for values in vars(paths).values()))


def apart(paths: Paths, most: int, least_db: float, spacing: float) -> Floats:
    """The best few places, none nearer to another than this share of its distance."""
    order = np.argsort(-paths.net_db)[: max(1, np.count_nonzero(paths.net_db >= least_db))]
    places = np.array([paths.azimuth_deg, paths.distance_km])[:, order]
    east, north = cartesian_km(*places)
    free, taken = np.ones(len(order), bool), list[int]()
    while free.any() and len(taken) < most:
        taken.append(best := int(free.argmax()))
        free &= np.hypot(east - east[best], north - north[best]) > spacing * places[1, best]
    return places[:, taken]


def blanketed(judge: Judge, onto: Callable[[Floats], Floats], paths: Paths, most: int, least_db: float) -> Paths:
    """With a grid of 0.6° by 1.8 % round the best few. In a shadow the level jumps, and small steps miss its peaks."""
    azimuth, distance = apart(paths, most, least_db, 0.02)[..., None]
    places = onto(np.array([(azimuth + _BLANKET[0]).ravel() % 360, (distance * (1 + _BLANKET[1])).ravel()]))
    return joined([paths, judge(*places)]) if places.size else paths


def refined(judge: Judge, onto: Callable[[Floats], Floats], paths: Paths, effort: Effort, floor_db: float) -> Paths:
    """These paths and all those tried round them. `onto` keeps places in the area; `floor_db` is the level to beat."""
    for done, most in enumerate(effort.starts):
        scale = _SHRINKING**done
        least_db = max(paths.net_db.max(), floor_db) - effort.slack_db * np.sqrt(scale)
        if paths.net_db.max() < least_db:
            break
        azimuth, distance = apart(paths, most, least_db, scale * effort.along)[..., None]
        azimuth = (azimuth + scale * effort.aside_deg * _STENCIL[0]) % 360
        distance = distance * (1 + scale * effort.along * _STENCIL[1])
        if (places := onto(np.array([azimuth.ravel(), distance.ravel()]))).size:
            paths = joined([paths, judge(*places)])
    return paths
