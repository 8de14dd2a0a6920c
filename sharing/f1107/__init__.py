"""ITU-R F.1107: GSO satellites into the fixed service."""
