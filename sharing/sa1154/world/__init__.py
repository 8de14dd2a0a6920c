"""Annex 1's aggregate interference, with people where they live."""
