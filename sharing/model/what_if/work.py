"""What sweeping and solving share: the input that varies, and the limit on their work."""

from typing import Any

from sharing.model import kinds
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs, unknown_key
from sharing.model.result import Heading
from sharing.model.study import Study

MOST_SECONDS = 600
_LEAST_SECONDS = 0.02  # of a study that gives no estimate


def run_seconds(study: Study[Any], inputs: Inputs) -> float:
    return max(study.seconds(inputs) if study.seconds else 0, _LEAST_SECONDS)


def require_affordable(key: str, seconds: float, advice: str) -> None:
    if seconds > MOST_SECONDS:
        raise InputError(key, f"that would take about {seconds:.0f} s, and the limit is {MOST_SECONDS} s; {advice}")


def varied(inputs: Inputs, key: str) -> kinds.Number:
    """The range of an input that can be varied here."""
    variables, described = inputs.variables(), inputs.described()
    if key not in variables:
        if key not in described:
            raise unknown_key(key, described)
        raise InputError(key, f"{quoted(key)} is no single number; give one of {', '.join(variables)}")
    if key in described and not described[key].applies(dict(inputs)):
        raise InputError(key, "it has no effect beside the other inputs; choose another")
    return variables[key][1]


def heading(inputs: Inputs, key: str) -> Heading:
    label, kind = inputs.variables()[key]
    return Heading(label, kind.unit)
