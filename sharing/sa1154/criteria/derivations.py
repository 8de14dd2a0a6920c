"""The Recommendation's derivations of its levels, a row for each step."""

import math

from sharing.model.result import figure_text
from sharing.radio.units import from_db, noise_dbw, to_db
from sharing.sa1154.criteria.inputs import CriteriaInputs

Row = tuple[str, str, str, float]  # of the summary: its name, quantity, unit and value


def degradation_db(n_over_i_db: float) -> float:
    """Return the link margin that interference costs, 10 log(1 + I/N), by considering m) and n)."""
    return float(to_db(1 + from_db(-n_over_i_db)))


def recommends(inputs: CriteriaInputs) -> list[Row]:
    """Derive the levels of recommends 1.1 and 1.2: the noise, less N/I, and then the mobile service's share."""
    noise_dbw_khz = noise_dbw(inputs.receiver_temperature_k, 1e3)
    share_db = 10 * math.log10(inputs.mobile_share_percent / 100)  # considering o)
    direct_db = inputs.earth_space_n_over_i_db
    relayed_db = inputs.space_space_n_over_i_db
    return [
        ("receiver_noise", f"Noise at {inputs.receiver_temperature_k:g} K", "dB(W/kHz)", noise_dbw_khz),
        ("degradation_6db", f"Degradation at N/I = {direct_db:g} dB", "dB", degradation_db(direct_db)),
        ("degradation_10db", f"Degradation at N/I = {relayed_db:g} dB", "dB", degradation_db(relayed_db)),
        ("spacecraft_share", f"Mobile share of {inputs.mobile_share_percent:g} %", "dB", share_db),
        ("earth_space_criterion", "Level, Earth-to-space link", "dB(W/kHz)", noise_dbw_khz - direct_db + share_db),
        ("space_space_criterion", "Level, space-to-space link", "dB(W/kHz)", noise_dbw_khz - relayed_db + share_db),
    ]


def annex_1(inputs: CriteriaInputs) -> list[Row]:
    """Derive the levels of Annex 1 §4.2: first a share of SA.609's level, then from SA.363's protection ratio."""
    exact_noise_dbw_hz = noise_dbw(inputs.noise_temperature_k, 1)
    noise_dbw_hz = round(exact_noise_dbw_hz) if inputs.rounded else exact_noise_dbw_hz
    share_db = -10 * math.log10(inputs.services)
    if inputs.rounded:
        share_db = round(share_db)

    # The services share SA.609's level equally.
    mobile_dbw_khz = inputs.total_dbw_khz + share_db
    rows: list[Row] = [
        ("service_share", f"Share of one service in {inputs.services}", "dB", share_db),
        ("mobile_share", f"That share of {figure_text(inputs.total_dbw_khz)} dB(W/kHz)", "dB(W/kHz)", mobile_dbw_khz),
        ("annex_acceptable", "The same per hertz, as in Tables 2, 4 and 5", "dB(W/Hz)", mobile_dbw_khz - 30),
        (
            "relay_antenna_input",
            f"Acceptable density before a {inputs.relay_gain_dbi:g} dBi antenna",
            "dB(W/Hz)",
            mobile_dbw_khz - 30 - inputs.relay_gain_dbi,
        ),
        ("noise_density", f"Noise density at {inputs.noise_temperature_k:g} K", "dB(W/Hz)", exact_noise_dbw_hz),
        ("noise_density_used", "Noise density carried forward", "dB(W/Hz)", noise_dbw_hz),
    ]

    # I/N = C/N − C/I, where C/N is the Es/N0 that the link needs, plus its margin.
    for name, coding, es_n0_db in (
        ("uncoded", "without coding", inputs.uncoded_es_n0_db),
        ("coded", "with coding", inputs.coded_es_n0_db),
    ):
        i_over_n_db = es_n0_db + inputs.link_margin_db - inputs.c_over_i_db
        rows += [
            (f"{name}_i_over_n", f"Total I/N {coding}", "dB", i_over_n_db),
            (f"{name}_mobile_i_over_n", f"Mobile share of I/N {coding}", "dB", i_over_n_db + share_db),
            (f"{name}_acceptable", f"Acceptable density {coding}", "dB(W/Hz)", noise_dbw_hz + i_over_n_db + share_db),
        ]
    return rows


def indoor_loss(inputs: CriteriaInputs) -> Row:
    """Derive the indoor attenuation of Annex 1 §3, as the mean power that leaves open places, glass and walls."""
    wall_percent = max(100 - inputs.open_percent - inputs.glass_percent, 0)
    escaping_percent = (
        inputs.open_percent
        + inputs.glass_percent * from_db(-inputs.glass_loss_db)
        + wall_percent * from_db(-inputs.wall_loss_db)
    )
    return "indoor_loss", "Mean indoor attenuation", "dB", float(to_db(100 / escaping_percent))
