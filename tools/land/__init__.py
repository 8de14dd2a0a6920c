"""The parts of tools/build_land.py."""
