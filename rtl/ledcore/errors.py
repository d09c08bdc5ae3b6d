"""The exception for everything that a user can put right."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class LedcoreError(Exception):
    """Bad input or a missing tool. The message is one line: the thing, the value, the way out."""


def either(choices: Iterable[str]) -> str:
    """Return "a, b or c"."""
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turn a failed import inside the block into advice to install `extra`."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise LedcoreError(
            f"the Python package {error.name} is missing: pip install 'ledcore[{extra}]'"
        ) from None
