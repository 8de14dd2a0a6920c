"""Annex 1: dense mobile systems into spacecraft and earth stations, Tables 2 to 6."""

from sharing.sa1154.links.study import STUDY

__all__ = ["STUDY"]
