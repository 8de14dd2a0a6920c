"""A part of a plotly figure, which remembers what has been read from it so that nothing is dropped in silence."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

# What only the screen needs, and details of looks that carry no meaning.
_HARMLESS = re.compile(
    r"(^|\.)(hover\w*|customdata|meta|uid|uirevision|template|margin|legend\w*|\w*font|dragmode|clickmode|\w*selected"
    r"|\w*color|automargin|fixedrange|\w*spike\w*|tick(angle|len|width|labelstandoff)|ticks|nticks|standoff|cliponaxis"
    r"|exponentformat|minorloglabels|minor|\w*line(width)?|constrain\w*|mirror|grid\w+|border\w+|layer|zorder"
    r"|colorbar|insidetextanchor|textangle|uniformtext|arrow(head|size|width)|align|autosize|width)(\.|$)"
)


class UnprintableError(ValueError):
    """The chart uses something that cannot be drawn for print."""


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


class Spec:
    """Values by their path, such as `line.dash`."""

    def __init__(self, what: str, values: Mapping[str, Any]) -> None:
        self.what = what
        self.values = dict(_flattened(values))
        self.unread = set(self.values)

    def get(self, path: str, default: Any = None) -> Any:
        self.unread.discard(path)
        return self.values.get(path, default)

    def one_of(self, path: str, choices: Mapping[Any, Any], default: Any) -> Any:
        """What `choices` gives for the value, or for the value `default` if there is none."""
        value = self.get(path, default)
        if not isinstance(value, str | bool | int | None) or value not in choices:
            raise UnprintableError(f"{self.what}: {path} = {value} cannot be printed")
        return choices[value]

    def finish(self) -> None:
        if left := sorted(path for path in self.unread if not _HARMLESS.search(path)):
            raise UnprintableError(f"{self.what}: {', '.join(left)} cannot be printed")
