"""One aircraft, at one height and attitude, against Annex 1's limits."""

from sharing.m1828.aircraft.study import STUDY

__all__ = ["STUDY"]
