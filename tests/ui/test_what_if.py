"""The values of a sweep, as they are typed."""

import pytest

from sharing.model.kinds import Number
from sharing.ui.what_if import values_of

POWER = Number(-10, 10, "dBW")


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("", ()),
        ("1, 2, 400", (1, 2, 400)),
        ("-2,5; −7", (-2.5, -7)),
        ("1 W, 10 W", (0, 10)),
        ("10 to -10 by 10", (10, 0, -10)),
        ("0 to 0,3 step 0,1", (0, 0.1, 0.2, 0.3)),
        ("1 W to 10 W", tuple(range(11))),
    ],
)
def test_a_list_or_a_range(typed, values):
    assert values_of(typed, POWER) == pytest.approx(values)


@pytest.mark.parametrize("typed", ["some", "0 to 10 by 0", "0 to 1000 by 1", "1 km, 2 km", "1 W to 9 W by 2 W"])
def test_what_cannot_be_read_is_refused(typed):
    with pytest.raises(ValueError):
        values_of(typed, POWER)
