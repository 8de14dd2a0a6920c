"""ITU-R M.1828: flight-test telemetry from aircraft near 5 GHz."""
