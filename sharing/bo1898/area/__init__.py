"""The permitted e.i.r.p. of a station at each place of an area, which is the border study run over a grid."""
