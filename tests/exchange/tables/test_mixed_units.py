import pytest

import sharing


@pytest.mark.slow
def test_a_row_whose_frequency_may_be_in_another_unit_withholds_the_pass(tmp_path):
    rows = [
        "lat,lon,azimuth,frequency,eirp_dbw,bandwidth_mhz",
        *["48.5,7,270,21700,-30,28"] * 2,
        "48.5,7.7,90,21.7,50,28",
    ]
    (path := tmp_path / "list.csv").write_text("\n".join(rows))
    verdict = sharing.run("bo1898.border", stations=path).verdict
    assert verdict.text.startswith("Passes only if every 'frequency' is in MHz")
