"""Inputs of bo1898.limit."""

from sharing.model.inputs import Inputs, number


class LimitInputs(Inputs):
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
