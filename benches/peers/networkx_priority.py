#!/usr/bin/env python3
"""Times NetworkX scripts with and without priority for the backend.

    pip install . -r benches/peers/requirements.txt
    benches/peers/networkx_priority.py

It prints a Markdown table of the process time with priority over that without, for each script on each graph. A time
is the least of --repeat runs, each on a graph without a cache. The exit status is 1 if a ratio is above 2.
"""

from __future__ import annotations

import argparse
import contextlib
import gc
import itertools
import math
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import networkx as nx

WORST_RATIO = 2

# A quicker script is run again until it has taken this many seconds, so that the clock can measure it.
SHORTEST_RUN = 0.02

# The scripts that search from every node get graphs that are this many times smaller.
ALL_PAIRS_SHRINKS = 25

Script = Callable[[nx.Graph], Any]


def shapes(size: int) -> dict[str, nx.Graph]:
    """Graphs of about this many nodes, or for the clique, of as many edges as the scale-free graph."""
    side = math.isqrt(size)
    graphs = {
        "scale-free": nx.barabasi_albert_graph(size, 4, seed=1),
        "grid": nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)),
        "ring": nx.watts_strogatz_graph(size, 6, 0),
        "clique": nx.complete_graph(math.isqrt(8 * size)),
        "islands": nx.caveman_graph(size // 4, 4),
        "tree": nx.balanced_tree(2, size.bit_length() - 2, create_using=nx.DiGraph),
    }
    chance = random.Random(1)
    for graph in graphs.values():
        for _, _, attributes in graph.edges(data=True):
            attributes["weight"] = chance.randint(1, 20)
    graphs["view"] = graphs["scale-free"].subgraph(range(size * 3 // 4))
    return graphs


def for_last_nodes(count: int, call: Callable[[nx.Graph, Any], Any]) -> Script:
    return lambda graph: [call(graph, node) for node in list(graph)[-count:]]


def for_neighbours(call: Callable[[nx.Graph, Any, Any], Any]) -> Script:
    return lambda graph: [call(graph, u, v) for u, v in itertools.islice(graph.edges, 20)]


def cut_and_count(graph: nx.Graph) -> None:
    """Each cut clears the cache."""
    count = nx.number_weakly_connected_components if graph.is_directed() else nx.number_connected_components
    for u, v, attributes in list(itertools.islice(graph.edges(data=True), 5)):
        graph.remove_edge(u, v)
        count(graph)
        graph.add_edge(u, v, **attributes)


ON_LARGE_GRAPHS: dict[str, Script] = {
    "`clustering` of each of 20 nodes": for_last_nodes(20, nx.clustering),
    "`triangles` of each of 20 nodes": for_last_nodes(20, nx.triangles),
    "`descendants` of each of 5 nodes": for_last_nodes(5, nx.descendants),
    "`ego_graph` of each of 2 nodes": for_last_nodes(2, nx.ego_graph),
    "Dijkstra from each of 3 nodes": for_last_nodes(3, nx.single_source_dijkstra_path_length),
    "`has_path` between neighbours": for_neighbours(nx.has_path),
    "`dijkstra_path_length` between neighbours": for_neighbours(nx.dijkstra_path_length),
    "components after each of 5 cuts": cut_and_count,
    "`pagerank`": nx.pagerank,
    "`eigenvector_centrality`": lambda graph: nx.eigenvector_centrality(graph, tol=1e-4),
    "`katz_centrality`": lambda graph: nx.katz_centrality(graph, alpha=0.001),
    "`triangles`": nx.triangles,
    "`average_clustering`": nx.average_clustering,
    "`core_number`": nx.core_number,
    "`minimum_spanning_tree`": nx.minimum_spanning_tree,
    "betweenness from 8 sources": lambda graph: nx.betweenness_centrality(graph, 8, seed=1),
    "weighted betweenness from 8 sources": lambda graph: nx.betweenness_centrality(graph, 8, weight="weight", seed=1),
    "the first 30 of all pairs by hops": lambda graph: first(30, nx.all_pairs_shortest_path_length(graph)),
    "the first 30 of all pairs by weights": lambda graph: first(30, nx.all_pairs_dijkstra_path_length(graph)),
}

ON_SMALL_GRAPHS: dict[str, Script] = {
    "`diameter`": nx.diameter,
    "`global_efficiency`": nx.global_efficiency,
    "`closeness_centrality`": nx.closeness_centrality,
    "weighted `harmonic_centrality`": lambda graph: nx.harmonic_centrality(graph, distance="weight"),
    "`betweenness_centrality`": nx.betweenness_centrality,
    "`edge_betweenness_centrality`": nx.edge_betweenness_centrality,
}

# Whole processes, which also pay for the imports. The second is about the least work that the backend takes.
PROCESSES = {
    "a process with one small call": "nx.is_connected(nx.path_graph(10))",
    "a process with one call that is taken": "nx.clustering(nx.cycle_graph(13_000))",
}


def first(count: int, results: Any) -> None:
    for _ in itertools.islice(results, count):
        pass


def seconds(script: Script, graph: nx.Graph, priority: list[str]) -> float:
    runs = 0
    total = 0.0
    with nx.config.backend_priority(algos=priority, generators=priority):
        while total < SHORTEST_RUN:
            graph.__networkx_cache__.clear()
            start = time.process_time()
            script(graph)
            total += time.process_time() - start
            runs += 1
    return total / runs


def process_seconds(code: str, priority: str) -> float:
    program = f"import time, networkx as nx; {code}; print(time.process_time())"
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": priority}
    return float(subprocess.check_output([sys.executable, "-c", program], env=environment))


def ratio(script: Script, graph: nx.Graph, repeat: int) -> float | None:
    """`None` if NetworkX has no answer for this kind of graph."""
    with contextlib.suppress(nx.NetworkXException):
        pairs = [(seconds(script, graph, ["graphalg"]), seconds(script, graph, [])) for _ in range(repeat)]
        return min(ours for ours, _ in pairs) / min(theirs for _, theirs in pairs)
    return None


def print_row(name: str, ratios: list[float | None]) -> float:
    """Gives the worst of the ratios."""
    cells = ["" if own is None else f"{own:.2f}" for own in ratios]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)
    return max((own for own in ratios if own is not None), default=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--nodes", type=int, default=10_000, help="the size of the large graphs")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--only", default="", help="run the scripts that have this in their names")
    options = parser.parse_args()
    large = shapes(options.nodes)
    small = shapes(options.nodes // ALL_PAIRS_SHRINKS)
    # Otherwise a collection of all these graphs would fall into some runs and not into others.
    gc.freeze()

    print(f"| script | {' | '.join(large)} |")
    print(f"| --- |{' ---: |' * len(large)}")
    worst = 0.0
    for scripts, graphs in ((ON_LARGE_GRAPHS, large), (ON_SMALL_GRAPHS, small)):
        for name, script in scripts.items():
            if options.only in name:
                worst = max(worst, print_row(name, [ratio(script, graph, options.repeat) for graph in graphs.values()]))

    print("\n| script | ratio |\n| --- | ---: |")
    for name, code in PROCESSES.items():
        if options.only in name:
            ours, theirs = (min(process_seconds(code, own) for _ in range(options.repeat)) for own in ("graphalg", ""))
            worst = max(worst, print_row(name, [ours / theirs]))
    if worst > WORST_RATIO:
        sys.exit(f"a script takes {worst:.2f} times as long with priority")


if __name__ == "__main__":
    main()
