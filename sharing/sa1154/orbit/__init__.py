"""Annex 2 §3: terminals at known places against a spacecraft, a relay and an earth station, over time."""
