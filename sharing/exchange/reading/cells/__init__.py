"""Cells as numbers, angles, times and text, in the units that people write."""
