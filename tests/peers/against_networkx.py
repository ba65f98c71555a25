"""The standard library beside NetworkX, on Les Misérables and on seeded random graphs.

    python3 tests/peers/against_networkx.py target/release/graphalg

It prints each disagreement, and how the modularity of `louvain` compares.
"""

import csv
import math
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx

ROOT = Path(__file__).resolve().parents[2]

# The least share of NetworkX's median modularity that `louvain` must reach.
LOUVAIN_SHARE = 0.97

Graph = Any
Rows = list[list[str]]


@dataclass
class Subject:
    """A graph, and the command that is given it."""

    name: str
    graph: Graph
    binary: str
    folder: Path

    def __post_init__(self) -> None:
        rows = "".join(f"{a},{b},{weight}\n" for a, b, weight in self.graph.edges(data="weight"))
        (self.folder / "edges.csv").write_text("source,target,weight\n" + rows)
        (self.folder / "vertices.txt").write_text("".join(f"{vertex}\n" for vertex in self.graph))

    @property
    def source(self) -> str:
        return str(max(self.graph, key=self.graph.degree))

    @property
    def undirected(self) -> Graph:
        return nx.Graph(self.graph.edges) if self.graph.is_directed() else self.graph

    def run(self, *words: str) -> Rows:
        flags = [] if self.graph.is_directed() else ["--undirected"]
        command = [self.binary, "run", *words, "edges.csv", "--vertices", "n=vertices.txt", *flags]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode or "warning" in done.stderr:
            raise ValueError(done.stderr)
        return [line.split("\t") for line in done.stdout.splitlines()]

    def values(self, *words: str) -> dict[str, float]:
        return {vertex: float(value) for vertex, value in self.run(*words)}

    def pairs(self, *words: str) -> dict[tuple[str, str], str]:
        return {(a, b): value for a, b, value in self.run(*words)}

    def parts(self, *words: str) -> set[frozenset[str]]:
        labels = dict(self.pairs(*words).keys())
        return {frozenset(u for u in labels if labels[u] == label) for label in labels.values()}


def agree(found: Mapping[Any, float], expected: Mapping[Any, float]) -> bool:
    """An absent entry is zero."""
    keys = found.keys() | expected.keys()
    return all(math.isclose(found.get(key, 0), expected.get(key, 0), rel_tol=1e-6, abs_tol=1e-9) for key in keys)


def centralities(subject: Subject) -> Iterator[tuple[str, bool]]:
    graph = subject.graph
    tight = {"tol": 1e-13, "max_iter": 10_000}
    both_ways = 1 if graph.is_directed() else 2
    expected = {
        ("pagerank",): nx.pagerank(graph, weight=None, **tight),
        ("weighted_pagerank",): nx.pagerank(graph, **tight),
        ("ppr", f"source={subject.source}"): nx.pagerank(graph, 0.85, {subject.source: 1}, weight=None, **tight),
        ("eigenvector",): nx.eigenvector_centrality(graph, weight="weight", **tight),
        ("katz",): nx.katz_centrality(graph, 0.01, normalized=False, **tight),
        ("hits", "rounds=1000"): nx.hits(nx.DiGraph(list(graph.to_directed().edges)), **tight)[1],
        ("closeness",): nx.closeness_centrality(graph),
        ("harmonic",): nx.harmonic_centrality(graph),
        ("degree",): dict(graph.degree),
        ("betweenness",): {u: both_ways * x for u, x in nx.betweenness_centrality(graph, normalized=False).items()},
        ("coreness",): nx.core_number(subject.undirected),
    }
    if nx.is_strongly_connected(graph.to_directed()):
        expected["eccentricity",] = nx.eccentricity(graph)
    if not graph.is_directed():
        expected["lcc",] = nx.clustering(graph)
    for words, values in expected.items():
        yield words[0], agree(subject.values(*words), values)


def paths(subject: Subject) -> Iterator[tuple[str, bool]]:
    graph = subject.graph
    source = f"source={subject.source}"
    hops = nx.single_source_shortest_path_length(graph, subject.source)
    parents, distances = nx.dijkstra_predecessor_and_distance(graph, subject.source)
    yield "bfs", subject.values("bfs", source) == hops
    yield "reach", {row[0] for row in subject.run("reach", source)} == hops.keys()
    yield "sssp", subject.values("sssp", source) == distances == subject.values("paths", source)
    tree = dict(subject.pairs("paths", source, "--result=tree").keys())
    yield "paths", len(tree) == len(distances) - 1 and all(parent in parents[u] for u, parent in tree.items())

    acyclic = nx.DiGraph(edge for edge in graph.edges(data=True) if edge[0] < edge[1])
    with tempfile.TemporaryDirectory() as folder:
        levels = Subject(subject.name, acyclic, subject.binary, Path(folder)).values("levels")
    yield "levels", levels == {u: k for k, level in enumerate(nx.topological_generations(acyclic), 1) for u in level}
    if graph.is_directed():
        return

    # The widest path between two vertices lies in a maximum spanning tree.
    routes = nx.single_source_shortest_path(nx.maximum_spanning_tree(graph), subject.source)
    widths = {u: [graph[a][b]["weight"] for a, b in nx.utils.pairwise(route)] for u, route in routes.items()}
    yield "widest", subject.values("widest", source) == {u: min(own, default=math.inf) for u, own in widths.items()}
    forest = graph.edge_subgraph(subject.pairs("msf"))
    least = nx.minimum_spanning_tree(graph)
    is_spanning = nx.is_forest(forest) and forest.size() == least.size()
    yield "msf", is_spanning and forest.size("weight") == least.size("weight")


def structure(subject: Subject) -> Iterator[tuple[str, bool]]:
    directed = subject.graph.to_directed()
    graph = subject.undirected
    yield "wcc", subject.parts("wcc") == set(map(frozenset, nx.weakly_connected_components(directed)))
    yield "scc", subject.parts("scc") == set(map(frozenset, nx.strongly_connected_components(directed)))
    yield "triangles", int(subject.run("triangles")[0][0]) == sum(nx.triangles(graph).values()) // 3
    yield "kcore", {row[0] for row in subject.run("kcore", "k=3")} == set(nx.k_core(graph, 3))
    yield "ktruss", subject.pairs("ktruss", "k=4").keys() == set(nx.k_truss(graph, 4).to_directed().edges)
    similarities = {(a, b): value for a, b, value in nx.jaccard_coefficient(graph, list(directed.edges))}
    yield "jaccard", agree({pair: float(value) for pair, value in subject.pairs("jaccard").items()}, similarities)

    best: dict[str, float] = {}
    scores = {(a, b): value for a, b, value in nx.adamic_adar_index(graph)}
    scores |= {(b, a): value for (a, b), value in scores.items()}
    for (vertex, _), value in scores.items():
        best[vertex] = max(best.get(vertex, 0), value)
    links = subject.pairs("adamic_adar")
    is_best = agree({a: scores[a, b] for a, b in links}, best)
    yield "adamic_adar", is_best and agree({a: float(value) for (a, _), value in links.items()}, best)

    chosen = {row[0] for row in subject.run("mis")}
    yield "mis", nx.is_dominating_set(subject.graph.to_undirected(), chosen) and graph.subgraph(chosen).size() == 0
    yield "matching", nx.is_maximal_matching(graph, {(a, b) for a, b in subject.pairs("matching") if a < b})
    colours = subject.values("colouring")
    in_order = nx.greedy_color(graph, lambda graph, _: sorted(graph, key=colours.__getitem__))
    yield "colouring", all(colours[vertex] == colour + 1 for vertex, colour in in_order.items())


def communities(subject: Subject) -> Iterator[tuple[str, bool]]:
    graph = subject.graph
    labels = subject.pairs("louvain")
    ours = nx.community.modularity(graph, subject.parts("louvain"))
    (subject.folder / "labels.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in labels))
    yield "modularity", math.isclose(float(subject.run("modularity", "communities=labels.csv")[0][0]), ours)
    if graph.is_directed():
        return
    partitions = (nx.community.louvain_communities(graph, seed=seed) for seed in range(9))
    theirs = statistics.median(nx.community.modularity(graph, parts) for parts in partitions)
    print(f"{subject.name}: louvain reaches {ours:.4f}, which is {ours / theirs:.3f} of NetworkX's median")
    yield "louvain", ours >= LOUVAIN_SHARE * theirs


CHECKS: list[Callable[[Subject], Iterator[tuple[str, bool]]]] = [centralities, paths, structure, communities]


def graphs() -> Iterator[tuple[str, Graph]]:
    miserables = nx.Graph()
    with open(ROOT / "examples/miserables.csv") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        miserables.add_weighted_edges_from((row["source"], row["target"], int(row["weight"])) for row in rows)
    yield "Les Misérables", miserables
    shapes = {
        "clustered": nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1),
        "scattered": nx.gnm_random_graph(200, 260, seed=2),
        "directed": nx.gnm_random_graph(150, 400, seed=3, directed=True),
    }
    for name, graph in shapes.items():
        # So few weights make many ties.
        draw = random.Random(name)
        nx.set_edge_attributes(graph, {edge: draw.randint(1, 3) for edge in graph.edges}, "weight")
        yield name, nx.relabel_nodes(graph, lambda vertex: f"v{vertex}")


def main(binary: str) -> int:
    outcomes: dict[str, bool] = {}
    for name, graph in graphs():
        with tempfile.TemporaryDirectory() as folder:
            subject = Subject(name, graph, str(Path(binary).resolve()), Path(folder))
            outcomes |= {f"{algorithm} on {name}": holds for check in CHECKS for algorithm, holds in check(subject)}
    failed = [what for what, holds in outcomes.items() if not holds]
    print(*(f"{what} disagrees" for what in failed), f"{len(outcomes) - len(failed)} agree", sep="\n")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
