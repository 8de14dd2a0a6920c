"""Annex 1: dense mobile systems into spacecraft and earth stations, Tables 2 to 6."""
