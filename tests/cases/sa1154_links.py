QUICK = {}
CONFIGURATIONS = [{}, {"station_gains": "pattern", "basis": "consistent"}]
CHANGES = {
    "frequency_mhz": 2100,
    "station_frequency_mhz": 2280,
    "research_acceptable_dbw_hz": -210,
    "indoor_top_eirp_w": 0.1,
    "outdoor_top_eirp_w": 0.1,
    "mobile_top_eirp_w": 10,
}

HARMLESS = dict.fromkeys(["latitude_deg", "longitude_deg", "beam_latitude_deg", "beam_offset_deg"], "only on a map")
