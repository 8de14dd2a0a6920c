"""The pfd limit, derived as in Annex 1."""

import math

import pandas as pd

from sharing.bo1898.common.criterion import BAND_GHZ, EIRP_UNIT, PFD_COLUMN_UNIT, PFD_UNIT
from sharing.model.inputs import Inputs, number
from sharing.model.published import check_values
from sharing.model.result import Heading, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.units import isotropic_area_db_m2, noise_dbw

# BO.1900's side-lobe slope starts at 95/(D/λ), here for its smallest dish, and ends at the −5 dBi plateau.
SLOPE_DEG = (95 / 32, 10 ** (34 / 25))


class LimitInputs(Inputs):
    """The satellite receiver of Annex 1, and the interference that it allows."""

    # fmt: off
    noise_temperature_k: float = number(140, "Noise temperature", "K", 10, 5000, step=10, group="Receiver",
        help="System noise temperature of the satellite receiver.", clause="Annex 1 eq. (2)")
    off_axis_deg: float = number(10, "Least off-axis angle", "°", 1, 90, group="Receiver",
        help="Angle between the dish's axis and the interferer.", clause="Annex 1 eq. (4)")
    frequency_ghz: float = number(21.7, "Frequency", "GHz", 1, 50, step=0.1, group="Receiver",
        help="Sets the dish's effective area.", clause="Annex 1 eq. (3)")
    noise_increase_percent: float = number(6, "Allowed noise increase", "%", 0.01, 100, group="Allowance",
        help="From all terrestrial stations together.", clause="Note 2")
    interferers: float = number(3.3, "Equal interferers", "", 1, 1000, step=0.1, group="Allowance",
        help="Stations that share the allowance equally.", clause="Annex 1")
    # fmt: on


_SENSITIVITY = {
    "input": Heading("Assumption", words={key: item.label for key, item in LimitInputs.described().items()}),
    "factor": Heading("Multiplied by", decimals=2),
    "input_value": Heading("Its value"),
    "pfd_limit_dbw_m2_mhz": Heading("Pfd limit", PFD_UNIT, 1),
    "change_db": Heading("Change", "dB", 1),
}


def _lines(inputs: LimitInputs) -> list[tuple[str, str, str, float]]:
    """Derive the limit, and return each step as a summary row: its name, quantity, unit and value."""
    noise_dbw_mhz = noise_dbw(inputs.noise_temperature_k, 1e6)  # Annex 1 eq. (2)

    # Equal interferers share the allowed increase of the noise (Note 2).
    aggregate_db = 10 * math.log10(inputs.noise_increase_percent / 100)
    single_db = aggregate_db - 10 * math.log10(inputs.interferers)

    gain_dbi = 29 - 25 * math.log10(inputs.off_axis_deg)  # eq. (4)
    area_db_m2 = gain_dbi + isotropic_area_db_m2(inputs.frequency_ghz)  # eq. (3)
    return [
        ("noise_power", f"Noise power at {inputs.noise_temperature_k:g} K", EIRP_UNIT, noise_dbw_mhz),
        ("aggregate_i_over_n", f"I/N for a {inputs.noise_increase_percent:g} % noise increase", "dB", aggregate_db),
        ("single_i_over_n", f"I/N for one of {inputs.interferers:g} interferers", "dB", single_db),
        ("gain", f"Gain {inputs.off_axis_deg:g} degrees off axis", "dBi", gain_dbi),
        ("effective_area", f"Effective area at {inputs.frequency_ghz:g} GHz", "dB(m2)", area_db_m2),
        ("pfd_limit", "Pfd limit for one station", PFD_COLUMN_UNIT, noise_dbw_mhz + single_db - area_db_m2),
    ]


def limit_dbw_m2_mhz(inputs: LimitInputs) -> float:
    """Return the pfd limit for one terrestrial station, which is the derivation's last line."""
    *_, value = _lines(inputs)[-1]
    return value


def _sensitivity(inputs: LimitInputs) -> pd.DataFrame:
    """Tabulate the limit as each input alone goes from half to twice its value."""
    rows = []
    for key in inputs.variables():
        for factor in (0.5, 0.8, 1.0, 1.25, 2.0):
            value = factor * getattr(inputs, key)
            if key != "interferers" or value >= 1:
                limit = limit_dbw_m2_mhz(inputs.model_copy(update={key: value}))
                rows.append((key, factor, value, limit, limit - limit_dbw_m2_mhz(inputs)))
    return pd.DataFrame(rows, columns=list(_SENSITIVITY))


def compute(inputs: LimitInputs, _progress: Progress) -> Result[None]:
    summary = summary_frame(_lines(inputs))
    value = dict(zip(summary["row"], summary["value"], strict=True))
    published = not inputs.differs_from_default()
    notices = []
    if not SLOPE_DEG[0] <= inputs.off_axis_deg <= SLOPE_DEG[1]:
        text = (
            f"29 − 25 log φ holds only on the side-lobe slope, about {SLOPE_DEG[0]:.1f}° to "
            f"{SLOPE_DEG[1]:.1f}° (BO.1900). At {inputs.off_axis_deg:g}° it is not a real dish's gain."
        )
        notices.append(Notice("warning", text))
    if not BAND_GHZ[0] <= inputs.frequency_ghz <= BAND_GHZ[1]:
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
