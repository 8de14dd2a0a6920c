QUICK = {"altitude_km": 150}

CONFIGURATIONS = [{"population": "uniform"}]
