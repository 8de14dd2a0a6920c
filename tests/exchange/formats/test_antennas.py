"""NSMA and Planet files. The samples are synthetic, with gains that can be worked out by eye."""

import numpy as np
import pytest

from sharing.model.tables import Column, TableSpec
from tests.exchange.support import PATTERN, columns, notes, refusal

ELEVATION = TableSpec(
    (Column("elevation_deg", "deg", -90, 90), Column("gain_dbi", "dBi", -100, 80)), "", 4000, antenna="elevation"
)


def planet(gain="GAIN 15 dBi"):
    """Horizontally 0.1 dB a degree to the right and 0.2 to the left; vertically 0.5 from a beam 6° down."""
    horizontal = [f"{a} {0.1 * a if a <= 180 else 0.2 * (360 - a):.1f}" for a in range(360)]
    vertical = [f"{a}\t{min(0.5 * abs((a + 174) % 360 - 180), 40):.1f}" for a in range(360)]
    return "\n".join(["NAME Panel", gain, "TILT 6", "HORIZONTAL 360", *horizontal, "VERTICAL 360", *vertical, ""])


def cut(plane, polarization, *points):
    lines = [f"PATCUT:,{plane}", f"POLARI:,{polarization}", f"NUPOIN:,{len(points)}", "FSTLST:,-180,180"]
    return "\n".join(lines + [f"{angle},{level}," for angle, level in points]) + "\n"


def nsma(*cuts, units="DBI/DBR"):
    head = f"REVNUM:,NSMA WG16.99.050\nGUNITS:,{units}\nMDGAIN:,40.0 ! mid-band\nPATFRE:,7000\n"
    return head + "".join(cuts) + "ENDFIL:,EOF\n"


HH = cut("AZ", "H/H", (-180, -60), (-10, -20), (0, 0), (10, -30), (180, -60))
VV = cut("AZ", "V/V", (-180, -55), (-10, -30), (0, 0), (10, -30), (180, -55))
HV = cut("AZ", "H/V", (-180, -1), (180, -1))
OLD = "Maker\nDish\nNONE\nNONE\nNONE\n01/31/96\n0001\n6525-6875\n40.0\n1.5\n"
OLD += "HH 3\n-180 -60\n0 0\n180 -50\nHV 2\n-180 0\n180 0\n"


def gains(content, spec, *angles):
    return np.interp(angles, *columns(content, spec).values()).tolist()


@pytest.mark.parametrize(("gain", "peak"), [("GAIN 15 dBi", 15), ("GAIN 15 dBd", 17.15), ("gain 15,0", 17.15)])
def test_planet_vertical_angles_run_downward(gain, peak):
    assert gains(planet(gain), ELEVATION, -6, 0, 6, -90) == pytest.approx([peak, peak - 3, peak - 6, peak - 40])


def test_planet_off_axis_takes_the_highest_side_and_plane():
    assert gains(planet(), PATTERN, 0, 6, 90, 180) == [15, 15, 6, -3]
    assert "highest gain of 2 cut(s) (horizontal, vertical)" in notes(planet(), PATTERN)


@pytest.mark.parametrize(
    "content",
    [planet().replace(".", ","), planet().replace("\n", "\r\n").encode("utf-16"), planet().replace("\n", "\r")],
    ids=["commas", "utf-16", "cr"],
)
def test_planet_as_saved(content):
    assert columns(content, PATTERN) == columns(planet(), PATTERN)


def test_nsma_takes_the_highest_co_polar_gain():
    content = nsma(HH, HV, VV)
    assert columns(content, PATTERN) == {"off_axis_deg": [0, 10, 180], "gain_dbi": [40, 20, -15]}
    assert "1 cross-polar cut(s) not used" in notes(content, PATTERN)


@pytest.mark.parametrize(("units", "peak"), [("DBD/DBR", 42.15), ("DBI/DBI", 0), ("DBI/DBD", 2.15)])
def test_nsma_units(units, peak):
    assert gains(nsma(HH, units=units), PATTERN, 0) == [peak]


def test_nsma_elevation_runs_upward_and_the_back_counts():
    vertical = cut("EL", "V/V", (-180, -30), (-90, -40), (-4, 0), (4, -10), (90, -40), (150, -5), (180, -30))
    assert gains(nsma(HH, vertical), ELEVATION, -4, 4, 30) == [40, 30, 35]


def test_nsma_steps_short_cuts_and_several_frequencies():
    steps = cut("AZ", "H/H", (0, 0), (20, -30), (20, -50), (180, -50))
    content = nsma(steps, "PATFRE:,8000\n", cut("EL", "H/H", (-5, -2), (0, 0), (5, -3)))
    assert gains(content, PATTERN, 5, 20, 20.01, 100) == [38, 10, -10, -10]
    assert "at 7000, 8000 MHz" in notes(content, PATTERN)


def test_the_older_nsma_form():
    assert columns(OLD, PATTERN) == {"off_axis_deg": [0, 180], "gain_dbi": [40, -10]}


@pytest.mark.parametrize(
    ("content", "spec", "message"),
    [
        (planet("COMMENT none"), PATTERN, "0 GAIN lines"),
        (planet("GAIN 15 dBx"), PATTERN, "row 2: 'GAIN 15 dBx' is not a gain"),
        (planet().rpartition("\n350")[0], PATTERN, "row 365: the cut declares 360 points but has 350"),
        (planet().replace("\n7 0.7", "\n7 x"), PATTERN, "row 12: '7 x' is not an angle and a level"),
        (planet("GAIN 150 dBi"), PATTERN, "at 0°, column gain_dbi: '150.0' is not allowed"),
        (nsma(HH, units="DBI/LIN"), PATTERN, "row 2: GUNITS 'DBI/LIN' cannot be used"),
        (nsma(HH).replace("MDGAIN", "LWGAIN"), PATTERN, "no MDGAIN"),
        (nsma(HH).replace("-20", "20"), PATTERN, "row 5: the cut has levels above 0 dB"),
        (nsma(HH).partition("10,-30")[0], PATTERN, "declares 5 points but has 3"),
        (nsma(HH), ELEVATION, "no co-polar vertical cut"),
        (nsma(cut("EL", "H/H", (-5, -2), (5, -3))), PATTERN, "must cover 0° to 180°"),
        (OLD.replace("Dish\n", ""), PATTERN, "ten lines"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_are_refused(content, spec, message):
    assert message in refusal(content, spec)


def test_an_antenna_file_is_no_list_of_sites():
    assert "is an antenna pattern" in refusal(planet())
