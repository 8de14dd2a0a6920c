"""The satellites of a sum, and the figure of eight that an inclined one traces."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Link
from sharing.radio.pfd_masks import Mask
from sharing.radio.units import Floats, floats


@dataclass(frozen=True, eq=False)
class Satellites:
    """One entry a satellite. `mask` is its place in `own_masks`, or −1 for the link's; `offset_db` raises either."""

    longitude_deg: Floats
    inclination_deg: Floats
    offset_db: Floats
    mask: NDArray[np.intp]
    name: NDArray[np.str_]
    own_masks: tuple[Mask, ...] = ()

    @classmethod
    def alike(cls, longitude_deg: Floats, inclination_deg: float = 0) -> Self:
        count = longitude_deg.size
        inclinations_deg = np.full(count, float(inclination_deg))
        return cls(longitude_deg, inclinations_deg, np.zeros(count), np.full(count, -1), np.full(count, ""))

    def __len__(self) -> int:
        return self.longitude_deg.size

    def __getitem__(self, rows: NDArray[Any]) -> Self:
        columns = ("longitude_deg", "inclination_deg", "offset_db", "mask", "name")
        return replace(self, **{column: getattr(self, column)[rows] for column in columns})

    @property
    def most_inclined_deg(self) -> float:
        return float(self.inclination_deg.max(initial=0))

    def groups(self, link: Link) -> Iterator[tuple[Link, NDArray[np.intp]]]:
        """The rows that share a mask and are all inclined or all not, each with the link for them."""
        for mask in np.unique(self.mask):
            masked = link if mask < 0 else replace(link, mask=self.own_masks[mask])
            for is_inclined in (False, True):
                if (rows := np.flatnonzero((self.mask == mask) & ((self.inclination_deg > 0) == is_inclined))).size:
                    yield replace(masked, follows_track=link.follows_track and is_inclined), rows


def track_point_deg(inclination_deg: Floats, argument_rad: Floats) -> tuple[Floats, Floats]:
    """The latitude beneath a satellite at this argument of latitude, and how far east of its slot it then is."""
    inclination = np.radians(inclination_deg)
    latitude = np.arcsin(np.sin(inclination) * np.sin(argument_rad))
    east = np.arctan2(np.cos(inclination) * np.sin(argument_rad), np.cos(argument_rad)) - argument_rad
    return floats(np.degrees(latitude)), floats((np.degrees(east) + 180) % 360 - 180)
