"""What NetworkX learns of the backend when it is imported, and what that costs a script."""

import networkx as nx

from graphalg._networkx.functions import FUNCTIONS
from graphalg._networkx.savings import ESTIMATES


def test_networkx_knows_the_backends_functions():
    assert nx.utils.backends.backend_info["graphalg"]["functions"].keys() == FUNCTIONS.keys()
    assert ESTIMATES.keys() <= FUNCTIONS.keys()
    assert "graphalg" in nx.pagerank.backends
    assert "graphalg" not in nx.diameter.backends


def test_nothing_heavy_is_imported_before_it_is_needed(alone):
    printed = alone("""
        import sys
        import networkx as nx

        print("graphalg" in nx.triangles.backends, "graphalg" in sys.modules, "numpy" in sys.modules)
        nx.config.backend_priority.algos = ["graphalg"]
        nx.clustering(nx.cycle_graph(3000))
        print("graphalg" in sys.modules, "numpy" in sys.modules)
        nx.clustering(nx.cycle_graph(30_000))
        print("numpy" in sys.modules)
    """)
    assert printed.splitlines() == ["True False False", "True False", "True"]
