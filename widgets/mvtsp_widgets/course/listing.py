"""The source of a function, shown in a notebook."""

import inspect
import re
import textwrap
from collections.abc import Callable

from mvtsp_kit.model import InputError


class Listing:
    """The source of some functions or classes, as it is installed.

    It is shown as Markdown, which JupyterLab colours even in an untrusted notebook, and which
    nbval compares.
    """

    def __init__(self, *functions: Callable[..., object]) -> None:
        if not functions:
            raise InputError("Listing needs at least one function")
        self._source = "\n\n\n".join(map(_source_of, functions))
        self._names = ", ".join(function.__name__ for function in functions)

    def __repr__(self) -> str:
        return f"Listing({self._names})"

    def __str__(self) -> str:
        return self._source

    def _repr_markdown_(self) -> str:
        # The fence must be longer than any that the source holds.
        fence = "`" + max(["``", *re.findall("`+", self._source)], key=len)
        return f"{fence}python\n{self._source}\n{fence}"


def _source_of(function: Callable[..., object]) -> str:
    try:
        if callable(function):
            return textwrap.dedent(inspect.getsource(function)).rstrip()
    except (OSError, TypeError):
        pass
    raise InputError(f"Listing takes functions and classes written in Python, not {function!r}")
