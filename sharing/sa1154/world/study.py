"""Annex 1's aggregate interference, with people where they live."""

from sharing.geo.population import CREDIT
from sharing.model.study import Preset, Step, Study
from sharing.sa1154.world.inputs import WorldInputs
from sharing.sa1154.world.report import compute

STUDY = Study(
    "sa1154.world",
    "Real population",
    "With people where they really live, where and for how long does a dense mobile system exceed the criterion?",
    WorldInputs,
    compute,
    method=(
        Step(
            "Annex 1 §5.1.1",
            "Annex 1's integral becomes a sum over the half-degree cells whose centres the spacecraft sees. A cell "
            "holds N people at range d; s of them subscribe and a of those transmit, with e.i.r.p. E, spread over "
            "the service bandwidth Bm.",
            "I = Σ N s a E / Bm · (c / 4π d f)² / L\nd² = h² + 2 R (R + h) (1 − cos γ),  cos γ ≥ R / (R + h)",
        ),
        Step(
            "recommends 1",
            "The sum is made above every whole degree of latitude and longitude. In the long run a circular orbit "
            "visits all longitudes equally, and its inclination i sets the time at each latitude.",
            "share of time south of φ = ½ + arcsin(sin φ / sin i) / π",
        ),
    ),
    assumptions=(
        f"{CREDIT} Rural people are thereby counted in the listed towns, and a region's share of its country can be "
        "wrong by a factor of two.",
        "Subscribers and activity are the same in every country and at every hour. Annex 1's worst-case increases "
        "for peak traffic and top power are not added; its dense-area increase is what the map replaces.",
        "The receiver has 0 dBi in all directions, as in Tables 2 and 4; a relay's narrow beam is not modelled.",
        "Each level is a mean over many units a channel, as in Annex 1. It does not scale down to a sparse system.",
        "The ground track does not repeat.",
    ),
    presets=(
        Preset("Indoor units under a 750 km polar orbit", {"unit": "indoor", "altitude_km": 750}, featured=True),
        Preset("Outdoor units under a 29° orbit", {"unit": "outdoor", "inclination_deg": 29}),
        Preset(
            "Geostationary, 10° W",
            {"altitude_km": 36000, "inclination_deg": 0, "latitude_deg": 0, "longitude_deg": -10},
        ),
        Preset("Uniform, as in Table 2", {"population": "uniform"}),
    ),
    seconds=lambda inputs: 0.4 + min(inputs.altitude_km / 10_000, 0.8),
)
