"""A study's inputs model. The form, link, study file, command line, report and docs derive from it."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace
from typing import Any, NotRequired, Self, TypedDict, Unpack

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.free_text import Text
from sharing.model.tables import Attachment, Table, TableSpec
from sharing.paths import DATA

NOTHING = "none"  # of `sweep` and `solve`
WHAT_IF = "What if"
WHAT_IF_KEYS = ("sweep", "sweep_values", "sweep_figure", "solve")
MOST_SWEPT = 200
WORDS = "Title and notes"
WORDS_KEYS = ("title", "notes")


class About(TypedDict):
    """What every input says of itself; see `Input`."""

    group: str
    help: str
    clause: NotRequired[str]
    assumed: NotRequired[bool]
    when: NotRequired[Callable[[Any], bool]]


@dataclass(frozen=True)
class Input:
    """`assumed` marks a default of ours. `when` takes all the inputs and says whether this one has effect."""

    kind: kinds.Kind
    default: Any
    label: str
    unit: str
    group: str
    help: str
    clause: str = ""
    assumed: bool = False
    when: Callable[[Any], bool] | None = None

    def parse(self, key: str, raw: object) -> Any:
        if isinstance(raw, Unusable):
            raise InputError(key, raw.problem)
        try:
            return self.kind.parse(raw)
        except ValueError as error:
            found = "a value is needed" if kinds.is_empty(raw) else f"{quoted(kinds.as_text(raw))} is not allowed"
            raise InputError(key, str(error) or f"{found}; give {self.kind.allowed()}") from None

    def applies(self, values: Mapping[str, Any]) -> bool:
        return self.when is None or bool(self.when(SimpleNamespace(**values)))


def _field(kind: kinds.Kind, default: object, label: str, unit: str, about: About) -> Any:
    value = kind.parse(default)
    info: Any = Field(default_factory=lambda: value, title=label, description=about["help"])
    info.metadata.append(Input(kind, value, label, unit, **about))
    return info


def number(
    default: float | None,
    label: str,
    unit: str,
    low: float,
    high: float,
    *,
    step: float = 1,
    empty: str = "",
    **about: Unpack[About],
) -> Any:
    """A float; or `float | None` when `empty` says what leaving it out means."""
    return _field(kinds.Number(low, high, unit, False, step, empty), default, label, unit, about)


def integer(default: int, label: str, low: int, high: int, *, step: int = 1, **about: Unpack[About]) -> Any:
    return _field(kinds.Number(low, high, whole=True, step=step), default, label, "", about)


def numbers(
    default: tuple[float, ...],
    label: str,
    unit: str,
    low: float,
    high: float,
    *,
    most: int,
    least: int = 1,
    **about: Unpack[About],
) -> Any:
    """A `tuple[float, ...]`."""
    return _field(kinds.Numbers(kinds.Number(low, high, unit), least, most), default, label, unit, about)


def choice(
    default: str | int, label: str, options: Mapping[str, str] | Mapping[int, str], **about: Unpack[About]
) -> Any:
    return _field(kinds.Choice(options), default, label, "", about)


def names(label: str, kind: kinds.Names, *, default: tuple[str, ...] = (), **about: Unpack[About]) -> Any:
    """A `tuple[str, ...]`."""
    return _field(kind, default, label, "", about)


def line(label: str, most: int, **about: Unpack[About]) -> Any:
    """A `str` of up to `most` characters, empty by default."""
    return _field(Text(most), "", label, "", about)


def flag(default: bool, label: str, **about: Unpack[About]) -> Any:
    return _field(kinds.Flag(), default, label, "", about)


def curve(
    default: str | kinds.Points,
    label: str,
    spec: TableSpec,
    *,
    presets: Mapping[str, str] | None = None,
    preset_points: Callable[[str], kinds.Points] | None = None,
    **about: Unpack[About],
) -> Any:
    """`Points`; or `str | Points` with presets, which map a lower-case name to its label.

    `preset_points` gives a preset as a curve, for the user to edit.
    """
    return _field(kinds.Curve(spec, presets or {}, preset_points), default, label, "", about)


def example(spec: TableSpec, name: str = "") -> Table:
    """A table from data/examples, by default the spec's template."""
    name = name or spec.template
    text = {column.name: "str" for column in spec.columns if column.kind == "text"}
    frame = pd.read_csv(DATA / "examples" / name, dtype=text)
    return Table.build(spec, frame, source=f"the shipped example {name}")


def table(label: str, spec: TableSpec, *, empty: str = "", **about: Unpack[About]) -> Any:
    """A `Table` that defaults to the spec's template; with `empty`, a `Table | None` that defaults to None."""
    return _field(kinds.Rows(spec, empty), None if empty else example(spec), label, "", about)


def files(
    label: str,
    suffixes: tuple[str, ...],
    check: Callable[[Attachment], object],
    *,
    most: int,
    max_mb: int,
    empty: str,
    template: str = "",
    **about: Unpack[About],
) -> Any:
    """A `tuple[Attachment, ...]`, empty by default."""
    return _field(kinds.Files(suffixes, most, max_mb, check, empty, template), (), label, "", about)


def _is_sweeping(inputs: Any) -> bool:
    return bool(inputs.sweep != NOTHING)


@cache
def _declared(model: type["Inputs"]) -> dict[str, Input]:
    """A study's own inputs, then those that every study has."""
    fields = sorted(model.model_fields.items(), key=lambda pair: pair[0] in Inputs.model_fields)
    return {key: next(item for item in info.metadata if isinstance(item, Input)) for key, info in fields}


@cache
def _described(model: type["Inputs"]) -> dict[str, Input]:
    options = {NOTHING: "Nothing"}
    for key, (label, kind) in model.variables().items():
        options[key] = f"{label} ({kind.unit})" if kind.unit else label
    described = dict(_declared(model))
    described["sweep"] = replace(described["sweep"], kind=kinds.Choice(options))
    can_solve = "accept" in described
    described["solve"] = replace(described["solve"], kind=kinds.Choice(options if can_solve else {NOTHING: "Nothing"}))
    return described


class Inputs(BaseModel):
    """Declare each field with one of the functions above; fields appear in the form in that order."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True)

    # fmt: off
    sweep: str = choice(NOTHING, "Input to sweep", {NOTHING: ""}, group=WHAT_IF, when=_is_sweeping,
        help="Repeats the study for several values of one numeric input, on the same random numbers.")
    sweep_values: tuple[float, ...] = numbers((), "Values of the sweep", "", -1e15, 1e15, least=0, most=MOST_SWEPT,
        group=WHAT_IF, when=_is_sweeping, help="In the swept input's unit. Empty takes a few usual values.")
    sweep_figure: str = _field(kinds.Key(), "", "Figure to chart", "", {"group": WHAT_IF, "when": _is_sweeping,
        "help": "A row of the summary. Empty takes the margin."})
    solve: str = choice(NOTHING, "Input to solve for", {NOTHING: ""}, group=WHAT_IF, when=lambda i: i.solve != NOTHING,
        help="Finds the values of one numeric input at which the margin is positive.")
    title: str = _field(Text(200), "", "Title", "", {"group": WORDS,
        "help": "Heads the page and the reports, and travels in the link and the study file."})
    notes: str = _field(Text(10_000, lines=True), "", "Notes", "", {"group": WORDS,
        "help": "Plain text under the title: the purpose, the sources of your data, what a reader should know."})
    # fmt: on

    @classmethod
    def described(cls) -> dict[str, Input]:
        return dict(_described(cls))

    @classmethod
    def variables(cls) -> dict[str, tuple[str, kinds.Number]]:
        """The label and range of each number that can be swept. A study may add its own, and then extends `at`."""
        declared = _declared(cls).items()
        return {key: (item.label, item.kind) for key, item in declared if isinstance(item.kind, kinds.Number)}

    @classmethod
    def sift(cls, raw: Mapping[str, object]) -> tuple[dict[str, Any], list[InputError]]:
        """Every input's value, the default standing in for a bad one, and an error for each bad one."""
        described = cls.described()
        values = {key: item.default for key, item in described.items()}
        errors = []
        for key, value in raw.items():
            try:
                if key not in described:
                    raise cls.unknown(key)
                if value is not described[key].default:
                    values[key] = described[key].parse(key, value)
            except InputError as error:
                errors.append(error)
        return values, errors

    @classmethod
    def unknown(cls, key: str) -> InputError:
        close = difflib.get_close_matches(key[:80], cls.model_fields, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        return InputError(key[:80], f"unknown key.{hint} The keys are {', '.join(cls.model_fields)}")

    @classmethod
    def parse(cls, raw: Mapping[str, object]) -> Self:
        """The model from text or Python values. Raises InputError for the first fault."""
        values, errors = cls.sift(raw)
        if errors:
            raise errors[0]
        inputs = cls.model_construct(**values)
        inputs.check()
        return inputs

    @model_validator(mode="before")
    @classmethod
    def _constructed_directly(cls, raw: Mapping[str, object]) -> dict[str, Any]:
        return dict(cls.parse(raw))

    def check(self) -> None:
        """Override to raise InputError for values that do not fit together, or for too much work."""

    def changed(self) -> dict[str, Any]:
        """The inputs that differ from their defaults."""
        return {key: value for key, item in self.described().items() if (value := getattr(self, key)) != item.default}

    def replace(self, **changes: object) -> Self:
        values, errors = self.sift(changes)
        if errors:
            raise errors[0]
        inputs = self.model_construct(**dict(self) | {key: values[key] for key in changes})
        inputs.check()
        return inputs

    def at(self, key: str, value: float) -> Self:
        """With one of `variables` at this value."""
        return self.replace(**{key: value})

    def nearest_allowed(self, key: str, value: float) -> float:
        """For an input that takes only some of the values in its range."""
        return value

    def usual_values(self, key: str) -> tuple[float, ...]:
        """What a sweep tries when it is given no values."""
        if (now := getattr(self, key, None)) is None:
            raise InputError("sweep_values", f"give the values of {key} to try, separated by commas")
        step = self.variables()[key][1].step
        return tuple(round(now + steps * step, 9) for steps in (-6, -4, -2, 0, 2, 4, 6))

    def _without(self, keys: tuple[str, ...]) -> Self:
        described = _described(type(self))
        return self.model_construct(**dict(self) | {key: described[key].default for key in keys})

    def without_words(self) -> Self:
        """No result depends on the title or the notes."""
        return self._without(WORDS_KEYS)

    def without_what_if(self) -> Self:
        """The study's own inputs alone."""
        return self._without(WHAT_IF_KEYS + WORDS_KEYS)
