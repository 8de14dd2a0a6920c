"""Aircraft along their tracks: margins, the footprint on the ground, and how they share the spectrum."""

from sharing.m1828.flight.study import STUDY

__all__ = ["STUDY"]
