"""Annex 1's limits, with Part A derived line by line, and Annex 2's e.i.r.p. masks."""
