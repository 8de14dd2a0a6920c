"""Rebuild data/terrain/geoid.npz from EGM96, and print the error that thinning it causes.

apt-get download proj-data && dpkg -x proj-data_*.deb proj
python -m tools.build_geoid proj/usr/share/proj/egm96_15.gtx
"""

import argparse
from pathlib import Path

import numpy as np

from sharing.geo.geoid import GEOID_FILE, geoid_height_m

HEADER_BYTES = 40
ROWS = 721  # a quarter of a degree apart, from 90° S
COLUMNS = 1440  # from 180° W


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the shipped geoid.")
    parser.add_argument("gtx", type=Path, help="egm96_15.gtx of Debian's package proj-data")
    source_m = np.fromfile(parser.parse_args().gtx, ">f4", offset=HEADER_BYTES).reshape(ROWS, COLUMNS)

    # Keep every second point, from 90° N and from 0° E round to 360°.
    from_greenwich_m = np.roll(source_m[::-1], COLUMNS // 2, axis=1)
    thinned_m = np.column_stack([from_greenwich_m, from_greenwich_m[:, 0]])[::2, ::2]
    heights_dm = np.round(10 * thinned_m).astype(np.int16)
    np.savez_compressed(GEOID_FILE, steps_dm=np.diff(heights_dm, axis=1, prepend=np.int16(0)))

    error_m = geoid_height_m(np.linspace(-90, 90, ROWS)[:, None], np.arange(COLUMNS) / 4 - 180) - source_m
    print(f"Error: {np.sqrt(np.mean(error_m**2)):.2f} m rms, {np.abs(error_m).max():.1f} m at worst")


if __name__ == "__main__":
    main()
