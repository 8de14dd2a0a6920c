"""ITU-R SA.1154: space science services and mobiles near 2 GHz."""
