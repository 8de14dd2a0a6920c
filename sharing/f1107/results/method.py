"""The steps and assumptions that the three studies share."""

from sharing.f1107.results.notices import LINEAR_UP_TO_DB, RAIN_FROM_GHZ
from sharing.model.study import Step

RECEIVER = (
    Step(
        "Annex 1 §2, Appendix 2",
        "Every satellite in view radiates at the mask. θ is its arrival angle and φ its angle off the antenna's "
        "axis; for a hub, φ is the difference in elevation. The Earth is a sphere of 6378 km, and the orbit's "
        "radius is 42 164 km.",
        "I = Σ pfd(θ) · G(φ) · (λ²/4π) / (feeder loss · gas loss(θ) · rain fade(θ, φ))\n"
        "N = k · 290 K · 1 MHz · noise figure",
    ),
    Step(
        "Annex 1 §9.3",
        "For an inclined orbit, the receiver is also moved north and south by the inclination, and each satellite "
        "counts with the highest of its three values.",
    ),
    Step(
        "Annex 1 §§1-3",
        "The fractional degradation in performance (FDP) is the share by which outage grows. It holds where "
        "multipath, not rain, dominates fading, and while the receiver stays linear. The formulas for one hop "
        "with diversity are those of F.1108.",
        "one hop:  FDP = z,  where z = I/N\n"
        "switched diversity:  2z + z²      combining:  2z + 1.5z²\n"
        "a route of n receivers:  FDP = Σ z / n",
    ),
)

STATISTICS = Step(
    "Annex 1 §9.1, Appendix 1 §§3-4",
    "Values are ranked from the highest, and rank j of J stands at 100 j/J %. A criterion is met when no more than "
    "the allowed share exceeds it. Section 9.1 pairs −6 dB with an FDP of 15 %, a misprint for 25 %.",
    "reduction = I/N at the allowed share − criterion\nreduction = 10 log(FDP at the allowed share / criterion)",
)

INTERVALS = Step(
    "Not in the Recommendation",
    "Confidence intervals are at 95 %. Receivers of one route are alike, so routes are the independent samples. A "
    "share has Wilson's interval on the effective sample size, found from the scatter between routes. A level has "
    "the levels at the two ends of its share's interval.",
)

ASSUMPTIONS = (
    "The equations were rebuilt from the Recommendation's definitions. It has no worked example to compare with.",
    "The receivers' default figures are examples, not F.758 values.",
    "A mask in another bandwidth is scaled to 1 MHz as for a flat spectrum.",
    "Between two ranks, the level at a share is the higher one. With diversity, the mask reduction solves the "
    "diversity formula for I/N.",
    "With refraction, the apparent elevation sets the pfd, the gas loss and the off-axis angle. The greatest and "
    "least bending use the horizon of the mean atmosphere, and their fits are continued above 8°.",
    f"The warnings about rain and linearity appear above {RAIN_FROM_GHZ} GHz and above an I/N of "
    f"{LINEAR_UP_TO_DB} dB. Both figures are ours.",
    "Section 8 cites Annex 1 of 'F.669' for rippled side lobes; it is taken to mean F.1245.",
)
