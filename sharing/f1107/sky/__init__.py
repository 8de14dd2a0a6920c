"""The satellites, as seen from the ground."""
