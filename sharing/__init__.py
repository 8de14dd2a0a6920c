"""ITU-R spectrum sharing studies."""
