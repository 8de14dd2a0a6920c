"""A study: one question, its inputs model and a pure function from those inputs to a result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from sharing.model.inputs import Inputs
from sharing.model.published import Check
from sharing.model.result import Notice, Result
from sharing.model.tables import DOUBT, Table

InputsT = TypeVar("InputsT", bound=Inputs)

# Called with the share of the work done, from the thread that called the study. It may raise to cancel.
Progress = Callable[[float], None]


def no_progress(_share: float) -> None:
    """For callers that show none."""


@dataclass(frozen=True)
class Step:
    """One step of the method, in plain text; `equations` keeps its line breaks."""

    clause: str
    text: str
    equations: str = ""


@dataclass(frozen=True)
class Preset:
    """A worked example: the inputs that differ from the defaults. The overview links to featured ones."""

    label: str
    values: Mapping[str, object]
    featured: bool = False


@dataclass(frozen=True)
class Study(Generic[InputsT]):
    """`assumptions` are ours, not the Recommendation's.

    `seconds` estimates a run's time without doing it; a study without it is instant. `verify` gives
    comparisons with the print beyond those on the default result's sheets.
    """

    name: str
    title: str
    question: str
    inputs: type[InputsT]
    compute: Callable[[InputsT, Progress], Result]
    method: tuple[Step, ...]
    assumptions: tuple[str, ...]
    presets: tuple[Preset, ...] = ()
    seconds: Callable[[InputsT], float] | None = None
    verify: Callable[[], Iterable[Check]] | None = None

    @property
    def page(self) -> str:
        return self.name.partition(".")[0]

    def run(self, **raw: object) -> Result:
        return self.answer(self.inputs.parse(raw))

    def answer(self, inputs: InputsT, progress: Progress = no_progress) -> Result:
        return self.compute(inputs, progress).with_notices(_input_notices(inputs))


def reading_notices(label: str, table: Table) -> Iterable[Notice]:
    doubts = [note for note in table.notes if note.startswith(DOUBT)]
    yield from (Notice("warning", f"{label}: {note}") for note in doubts)
    if rest := [note for note in table.notes if note not in doubts]:
        yield Notice("info", f"{label}, as read: {' '.join(rest)}")


def _input_notices(inputs: Inputs) -> Iterable[Notice]:
    values, changed = dict(inputs), inputs.changed()
    idle = []
    for key, item in inputs.described().items():
        if not item.applies(values):
            idle += [key] * (key in changed)
        elif isinstance(item.default, Table) and key not in changed:
            yield Notice("info", f"{item.label}: this is {item.default.source}, not your own data.")
        elif isinstance(values[key], Table):
            yield from reading_notices(item.label, values[key])
    if idle:
        yield Notice("info", f"Set, but without effect beside the other inputs: {', '.join(idle)}.")
