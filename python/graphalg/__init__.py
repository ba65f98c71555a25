"""Graph algorithms as linear algebra: write the formula, and run it on a data frame.

    import graphalg as ga

    graph = ga.Graph(payments, source="payer", target="payee", weight="amount")
    ga.pagerank(graph, damping=0.9).to_pandas()

    hops = ga.compile("func Hops(A: Matrix<n, n, int>) -> int { return reduce(A * A); }")
    hops(graph)

The language is that of "Foundations of the GraphAlg Language", by Daan de Graaf, Robert Brijder and Nikolay Yakovets.
"""

import importlib
import os
from typing import TYPE_CHECKING

from . import _engine, _magic

__version__: str = _engine.VERSION

if TYPE_CHECKING:
    from ._algorithms import *
    from ._public import *
else:
    # The rest is imported when it is first wanted, so that the commands start without NumPy.
    def __getattr__(name: str) -> object:
        is_public = name == "__all__" or not name.startswith("_")
        if is_public and "__all__" not in globals():
            _import_all()
        if name not in globals():
            raise AttributeError(f"module 'graphalg' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]

    def _import_all() -> None:
        names = []
        for module in map(importlib.import_module, ["graphalg._public", "graphalg._algorithms"]):
            globals().update({name: getattr(module, name) for name in module.__all__})
            names += module.__all__
        globals()["__all__"] = names


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_engine.before_fork,
        after_in_parent=_engine.after_fork_in_parent,
        after_in_child=_engine.after_fork_in_child,
    )

load_ipython_extension = _magic.register
_magic.register_in_running_shell()
