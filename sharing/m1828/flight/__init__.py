"""Aircraft along their tracks: margins, the footprint on the ground, and how they share the spectrum."""
