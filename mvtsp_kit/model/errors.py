"""The errors that callers can tell apart, and what would settle a doubt about the input."""

import sys
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from .wording import Sentence

_NOT_THE_USERS = ("mvtsp_kit.", "mvtsp_widgets.", "contextlib", "functools")


class Choice(NamedTuple):
    """A value for an option, and what it means in plain words."""

    value: Any
    caption: str


@dataclass(frozen=True)
class Remedy:
    """The keyword of `read` or `plan` that settles something, as advice or as a question."""

    option: str
    advice: str
    question: str | None = None
    choices: tuple[Choice, ...] = ()


class _AboutInput(Exception):
    """A message whose advice is also data, so that a widget can show a control in its place."""

    file: str | None = None
    unknown: str | None = None  # a name in it that is none of the cities

    def __init__(self, *args: object, remedy: Remedy | None = None) -> None:
        super().__init__(*args)
        self.plain = args[0] if len(args) == 1 and isinstance(args[0], str) else str(self)
        self.remedy = remedy
        if remedy is not None:
            self.args = (f"{self.plain}; {remedy.advice}",)

    def reworded(self, plain: str, remedy: Remedy | None) -> Self:
        other = type(self)(plain, remedy=remedy)
        other.file, other.unknown = self.file, self.unknown
        return other

    def within(self, place: str | None, *, is_file: bool) -> Self:
        """The same, after the name of its file or its sheet."""
        other = self.reworded(f"{place}: {self.plain}" if place else self.plain, self.remedy)
        other.file = place if is_file else self.file
        return other

    @property
    def option(self) -> str | None:
        return self.remedy.option if self.remedy else None

    @property
    def choices(self) -> tuple[Choice, ...]:
        return self.remedy.choices if self.remedy else ()

    @property
    def question(self) -> str | None:
        return self.remedy.question if self.remedy else None

    @property
    def needs_answer(self) -> bool:
        """False for a remark that only says what was done, and for an error with no option."""
        return self.question is not None


class MVTSPError(Exception):
    """The root of every error that this package raises on purpose."""


class InputError(_AboutInput, MVTSPError, ValueError):
    """The input or an argument is malformed; the message names the place and the cause.

    It has `plain`, the message without its advice; `option`, the keyword of `read` or `plan` that
    settles it, or None; `choices`, values for it with `.value` and `.caption`; `question`, what to
    ask someone who knows the data; `needs_answer`; and `file`, the name of the file, or None.
    """

    def about(self, keyword: str) -> "InputError":
        """The same under an argument's name, without advice that its file cannot follow."""
        remedy = self.remedy if self.option == keyword else None
        return self.reworded(under(keyword, self.plain), remedy)


class InfeasibleError(MVTSPError):
    """The problem is well formed but has no solution.

    It has `wanted`, such as "tour" or "plan", and `reason`, the message's cause alone, or None.
    """

    wanted = "tour"
    reason: str | None = None

    @classmethod
    def of(cls, wanted: str, reason: str, advice: str = "") -> "InfeasibleError":
        """`advice` is for those who call from Python, and begins with its own punctuation."""
        error = cls(f"no {wanted} exists: {reason}{advice}")
        error.wanted, error.reason = wanted, reason
        return error


class LimitError(MVTSPError):
    """A limit on time, memory or size was reached, or would be, with no solution to show."""


class InputWarning(_AboutInput, UserWarning):
    """A rule that was applied in reading the input, or a part of it that was left out.

    It has the attributes of `InputError`. The first of its `choices` is what was assumed.
    """


def under(keyword: str, message: str) -> Sentence:
    """A message about an argument, which a panel may call by the name of its control."""
    return Sentence(f"{{{keyword}}}: {{}}", message)


def warn_caller(warning: Warning) -> None:
    """Warn at the line of the user's own code that led here."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame = frame.f_back
    file, names = frame.f_code.co_filename, frame.f_globals
    warnings.warn_explicit(
        warning,
        type(warning),
        "<cell>" if "ipykernel_" in file else file,  # that name has the kernel's process id
        frame.f_lineno,
        names.get("__name__", "<string>"),
        names.setdefault("__warningregistry__", {}),
    )
