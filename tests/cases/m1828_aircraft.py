QUICK = {}
CONFIGURATIONS = [
    {"antenna": "measured", "frequency_mhz": 5150, "bank_deg": 20},
    {"antenna": "dipole", "frequency_mhz": 5120},
    {"frequency_mhz": 5060},
]
