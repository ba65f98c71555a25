#!/usr/bin/env python3
"""Times the Python package from the user's data to the user's result, conversions included, beside each library.

    pip install . -r benches/peers/requirements.txt
    benches/peers/round_trips.py --scale 18

It prints Markdown tables. A time is the median of --repeat trips. The exit status is 1 if a result is wrong.
"""

from __future__ import annotations

import argparse
import functools
import statistics
import sys
import warnings
from collections.abc import Callable
from typing import Any

import graphblas as gb
import graphs
import igraph as ig
import libraries
import networkit as nk
import networkx as nx
import numpy as np
import polars as pl
import scipy.sparse as sp
from compare import time_peer
from scipy.sparse import csgraph

import graphalg as ga

Trips = dict[str, Callable[[], Any]]


class GraphBlas(libraries.GraphBlas):
    """It makes only the forms that a job asks for."""

    def __init__(self, graph: sp.csr_array, undirected: bool, source: int) -> None:
        self.weights = gb.io.from_scipy_sparse(graph)
        self.n, self.undirected, self.source = graph.shape[0], undirected, source

    @functools.cached_property
    def out(self) -> gb.Matrix:
        return gb.unary.one(self.weights).new(bool)

    @property
    def into(self) -> gb.Matrix:
        return self.out if self.undirected else self.out.T


class Job:
    """The trips from one SciPy matrix. The peers are told whether it is symmetric, and we are not."""

    def __init__(self, name: str, scale: int) -> None:
        self.matrix = graphs.build(name, scale, seed=1)
        self.undirected = graphs.UNDIRECTED[name]
        degree = np.diff(self.matrix.indptr)
        self.source = int(np.flatnonzero(degree >= min(degree.max(), 32))[0])

    def graphblas(self) -> GraphBlas:
        return GraphBlas(self.matrix, self.undirected, self.source)

    def networkit(self, weighted: bool = False) -> nk.Graph:
        """It must outlive an algorithm that is given it, which holds no reference."""
        edges = (sp.tril(self.matrix) if self.undirected else self.matrix).tocoo()
        ends = edges.row.astype(np.uint64), edges.col.astype(np.uint64)
        size = self.matrix.shape[0]
        return nk.GraphFromCoo((edges.data, ends) if weighted else ends, size, weighted, not self.undirected)

    def pagerank(self) -> Trips:
        def with_scipy() -> np.ndarray:
            pattern = np.ones(self.matrix.nnz), self.matrix.indices, self.matrix.indptr
            links = sp.csr_array(pattern, shape=self.matrix.shape)
            return libraries.scipy_pagerank(self.matrix, links if self.undirected else links.T)

        return {
            "ours": lambda: ga.pagerank(self.matrix, rounds=libraries.PAGERANK_ROUNDS).to_numpy(),
            "GraphBLAS": lambda: self.graphblas().pagerank().to_dense(),
            "SciPy": with_scipy,
        }

    def components(self) -> Trips:
        def with_networkit() -> np.ndarray:
            kinds = nk.components
            kind = kinds.ParallelConnectedComponents if self.undirected else kinds.WeaklyConnectedComponents
            graph = self.networkit()
            return np.array(kind(graph).run().getPartition().getVector())

        connection = "strong" if self.undirected else "weak"
        return {
            "ours": lambda: ga.wcc(self.matrix).label_positions(),
            "GraphBLAS": lambda: self.graphblas().wcc().to_dense(),
            "SciPy": lambda: csgraph.connected_components(self.matrix, connection=connection)[1],
            "NetworKit": with_networkit,
        }

    def shortest_paths(self) -> Trips:
        def with_networkit() -> np.ndarray:
            graph = self.networkit(weighted=True)
            search = nk.distance.Dijkstra(graph, self.source, storePaths=False)
            return np.asarray(search.run().getDistances(asarray=True))

        return {
            "ours": lambda: ga.sssp(self.matrix, self.source).to_numpy(),
            "GraphBLAS": lambda: self.graphblas().sssp().to_dense(),
            "SciPy": lambda: csgraph.dijkstra(self.matrix, indices=self.source),
            "NetworKit": with_networkit,
        }

    def triangles(self) -> Trips:
        def with_networkit() -> object:
            graph = self.networkit()
            # This is its fastest way to list triangles.
            return nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run().scores()

        trips: Trips = {"ours": lambda: ga.triangles(self.matrix), "GraphBLAS": lambda: self.graphblas().triangles()}
        if self.undirected:
            trips["NetworKit"] = with_networkit
        return trips


def race(label: str, trips: Trips, repeat: int, agree: Callable[[Any, Any], bool]) -> float:
    """Prints a row, and gives the ratio. Our result must agree with that of the first peer."""
    runs = {name: time_peer(trip, repeat) for name, trip in trips.items()}
    ours, result = runs.pop("ours")
    if not agree(result, next(iter(runs.values()))[1]):
        sys.exit(f"wrong result: {label}")
    fastest = min(runs, key=lambda name: runs[name][0])
    theirs = runs[fastest][0]
    print(f"| {label} | {ours * 1e3:.0f} | {theirs * 1e3:.0f} | {fastest} | {ours / theirs:.2f} |", flush=True)
    return ours / theirs


def are_close(ours: Any, theirs: Any) -> bool:
    return bool(np.allclose(ours, theirs, rtol=1e-9, atol=0))


def from_matrices(scale: int, repeat: int) -> None:
    ratios = []
    for name in graphs.UNDIRECTED:
        job = Job(name, scale)
        for trips in (job.pagerank, job.components, job.shortest_paths, job.triangles):
            ratios.append(race(f"{name}, {trips.__name__}", trips(), repeat, are_close))
    print(f"| geometric mean | | | | {statistics.geometric_mean(ratios):.2f} |")


def from_frame(edges: int, repeat: int) -> None:
    ends = np.random.default_rng(1).integers(edges // 10, size=(edges, 2))
    numbers = pl.DataFrame(ends, schema=["source", "target"]).unique()
    frame = numbers.select(pl.format("user{}@example.org", name).alias(name) for name in numbers.columns)

    def with_igraph() -> pl.DataFrame:
        # Joins number the ids faster than an `Enum` does, and igraph takes pairs faster than an array.
        ids = pl.concat([frame["source"], frame["target"]]).unique().to_frame("id").with_row_index()
        columns = (frame.join(ids, left_on=name, right_on="id", maintain_order="left") for name in frame.columns)
        pairs = zip(*(joined["index"].to_list() for joined in columns), strict=True)
        return pl.DataFrame({"id": ids["id"], "value": ig.Graph(len(ids), pairs, directed=True).pagerank()})

    def agree(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
        return bool(np.allclose(ours.sort("id")["value"], theirs.sort("id")["value"], rtol=1e-6, atol=0))

    trips = {"ours": lambda: ga.pagerank(frame).to_polars(), "igraph": with_igraph}
    race(f"Polars, {edges:,} edges with text ids, pagerank", trips, repeat, agree)


def from_networkx(scale: int) -> None:
    """Each trip is the first on its graph, and so converts it."""
    graph = nx.from_scipy_sparse_array(graphs.build("social", scale, seed=1))
    nx.config.cache_converted_graphs = False
    hub = max(graph, key=graph.degree)
    calls = {
        "pagerank": {},
        "single_source_dijkstra_path_length": {"source": hub},
        "core_number": {},
        "clustering": {},
        "betweenness_centrality": {"k": 32, "seed": 1},
    }

    def agree(ours: dict[int, float], theirs: dict[int, float]) -> bool:
        return ours.keys() == theirs.keys() and are_close([ours[node] for node in theirs], list(theirs.values()))

    for name, arguments in calls.items():
        call = functools.partial(getattr(nx, name), graph, **arguments)
        race(f"NetworkX, {name}", {"ours": functools.partial(call, backend="graphalg"), "NetworkX": call}, 1, agree)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scale", type=int, default=18, help="the matrices have 2^SCALE vertices")
    parser.add_argument("--edges", type=int, default=10_000_000, help="those of the frame")
    parser.add_argument("--networkx-scale", type=int, default=14)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--only", default="matrices,frame,networkx")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ga.InputNote)

    print("| trip | ours, ms | fastest peer, ms | which | ratio |")
    print("| --- | ---: | ---: | --- | ---: |")
    if "matrices" in options.only:
        from_matrices(options.scale, options.repeat)
    if "frame" in options.only:
        from_frame(options.edges, options.repeat)
    if "networkx" in options.only:
        from_networkx(options.networkx_scale)


if __name__ == "__main__":
    main()
