"""The pfd limit, derived as in Annex 1."""

import math

import pandas as pd

from sharing.bo1898.criterion import PFD_UNIT
from sharing.bo1898.limit.inputs import LimitInputs
from sharing.model.published import check_values
from sharing.model.result import Heading, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.units import isotropic_area_db_m2, noise_dbw

# BO.1900's slope starts at 95/(D/λ), here for its smallest dish, and ends at the −5 dBi plateau.
SLOPE_DEG = (95 / 32, 10 ** (34 / 25))


_SENSITIVITY = {
    "input": Heading("Assumption", words={key: item.label for key, item in LimitInputs.described().items()}),
    "factor": Heading("Multiplied by", decimals=2),
    "input_value": Heading("Its value"),
    "pfd_limit_dbw_m2_mhz": Heading("Pfd limit", PFD_UNIT, 1),
    "change_db": Heading("Change", "dB", 1),
}


def _lines(inputs: LimitInputs) -> list[tuple[str, str, str, float]]:
    noise = noise_dbw(inputs.noise_temperature_k, 1e6)
    aggregate = 10 * math.log10(inputs.noise_increase_percent / 100)
    single = aggregate - 10 * math.log10(inputs.interferers)
    gain = 29 - 25 * math.log10(inputs.off_axis_deg)
    area = gain + isotropic_area_db_m2(inputs.frequency_ghz)
    return [
        ("noise_power", f"Noise power at {inputs.noise_temperature_k:g} K", "dB(W/MHz)", noise),
        ("aggregate_i_over_n", f"I/N for a {inputs.noise_increase_percent:g} % noise increase", "dB", aggregate),
        ("single_i_over_n", f"I/N for one of {inputs.interferers:g} interferers", "dB", single),
        ("gain", f"Gain {inputs.off_axis_deg:g} degrees off axis", "dBi", gain),
        ("effective_area", f"Effective area at {inputs.frequency_ghz:g} GHz", "dB(m2)", area),
        ("pfd_limit", "Pfd limit for one station", "dB(W/(m2 MHz))", noise + single - area),
    ]


def limit_dbw_m2_mhz(inputs: LimitInputs) -> float:
    return _lines(inputs)[-1][-1]


def _sensitivity(inputs: LimitInputs) -> pd.DataFrame:
    """The limit as each assumption alone goes from half to twice its value."""
    rows = []
    for key in inputs.variables():
        value = getattr(inputs, key)
        for factor in (0.5, 0.8, 1.0, 1.25, 2.0):
            limit = limit_dbw_m2_mhz(inputs.model_copy(update={key: value * factor}))
            rows.append((key, factor, value * factor, limit))
    frame = pd.DataFrame(rows, columns=["input", "factor", "input_value", "pfd_limit_dbw_m2_mhz"])
    frame = frame[(frame["input"] != "interferers") | (frame["input_value"] >= 1)].reset_index(drop=True)
    return frame.assign(change_db=frame["pfd_limit_dbw_m2_mhz"] - limit_dbw_m2_mhz(inputs))


def compute(inputs: LimitInputs, _progress: Progress) -> Result[None]:
    summary = summary_frame(_lines(inputs))
    value = dict(zip(summary["row"], summary["value"], strict=True))
    published = not inputs.changed()
    notices = []
    if not SLOPE_DEG[0] <= inputs.off_axis_deg <= SLOPE_DEG[1]:
        text = (
            f"29 − 25 log φ holds only on the side-lobe slope, about {SLOPE_DEG[0]:.1f}° to "
            f"{SLOPE_DEG[1]:.1f}° (BO.1900). At {inputs.off_axis_deg:g}° it is not a real dish's gain."
        )
        notices.append(Notice("warning", text))
    if not 21.4 <= inputs.frequency_ghz <= 22:
        notices.append(Notice("warning", "The frequency is outside BO.1898's band, 21.4-22 GHz."))
    origin = "The Recommendation's assumptions give" if published else "These assumptions give"
    return Result(
        Verdict(
            "info",
            f"{origin} a limit of {figure_text(value['pfd_limit'])} {PFD_UNIT} for one terrestrial station.",
        ),
        (
            Headline("Pfd limit", value["pfd_limit"], PFD_UNIT),
            Headline("Receiver noise", value["noise_power"], "dB(W/MHz)"),
            Headline("I/N for one station", value["single_i_over_n"], "dB"),
            Headline("Effective area", value["effective_area"], "dB(m²)"),
        ),
        (
            Sheet(
                "summary",
                "The limit, line by line",
                summary,
                "Full precision is kept between steps; the printed, rounded terms sum to −120.3.",
                checks=check_values("BO.1898", summary),
                judged=published,
            ),
            Sheet("sensitivity", "Sensitivity to each assumption", _sensitivity(inputs), columns=_SENSITIVITY),
        ),
        tuple(notices),
        detail=None,
    )


STUDY = Study(
    "bo1898.limit",
    "The limit",
    "What pfd from one terrestrial station can a broadcasting-satellite receiver tolerate?",
    LimitInputs,
    compute,
    method=(
        Step(
            "Annex 1 eq. (2)",
            "The receiver's noise in 1 MHz.",
            latex=(r"P_n = 10 \log (k T \cdot 10^6)",),
            symbols={"P_n": "noise power, dB(W/MHz)", "k": "Boltzmann's constant, J/K", "T": "noise temperature, K"},
        ),
        Step(
            "Annex 1, Note 2",
            "Equal interferers share the allowed noise increase.",
            latex=(r"I/N = 10 \log \frac{\Delta T}{T} - 10 \log n",),
            symbols={
                "I/N": "interference to noise for one station, dB",
                r"\Delta T / T": "the allowed noise increase",
                "n": "equal interferers",
            },
        ),
        Step(
            "Annex 1 eqs. (3), (4)",
            "The dish's effective area toward the interferer.",
            latex=(r"G = 29 - 25 \log \varphi", r"S = G + 10 \log \frac{\lambda^2}{4 \pi}"),
            symbols={
                "G": "gain toward the interferer, dBi",
                r"\varphi": "off-axis angle, degrees",
                "S": "effective area, dB(m²)",
                r"\lambda": "wavelength, m",
            },
        ),
        Step(
            "recommends 1, Note 4",
            "The result may serve as a hard limit or as a coordination threshold.",
            latex=(r"\mathrm{pfd} = P_n + I/N - S",),
            symbols={r"\mathrm{pfd}": f"the limit, {PFD_UNIT}"},
        ),
    ),
    assumptions=("The range in which the gain formula holds is taken from BO.1900, for its smallest dish.",),
    presets=(
        Preset("A dish 20° from the interferer", {"off_axis_deg": 20}),
        Preset("One interferer takes the whole allowance", {"interferers": 1}, featured=True),
    ),
)
