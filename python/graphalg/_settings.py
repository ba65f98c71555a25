"""What holds for all runs of the process."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from . import _engine
from ._errors import wrong_argument

MOST_THREADS = 1024

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def set_threads(count: int | None) -> None:
    """Sets how many threads each later run has. With `None` it has one for each core."""
    if count is not None and not (isinstance(count, int) and 1 <= count <= MOST_THREADS):
        raise wrong_argument(f"the number of threads is from 1 to {MOST_THREADS}, and not {count!r}")
    _engine.set_threads(count or 0)


def set_memory_limit(limit: int | str | None) -> None:
    """Sets the most memory that each later call may take, in bytes or as text such as "512M" or "8G".

    With `None`, and in any case, a call takes no more than three quarters of what the process has left.
    """
    _engine.set_memory_limit(None if limit is None else str(limit))


def one_call(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Makes the memory limit hold for all the steps of `function` together, such as a conversion and a run."""

    @functools.wraps(function)
    def call(*by_position: Parameters.args, **by_name: Parameters.kwargs) -> Result:
        if _engine.is_in_call():
            return function(*by_position, **by_name)
        try:
            _engine.begin_call()
            return function(*by_position, **by_name)
        except MemoryError:
            _engine.give_back()
            raise
        finally:
            _engine.end_call()

    return call
