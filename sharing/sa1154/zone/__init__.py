"""The protection zone round a transmitting earth station (Annex 1 §5.1.2), by P.452."""
