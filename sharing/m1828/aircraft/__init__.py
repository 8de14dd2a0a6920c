"""One aircraft, at one height and attitude, against Annex 1's limits."""
