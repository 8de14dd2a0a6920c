"""Flight tracks in GPX, KML and IGC, as rows under the standard column names."""
