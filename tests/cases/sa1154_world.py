from sharing.model.element_sets import ELEMENTS
from sharing.model.inputs import example

QUICK = {"altitude_km": 150}

CONFIGURATIONS = [{"population": "uniform"}, {"criterion": "2.1"}, {"criterion": "2.2"}]

CHANGES = {"elements": example(ELEMENTS)}

HARMLESS = dict.fromkeys(["latitude_deg", "longitude_deg"], "a place to read off the map")
