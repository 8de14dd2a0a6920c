"""The protection zone round a transmitting earth station (Annex 1 §5.1.2), by P.452."""

from sharing.model import propagation
from sharing.model.study import Preset, Step, Study
from sharing.sa1154.zone.inputs import CLAUSE, DENSITY_UNIT, ZoneInputs
from sharing.sa1154.zone.report import PRINTED_ZONE_KM, compute

__all__ = ["DENSITY_UNIT", "PRINTED_ZONE_KM", "STUDY", "ZoneInputs"]

STUDY = Study(
    "sa1154.zone",
    "Protection zone",
    "How far from a transmitting earth station do mobiles suffer interference?",
    ZoneInputs,
    compute,
    method=(
        Step(
            f"{CLAUSE}, Figure 2",
            "The dish follows Radio Regulations Appendix 8. φ is the angle from its axis to each path's horizon.",
            "Gmax = 20 log(D/λ) + 7.7\nE = e.i.r.p. − Gmax + G(φ) − 10 log(max(B / 4 kHz, 1))",
        ),
        propagation.P452_STEP,
        Step(CLAUSE, "The zone is where a mobile receives more than it tolerates.", "I = E − Lb(p) + Gmobile"),
    ),
    assumptions=(
        "The text names no propagation model, time percentage, heights or mobile gain: all are ours.",
        "A tracking dish is taken to face each bearing at its lowest elevation all the time, so the zone is an "
        "envelope. The time percentage is that of propagation alone.",
        *propagation.MAP_ASSUMPTIONS,
        *propagation.P452_ASSUMPTIONS,
    ),
    presets=(
        Preset("The 15 m station at 78 dBW", {"diameter_m": 15, "eirp_dbw": 78}),
        Preset("Median propagation", {"time_percent": 50}),
        Preset(
            "A fixed dish on a coast",
            {"latitude_deg": 50.05, "longitude_deg": -5.18, "azimuth_deg": 110},
            featured=True,
        ),
    ),
    seconds=lambda inputs: 2 + 6 * min(inputs.radius_km / 100, 2) if inputs.terrain else 0.7,
)
