"""Stations against every other administration's territory round them (recommends 2)."""
