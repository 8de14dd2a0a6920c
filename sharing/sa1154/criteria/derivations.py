"""The Recommendation's derivations of its levels, a row for each step."""

import math

from sharing.model.result import figure_text
from sharing.radio.units import from_db, noise_dbw, to_db
from sharing.sa1154.criteria.inputs import CriteriaInputs

Row = tuple[str, str, str, float]


def degradation_db(n_over_i_db: float) -> float:
    return float(to_db(1 + from_db(-n_over_i_db)))


def recommends(inputs: CriteriaInputs) -> list[Row]:
    noise = noise_dbw(inputs.receiver_temperature_k, 1e3)
    share = 10 * math.log10(inputs.mobile_share_percent / 100)
    direct, relayed = inputs.earth_space_n_over_i_db, inputs.space_space_n_over_i_db
    return [
        ("receiver_noise", f"Noise at {inputs.receiver_temperature_k:g} K", "dB(W/kHz)", noise),
        ("degradation_6db", f"Degradation at N/I = {direct:g} dB", "dB", degradation_db(direct)),
        ("degradation_10db", f"Degradation at N/I = {relayed:g} dB", "dB", degradation_db(relayed)),
        ("spacecraft_share", f"Mobile share of {inputs.mobile_share_percent:g} %", "dB", share),
        ("earth_space_criterion", "Level for an Earth-to-space link", "dB(W/kHz)", noise - direct + share),
        ("space_space_criterion", "Level for a space-to-space link", "dB(W/kHz)", noise - relayed + share),
    ]


def annex_1(inputs: CriteriaInputs) -> list[Row]:
    exact_noise, exact_share = noise_dbw(inputs.noise_temperature_k, 1), -10 * math.log10(inputs.services)
    noise, share = (round(exact_noise), round(exact_share)) if inputs.rounded else (exact_noise, exact_share)
    mobile = inputs.total_dbw_khz + share
    rows: list[Row] = [
        ("service_share", f"Share of one service in {inputs.services}", "dB", share),
        ("mobile_share", f"That share of {figure_text(inputs.total_dbw_khz)} dB(W/kHz)", "dB(W/kHz)", mobile),
        ("annex_acceptable", "The same per hertz, as in Tables 2, 4 and 5", "dB(W/Hz)", mobile - 30),
        (
            "relay_antenna_input",
            f"Acceptable density before a {inputs.relay_gain_dbi:g} dBi antenna",
            "dB(W/Hz)",
            mobile - 30 - inputs.relay_gain_dbi,
        ),
        ("noise_density", f"Noise density at {inputs.noise_temperature_k:g} K", "dB(W/Hz)", exact_noise),
        ("noise_density_used", "Noise density carried forward", "dB(W/Hz)", noise),
    ]
    for name, words, es_n0 in (
        ("uncoded", "without coding", inputs.uncoded_es_n0_db),
        ("coded", "with coding", inputs.coded_es_n0_db),
    ):
        total = es_n0 + inputs.link_margin_db - inputs.c_over_i_db
        rows += [
            (f"{name}_i_over_n", f"Total I/N {words}", "dB", total),
            (f"{name}_mobile_i_over_n", f"Mobile share of I/N {words}", "dB", total + share),
            (f"{name}_acceptable", f"Acceptable density {words}", "dB(W/Hz)", noise + total + share),
        ]
    return rows


def indoor_loss(inputs: CriteriaInputs) -> Row:
    wall_percent = max(100 - inputs.open_percent - inputs.glass_percent, 0)
    behind = inputs.glass_percent * from_db(-inputs.glass_loss_db) + wall_percent * from_db(-inputs.wall_loss_db)
    return "indoor_loss", "Mean indoor attenuation", "dB", float(to_db(100 / (inputs.open_percent + behind)))
