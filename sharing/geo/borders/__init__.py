"""A user's own territories, from GeoJSON, KML, KMZ or a zipped shapefile."""

from sharing.geo.borders.features import MOST_POINTS
from sharing.geo.borders.reading import MOST_MB, SUFFIXES, Borders, borders_of, read_borders

__all__ = ["MOST_MB", "MOST_POINTS", "SUFFIXES", "Borders", "borders_of", "read_borders"]
