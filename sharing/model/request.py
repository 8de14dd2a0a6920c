"""A request: a study's inputs, and beside them what else is asked and said, such as a sweep, cases or a title."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.free_text import Text
from sharing.model.inputs import FROM_EXAMPLE, Input, Inputs, choice, declare, line, numbers, sift
from sharing.model.study import Study
from sharing.model.what_if.cases import Case, Cases

NOTHING = "none"  # the value of `sweep` and `solve` that asks for neither
WHAT_IF = "What if"
WHAT_IF_KEYS = ("sweep", "sweep_values", "sweep_figure", "solve")
MOST_SWEPT = 200
WORDS = "Title and notes"
WORDS_KEYS = ("title", "notes", "reference")


def _is_sweeping(options: "Options") -> bool:
    return options.sweep != NOTHING


def _is_solving(options: "Options") -> bool:
    return options.solve != NOTHING


class Options(Inputs):
    """The keys that every study has. They never reach its maths, so they replace no assumption."""

    # fmt: off
    sweep: str = choice(NOTHING, "Input to sweep", {NOTHING: ""}, group=WHAT_IF, when=_is_sweeping,
        help="Repeats the study for several values of one numeric input, on the same random numbers.")
    sweep_values: tuple[float, ...] = numbers((), "Values of the sweep", "", -1e15, 1e15, least=0, most=MOST_SWEPT,
        group=WHAT_IF, when=_is_sweeping, help="In the swept input's unit. Empty takes a few usual values.")
    sweep_figure: str = declare(kinds.Key(), "", "Figure to chart", "", {"group": WHAT_IF, "when": _is_sweeping,
        "help": "A row of the summary. Empty takes the margin."})
    solve: str = choice(NOTHING, "Input to solve for", {NOTHING: ""}, group=WHAT_IF, when=_is_solving,
        help="Finds the values of one numeric input at which the margin is positive.")
    cases: tuple[Case, ...] = declare(Cases({}), (), "Cases", "", {"group": WHAT_IF,
        "help": "Named alternatives, each with the inputs that it changes. The result gains the table cases."})
    title: str = line("Title", 200, group=WORDS,
        help="Heads the page and the reports, and travels in the link and the study file.")
    reference: str = line("Reference", 200, group=WORDS,
        help="The file or document number that the report carries.")
    notes: str = declare(Text(10_000, lines=True), "", "Notes", "", {"group": WORDS,
        "help": "Plain text under the title: the purpose, the sources of the data, what a reader should know."})
    # fmt: on

    @property
    def asks_what_if(self) -> bool:
        return self.sweep != NOTHING or self.solve != NOTHING or bool(self.cases)


@cache
def _keys(study: Study[Any]) -> dict[str, Input]:
    model: type[Inputs] = study.inputs
    variables = {NOTHING: "Nothing"}
    for key, (label, kind) in model.variables().items():
        variables[key] = f"{label} ({kind.unit})" if kind.unit else label
    solvable = variables if "accept" in model.model_fields else {NOTHING: "Nothing"}

    described = model.described() | Options.described()
    described["sweep"] = replace(described["sweep"], kind=kinds.Choice(variables))
    described["solve"] = replace(described["solve"], kind=kinds.Choice(solvable))
    described["cases"] = replace(described["cases"], kind=Cases(model.described()))
    return described


def keys_of(study: Study[Any]) -> dict[str, Input]:
    """Describe every key that a request for this study takes: the study's inputs, then the options."""
    return dict(_keys(study))


@dataclass(frozen=True)
class Request:
    """All that a link, a study file or a command says about one study."""

    study: Study[Any]
    inputs: Inputs
    options: Options

    @classmethod
    def sift(
        cls, study: Study[Any], raw: Mapping[str, object], from_example: Collection[str] = ()
    ) -> tuple[Self, list[InputError]]:
        """Return the request with the default in place of each bad value, and an error for each bad value.

        The values are the user's, but for the keys `from_example`. They are not yet checked against one another.
        """
        values, errors = sift(keys_of(study), raw)
        own = {key: value for key, value in values.items() if key not in Options.model_fields}
        common = {key: value for key, value in values.items() if key in Options.model_fields}
        return cls(study, study.inputs.of(own, from_example), Options.of(common, not_given=common)), errors

    @classmethod
    def parse(cls, study: Study[Any], raw: Mapping[str, object], from_example: Collection[str] = ()) -> Self:
        """Return the request that text or Python values make. Raises InputError for the first fault."""
        request, errors = cls.sift(study, raw, from_example)
        if errors:
            raise errors[0]
        request.inputs.check()
        return request

    @property
    def values(self) -> dict[str, Any]:
        """The value of every key, defaults included."""
        return dict(self.inputs) | dict(self.options)

    def stated(self) -> dict[str, Any]:
        """Return what a link must hold: every value that is no default, and which of them are an example's."""
        inputs = self.inputs
        stated = {key: value for key, value in inputs if inputs.origin(key) != "default"}
        if from_example := tuple(key for key in stated if inputs.origin(key) == "example"):
            stated[FROM_EXAMPLE] = from_example
        return stated | self.options.differs_from_default()

    def without_words(self) -> Self:
        """Return the request without its title, reference and notes, on which no table depends."""
        asked = {key: value for key, value in self.options.differs_from_default().items() if key not in WORDS_KEYS}
        return replace(self, options=Options.of(asked, not_given=asked))
