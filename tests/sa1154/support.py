"""What the tests of the SA.1154 simulations share."""

from dataclasses import replace

from sharing.model.verdicts.checks import Checks


def unchecked(study):
    """Return the study without its assumptions, whose checks take most of the time and have tests of their own."""
    return replace(study, checks=Checks)
