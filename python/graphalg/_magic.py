"""The cell magic `%%graphalg`."""

import sys
from typing import Any

from . import _engine


def register(shell: Any) -> None:
    """Gives an IPython shell the cell magic `%%graphalg`."""

    def graphalg(line: str, cell: str) -> None:
        """Compiles the cell. The program gets the name of its last function, or the name after `%%graphalg`."""
        from IPython.core.error import UsageError

        from ._errors import Error
        from ._program import Program

        name = line.strip()
        if name and not name.isidentifier():
            raise UsageError(f"`{name}` is no name for a Python variable")
        try:
            # The magic's own line is the first of the cell.
            program = Program(_engine.Program.from_text("<cell>", "\n" + cell, None, False))
        except Error as error:
            raise error.without_traceback() from None
        shell.user_ns[name or program.name] = program

    shell.register_magic_function(graphalg, "cell", "graphalg")


def register_in_running_shell() -> None:
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", None)
    shell = get_shell and get_shell()
    if shell is not None:
        register(shell)
