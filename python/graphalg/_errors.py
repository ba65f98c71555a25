"""What goes wrong, and what the user should know."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator


class Error(Exception):
    """A bad program, a bad input or a limit reached. Its text is what the command `graphalg` would show."""

    __module__ = "graphalg"

    def without_traceback(self) -> "Error":
        """Makes a notebook show only its text."""
        lines = str(self).splitlines()
        self._render_traceback_ = lambda: lines
        return self


class ArgumentError(Error, TypeError):
    """An argument is missing, is for no parameter, or is of a type that its parameter cannot take."""

    __module__ = "graphalg"


class RaisedError(Error):
    """The program came to an `error("…")` of its own."""

    __module__ = "graphalg"


class OutOfMemoryError(Error, MemoryError):
    """The work would pass the memory limit."""

    __module__ = "graphalg"


class ProgramWarning(UserWarning):
    """Something is doubtful in a program's source, or a run came to a `warning("…")`."""

    __module__ = "graphalg"


class InputNote(UserWarning):
    """Something that the user should know about how an input was read."""

    __module__ = "graphalg"


def invalid(cause: str) -> Error:
    return Error(f"error: {cause}")


def wrong_argument(cause: str) -> ArgumentError:
    return ArgumentError(f"error: {cause}")


def at_row(name: str, index: int, cause: str) -> Error:
    return invalid(f"`{name}`, row {index + 1} (at index {index}): {cause}")


@contextlib.contextmanager
def reading(name: str) -> Iterator[None]:
    """Makes an `Error` of whatever another library raises about the data that is given for `name`."""
    try:
        yield
    except (Error, Warning):
        raise
    except MemoryError as error:
        raise OutOfMemoryError(f"error: there is no memory left to read `{name}`") from error
    except Exception as error:
        raise invalid(f"cannot read `{name}`: {error}") from error


def warn(text: str, is_note: bool) -> None:
    """Warns at the line of the first caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame = sys._getframe()
    level = 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    # Python puts the category where the command has these words.
    text = text.removeprefix("note: ").removeprefix("warning: ")
    warnings.warn(text, InputNote if is_note else ProgramWarning, stacklevel=level)
