"""A study's inputs model. The form, link, study file, command line, report and docs derive from it."""

import difflib
from collections.abc import Callable, Collection, Generator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace
from typing import Any, Literal, NotRequired, Self, TypedDict, Unpack

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.free_text import Text
from sharing.model.tables import Attachment, Table, TableSpec
from sharing.paths import DATA

Origin = Literal["default", "example", "user"]

# In links, study files and cases, these keys list the inputs whose origin is not the user.
FROM_EXAMPLE = "from_example"
FROM_DEFAULT = "from_default"


class About(TypedDict):
    """What every input says of itself; see `Input`."""

    group: str
    help: str
    clause: NotRequired[str]
    assumed: NotRequired[bool]
    when: NotRequired[Callable[[Any], bool]]
    for_list: NotRequired[str]
    idle: NotRequired[str]


@dataclass(frozen=True)
class Input:
    """The description of one input: its kind, its default and the words that the form shows.

    `assumed` marks a default that the Recommendation does not give. `when` takes all the inputs and says whether
    this one has an effect. `for_list` names the tables for which a value is set, such as a change of every power or
    the row shown: on the page, the value lapses when another table is loaded there.
    """

    kind: kinds.Kind
    default: Any
    label: str
    unit: str
    group: str
    help: str
    clause: str = ""
    assumed: bool = False
    when: Callable[[Any], bool] | None = None
    for_list: str = ""
    idle: str = ""  # why it has no effect, for the form to say in its place where a user would look for it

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


def declare(kind: kinds.Kind, default: object, label: str, unit: str, about: About) -> Any:
    """Return the pydantic field of an input of any kind."""
    return field_of(Input(kind, kind.parse(default), label, unit, **about))


def field_of(item: Input) -> Any:
    """Return the pydantic field for a description, such as that of another study's input."""
    info: Any = Field(default_factory=lambda: item.default, title=item.label, description=item.help)
    info.metadata.append(item)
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
    return declare(kinds.Number(low, high, unit, False, step, empty), default, label, unit, about)


def integer(default: int, label: str, low: int, high: int, *, step: int = 1, **about: Unpack[About]) -> Any:
    return declare(kinds.Number(low, high, whole=True, step=step), default, label, "", about)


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
    return declare(kinds.Numbers(kinds.Number(low, high, unit), least, most), default, label, unit, about)


def choice(
    default: str | int, label: str, options: Mapping[str, str] | Mapping[int, str], **about: Unpack[About]
) -> Any:
    return declare(kinds.Choice(options), default, label, "", about)


def names(label: str, kind: kinds.Names, *, default: tuple[str, ...] = (), **about: Unpack[About]) -> Any:
    """A `tuple[str, ...]`."""
    return declare(kind, default, label, "", about)


def line(label: str, most: int, **about: Unpack[About]) -> Any:
    """A `str` of up to `most` characters, empty by default."""
    return declare(Text(most), "", label, "", about)


def flag(default: bool, label: str, **about: Unpack[About]) -> Any:
    return declare(kinds.Flag(), default, label, "", about)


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
    return declare(kinds.Curve(spec, presets or {}, preset_points), default, label, "", about)


def example(spec: TableSpec, name: str = "") -> Table:
    """A table from data/examples, by default the spec's template."""
    name = name or spec.template
    text = {column.name: "str" for column in spec.columns if column.kind == "text"}
    frame = pd.read_csv(DATA / "examples" / name, dtype=text)
    return Table.build(spec, frame, source=f"the shipped example {name}")


def table(label: str, spec: TableSpec, *, empty: str = "", **about: Unpack[About]) -> Any:
    """A `Table` that defaults to the spec's template; with `empty`, a `Table | None` that defaults to None."""
    return declare(kinds.Rows(spec, empty), None if empty else example(spec), label, "", about)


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
    return declare(kinds.Files(suffixes, most, max_mb, check, empty, template), (), label, "", about)


def listed_keys(raw: object) -> frozenset[str]:
    """Return the keys in a list of origins, which is a list or comma-separated text."""
    return frozenset(key.strip() for key in kinds.as_text(raw).split(",") if key.strip())


def unknown_key(key: str, known: Collection[str]) -> InputError:
    close = difflib.get_close_matches(key[:80], known, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    return InputError(key[:80], f"unknown key.{hint} The keys are {', '.join(known)}")


def sift(described: Mapping[str, Input], raw: Mapping[str, object]) -> tuple[dict[str, Any], list[InputError]]:
    """Parse text or Python values. Return the good values by key, and an error for each bad one."""
    values = {}
    errors = []
    for key, value in raw.items():
        try:
            if key not in described:
                raise unknown_key(key, described)
            item = described[key]
            values[key] = value if value is item.default else item.parse(key, value)
        except InputError as error:
            errors.append(error)
    return values, errors


@cache
def _declared(model: type["Inputs"]) -> dict[str, Input]:
    fields = model.model_fields.items()
    items = {key: next(item for item in info.metadata if isinstance(item, Input)) for key, info in fields}
    return {key: replace(item, kind=item.kind.for_key(key)) for key, item in items.items()}


def _states_a_fact(value: object) -> bool:
    """An empty value says nothing, so it replaces no assumption."""
    return value is not None and value != () and value != ""


class Inputs(BaseModel):
    """The inputs of one study, each with its origin: a default, a worked example or the user.

    Declare each field with one of the functions above; fields appear in the form in that order. Only the user's
    value replaces an assumption, even where it equals the default, so origins count in equality and in the hash.
    Pydantic's `model_fields_set` holds the keys that the user gave.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True)

    @classmethod
    def described(cls) -> dict[str, Input]:
        return dict(_declared(cls))

    @classmethod
    def variables(cls) -> dict[str, tuple[str, kinds.Number]]:
        """Return the label and range of each number that can be swept. A study that adds its own extends `at`."""
        declared = _declared(cls).items()
        return {key: (item.label, item.kind) for key, item in declared if isinstance(item.kind, kinds.Number)}

    @classmethod
    def of(cls, values: Mapping[str, Any], not_given: Collection[str] = ()) -> Self:
        """Build the inputs from parsed values, unchecked. All are the user's but for the keys `not_given`."""
        defaults = {key: item.default for key, item in _declared(cls).items()}
        given = {
            key
            for key, value in values.items()
            if key not in not_given and (_states_a_fact(value) or value != defaults[key])
        }
        return cls.model_construct(given, **defaults | dict(values))

    @classmethod
    def _parsed(cls, raw: Mapping[str, object]) -> dict[str, Any]:
        values, errors = sift(_declared(cls), raw)
        if errors:
            raise errors[0]
        return values

    @classmethod
    def parse(cls, raw: Mapping[str, object], from_example: Collection[str] = ()) -> Self:
        """Build the inputs from text or Python values. Raises InputError for the first fault."""
        inputs = cls.of(cls._parsed(raw), from_example)
        inputs.check()
        return inputs

    @model_validator(mode="before")
    @classmethod
    def _constructed_directly(cls, raw: Mapping[str, object]) -> dict[str, Any]:
        return cls.parse(raw).given()

    def check(self) -> None:
        """Override to raise InputError for values that do not fit together, or for too much work."""

    def given(self) -> dict[str, Any]:
        """Return the values that the user gave, whether or not they equal the defaults."""
        return {key: value for key, value in self if key in self.model_fields_set}

    def differs_from_default(self) -> dict[str, Any]:
        """Return the values that differ from the defaults, whoever set them."""
        declared = _declared(type(self))
        return {key: value for key, value in self if value != declared[key].default}

    def origin(self, key: str) -> Origin:
        if key in self.model_fields_set:
            return "user"
        return "default" if getattr(self, key) == _declared(type(self))[key].default else "example"

    def is_assumed(self, key: str) -> bool:
        """Return whether this input has an effect, and the user has not given it."""
        return key not in self.model_fields_set and _declared(type(self))[key].applies(dict(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Inputs) or type(other) is not type(self):
            return False
        return self.model_fields_set == other.model_fields_set and dict(self) == dict(other)

    def __hash__(self) -> int:
        return hash((frozenset(self.model_fields_set), *dict(self).values()))

    def __iter__(self) -> Generator[tuple[str, Any], None, None]:
        """Yield each key with its value. Pydantic's own iterator would also yield cached properties."""
        for key in _declared(type(self)):
            yield key, self.__dict__[key]

    def replace(self, **changes: object) -> Self:
        """Return checked inputs with these values, which count as the user's."""
        not_given = _declared(type(self)).keys() - self.model_fields_set - changes.keys()
        inputs = self.of(dict(self) | self._parsed(changes), not_given)
        inputs.check()
        return inputs

    def at(self, key: str, value: float) -> Self:
        """Return the inputs with one of `variables` at this value."""
        return self.replace(**{key: value})

    def nearest_allowed(self, key: str, value: float) -> float:
        """Override for an input that takes only some of the values in its range."""
        return value

    def usual_values(self, key: str) -> tuple[float, ...]:
        """Return the values that a sweep tries when it is given none."""
        present = getattr(self, key, None)
        if present is None:
            raise InputError("sweep_values", f"give the values of {key} to try, separated by commas")
        step = self.variables()[key][1].step
        return tuple(round(present + steps * step, 9) for steps in (-6, -4, -2, 0, 2, 4, 6))
