"""The steps and assumptions that the three studies share."""

from sharing.f1107.results.notices import LINEAR_UP_TO_DB, RAIN_FROM_GHZ
from sharing.f1107.scenario.inputs import ScenarioInputs, satellites_move
from sharing.model.result import figure_text
from sharing.model.study import Remark, Step

RECEIVER = (
    Step(
        "Annex 1 §2, Appendix 2",
        "Every satellite in view radiates at its mask. The Earth is a sphere of 6378 km, and the orbit's radius is "
        "42 164 km.",
        latex=(
            r"I = \sum_{\mathrm{satellites}} \frac{\mathrm{pfd}(\theta)\, G(\varphi)}"
            r"{L_f\, L_g(\theta)\, L_r(\theta, \varphi)} \cdot \frac{\lambda^2}{4\pi}",
            r"N = k\, T_0\, B\, F",
        ),
        symbols={
            r"\theta": "the satellite's arrival angle",
            r"\varphi": "its angle off the antenna's axis; for a hub, the difference in elevation",
            r"\mathrm{pfd}": "the mask, W/m² in 1 MHz",
            "G": "the antenna's gain",
            "L_f, L_g, L_r": "the losses in the feeder, by gases and by rain",
            r"\lambda": "the wavelength, m",
            r"k\, T_0\, B": "thermal noise at 290 K in 1 MHz, W",
            "F": "the noise figure",
        },
    ),
    Step(
        "Annex 1 §9.3",
        "For an inclined orbit, the receiver is also moved north and south by the inclination, and each satellite "
        "counts with the highest of its three values. Beyond the Recommendation, it can count instead at the worst "
        "point of its daily track, eccentricity included, by a bound that leaves each sum at most 0.1 dB short. "
        "Either way all satellites are at their worst at once.",
        latex=(r"\delta = \arcsin(\sin i\, \sin u)", r"\Delta = \mathrm{atan2}(\cos i\, \sin u,\ \cos u) - u"),
        symbols={
            "i": "the inclination",
            "u": "the argument of latitude, once round in a day",
            r"\delta": "the latitude beneath the satellite",
            r"\Delta": "how far east of its slot it stands",
        },
        when=satellites_move,
    ),
    Step(
        "Annex 1 §§1-3",
        "The fractional degradation in performance (FDP) is the share by which outage grows. It holds where "
        "multipath, not rain, dominates fading, and while the receiver stays linear. The formulas for one hop "
        "with diversity are those of F.1108.",
        latex=(
            r"\mathrm{FDP}_{\mathrm{hop}} = z = I/N",
            r"\mathrm{FDP}_{\mathrm{diversity}} = 2z + c\, z^2",
            r"\mathrm{FDP}_{\mathrm{route}} = \frac{1}{n} \sum_{k=1}^{n} z_k",
            r"P = P_0\, (1 + \mathrm{FDP})",
        ),
        symbols={
            "c": "1 for switched diversity, 1.5 for combining",
            "n": "the route's receivers in one direction",
            "P_0, P": "its outage without and with interference",
        },
    ),
)

STATISTICS = Step(
    "Annex 1 §9.1, Appendix 1 §§3-4",
    "Values are ranked from the highest, and rank j of J stands at 100 j/J %. A criterion is met when no more than "
    "the allowed share exceeds it. Section 9.1 pairs −6 dB with an FDP of 15 %, a misprint for 25 %. The margin is "
    "how far the mask may rise until one more than the allowed number exceeds a criterion. The permitted change is "
    "the least such margin under the alternatives to every assumption.",
    latex=(r"R_{I/N} = (I/N)_p - (I/N)_c", r"R_{\mathrm{FDP}} = 10 \log(\mathrm{FDP}_p / \mathrm{FDP}_c)"),
    symbols={"R": "the mask reduction, dB", "p": "marks the value at the allowed share", "c": "marks the criterion"},
)

INTERVALS = Step(
    "Not in the Recommendation",
    "Confidence intervals are at 95 %. Receivers of one route are alike, so routes are the independent samples. A "
    "share has Wilson's interval on the effective sample size, found from the scatter between routes. A level has "
    "the levels at the two ends of its share's interval.",
)


def provisions(inputs: ScenarioInputs) -> tuple[str, ...]:
    """Say for a report which criteria are applied, and what standing they have."""
    criteria = []
    if inputs.judge != "routes":
        level = f"{figure_text(inputs.i_over_n_criterion_db)} dB"
        criteria.append(f"I/N may exceed {level} at no more than {inputs.stations_allowed_percent:g} % of receivers")
    if inputs.judge != "stations":
        level = f"{inputs.fdp_criterion_percent:g} %"
        share = f"{inputs.routes_allowed_percent:g} % of routes"
        criteria.append(f"the fractional degradation in performance (FDP) may exceed {level} on no more than {share}")
    return (
        f"Annex 1 §9.1 and Appendix 1 §4: {', and '.join(criteria)}. The Recommendation gives a method, and its "
        "criteria are examples, not regulatory limits. Every satellite is taken to radiate at its pfd mask.",
    )


ASSUMPTIONS = (
    "The equations were rebuilt from the Recommendation's definitions. It has no worked example to compare with.",
    Remark(
        "The receivers' default figures are examples, not F.758 values.",
        lambda inputs: any(map(inputs.is_assumed, ("gain_dbi", "feeder_loss_db", "noise_figure_db"))),
    ),
    "The Earth is smooth: terrain and buildings shield no receiver from a low satellite.",
    "A mask in another bandwidth is scaled to 1 MHz as for a flat spectrum.",
    "Between two ranks, the level at a share is the higher one.",
    Remark("With diversity, the mask reduction solves its formula for I/N.", lambda inputs: inputs.diversity != "none"),
    Remark(
        "With refraction, the apparent elevation sets the pfd, the gas loss and the off-axis angle. The greatest and "
        "least bending use the horizon of the mean atmosphere, and their fits are continued above 8°.",
        lambda inputs: inputs.refraction != "none",
    ),
    Remark(
        f"The warnings about rain and linearity appear above {RAIN_FROM_GHZ} GHz and above an I/N of "
        f"{LINEAR_UP_TO_DB} dB. Both figures are assumed.",
        lambda inputs: (inputs.frequencies_ghz() > RAIN_FROM_GHZ).any(),
    ),
    Remark(
        "Section 8 cites Annex 1 of 'F.669' for rippled side lobes; it is taken to mean F.1245.",
        lambda inputs: inputs.pattern == "f1245-annex1",
    ),
)
