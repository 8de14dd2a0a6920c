"""The single knife edge that both editions' diffraction models build on."""

import numpy as np

from sharing.radio.units import Floats

NO_LOSS_NU = -0.78


def knife_edge_db(nu: Floats) -> Floats:
    """J(ν), eq. (13), with log(sqrt(x² + 1) + x) written as the arcsinh that it is."""
    return np.where(nu > NO_LOSS_NU, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)
