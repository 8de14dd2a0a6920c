"""A study: one question, its inputs model and a pure function from those inputs to a result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from sharing.model.inputs import Inputs
from sharing.model.published import Check
from sharing.model.result import Notice, Result
from sharing.model.tables import Table
from sharing.model.verdicts.checks import Checks
from sharing.model.verdicts.examination import Examination
from sharing.model.verdicts.permitted import with_permitted_level
from sharing.model.verdicts.wording import with_verdict

InputsT = TypeVar("InputsT", bound=Inputs)

# Called with the share of the work done, from the thread that called the study. It may raise to cancel.
Progress = Callable[[float], None]


_CHECKING_SHARE = 0.8  # where the bar of progress stands while a result is checked


def no_progress(_share: float) -> None:
    """For callers that show none."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For the piece of the work that lies between these shares of the whole."""
    return lambda share: progress(start + share * (end - start))


@dataclass(frozen=True)
class Step:
    """One step of the method, in plain text. `latex` holds its equations, and `symbols` says what each means."""

    clause: str
    text: str
    equations: str = ""
    latex: tuple[str, ...] = ()
    symbols: Mapping[str, str] = field(default_factory=dict)
    when: Callable[[Any], bool] | None = None  # whether these inputs use the step; a report leaves it out otherwise


@dataclass(frozen=True)
class Remark:
    """One of a study's `assumptions` that concerns only some cases. `when` takes the inputs, as a step's does."""

    text: str
    when: Callable[[Any], bool]

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Preset:
    """A worked example: the inputs that differ from the defaults. The overview links to featured ones."""

    label: str
    values: Mapping[str, object]
    featured: bool = False


@dataclass(frozen=True)
class Listing:
    """Where a study that judges a list keeps it: the input's `key`, and the result's `table` with a row for each row.

    That table has the columns `row_column`, the position in the input from 1, and `margin_db`.

    For a report that discloses one station, `shown` takes the inputs and the result. It gives that station's position
    in the list, from 0, and then those of the rows that add to it; by default it is the row with the least margin.
    Stations are `judged_apart` if no other row bears on their verdict.
    """

    key: str
    table: str
    row_column: str = "row"
    shown: Callable[[Any, Result[Any]], Sequence[int]] | None = None
    judged_apart: bool = False


@dataclass(frozen=True, eq=False)
class Study(Generic[InputsT]):
    """One question that the product answers.

    `assumptions` says in words what the method assumes beyond the Recommendation. A study that can pass or fail has
    `checks`, and may have `margin`, a quicker way to `Result.margin_db`. `seconds` estimates a run's time without
    doing it; a study without it is instant. `verify` gives comparisons with the print beyond those on the default
    result's sheets.
    """

    name: str
    title: str
    question: str
    inputs: type[InputsT]
    compute: Callable[[InputsT, Progress], Result]
    method: tuple[Step, ...]
    assumptions: tuple[str | Remark, ...]
    presets: tuple[Preset, ...] = ()
    seconds: Callable[[InputsT], float] | None = None
    verify: Callable[[], Iterable[Check]] | None = None
    listing: Listing | None = None
    checks: type[Checks[InputsT, Any]] | None = None
    margin: Callable[[InputsT], float] | None = None
    sweep_columns: Mapping[str, str] = field(default_factory=dict)  # other names for summary rows in its `sweep` table

    @property
    def page(self) -> str:
        return self.name.partition(".")[0]

    @property
    def judges(self) -> bool:
        """Whether the study can pass or fail."""
        return self.checks is not None

    def example(self, preset: Preset) -> InputsT:
        """Return a worked example's inputs. Its values are not the user's, so they replace no assumption."""
        return self.inputs.parse(preset.values, from_example=preset.values)

    def run(self, **raw: object) -> Result:
        return self.answer(self.inputs.parse(raw))

    def answer(
        self, inputs: InputsT, progress: Progress = no_progress, on_verdict: Callable[[Result], None] | None = None
    ) -> Result:
        """Return the judged result, with notices on its inputs."""
        return self.judge(inputs, progress, on_verdict).with_notices(_input_notices(inputs))

    def checks_of(self, inputs: InputsT, progress: Progress = no_progress) -> Checks[InputsT, Any]:
        """Compute the study, and return the checks of its result."""
        assert self.checks, f"{self.name} neither passes nor fails"

        def tick(_share: float = 0) -> None:
            progress(_CHECKING_SHARE)

        result = self.compute(inputs, part_of(progress, 0, _CHECKING_SHARE))
        return self.checks(inputs, result, lambda other: self.margin_db(other, tick), tick)

    def judge(
        self, inputs: InputsT, progress: Progress = no_progress, on_verdict: Callable[[Result], None] | None = None
    ) -> Result:
        """Return the result with its verdict checked against every assumption, and with its permitted level.

        `on_verdict` is given the result as soon as its verdict is final, before the permitted level is sought.
        """
        if not self.checks:
            return self.compute(inputs, progress)
        checks = self.checks_of(inputs, progress)
        examination = Examination(checks, lambda other: self.checks_of(other, lambda _share: checks.tick()))
        result = with_verdict(checks.result, examination)
        if on_verdict:
            on_verdict(result)
        result = with_permitted_level(result, examination)
        if checks.result.verdict.status == "info":
            return checks.finish(result, [], [checks])
        own = [item for item in examination.checkable if item not in examination.of_files]
        return checks.finish(result, own, list(examination.readings.values()))

    def margin_db(self, inputs: InputsT, progress: Progress = no_progress) -> float:
        return self.margin(inputs) if self.margin else self.compute(inputs, progress).margin_db


def reading_notices(label: str, table: Table) -> Iterable[Notice]:
    if table.left_out:
        rows = "1 row of the file was" if table.left_out == 1 else f"{table.left_out} rows of the file were"
        yield Notice("warning", f"{label}: {rows} left out as unusable, and the result does not cover them.")
    yield from (Notice("warning", f"{label}: {note}") for note in table.warnings)
    if rest := [note for note in table.notes if note not in table.warnings]:
        yield Notice("info", f"{label}, as read: {' '.join(rest)}")


def _input_notices(inputs: Inputs) -> Iterable[Notice]:
    values = dict(inputs)
    changed = inputs.differs_from_default()
    idle = []
    for key, item in inputs.described().items():
        if not item.applies(values):
            if key in changed:
                idle.append(key)
        elif isinstance(item.default, Table) and key not in changed:
            yield Notice("info", f"{item.label}: this is {item.default.source}, and no real data.")
        elif isinstance(values[key], Table):
            yield from reading_notices(item.label, values[key])
    if idle:
        yield Notice("info", f"Set, but without effect beside the other inputs: {', '.join(idle)}.")
