"""The one error that users are meant to see."""

from dataclasses import dataclass

from sharing.words import quoted as quoted


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and what is allowed."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"


@dataclass(frozen=True)
class Unusable:
    """Stands in for a value that could not be read, so that the study refuses until it is replaced."""

    problem: str
