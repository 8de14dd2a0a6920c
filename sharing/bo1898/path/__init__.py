"""One path from a terrestrial station, over smooth Earth or a terrain profile."""
