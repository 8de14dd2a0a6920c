"""Antenna gain patterns."""
