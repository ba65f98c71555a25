"""For each algorithm of `untuned.py`: its arguments, the peers' ways to compute it, and a check of our result.

Each peer is handed the graph in its own format before the clock starts. Where no library has an algorithm,
the peer is what a user would write with SciPy or GraphBLAS.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import graphblas as gb
import graphs
import igraph as ig
import networkit as nk
import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

SOURCES = 64
POWER_ROUNDS = 50


@dataclass
class Task:
    arguments: dict[str, object]
    peers: dict[str, Callable[[], object]]
    is_right: Callable[[sp.csr_array], bool]
    flags: Sequence[str] = ()


class Graph:
    """A benchmark graph, in the forms that the tasks need."""

    def __init__(self, name: str, scale: int, seed: int) -> None:
        self.weights = graphs.build(name, scale, seed)
        self.count = self.weights.shape[0]
        self.undirected = sp.csr_array(self.weights.maximum(self.weights.T))
        self.links = sp.csr_array(self.undirected != 0, dtype=float)
        degree = np.diff(self.weights.indptr)
        self.source = int(degree.argmax())
        self.sources = np.sort(np.random.default_rng(seed).choice(np.flatnonzero(degree), SOURCES, replace=False))
        self.source_list = ",".join(map(str, self.sources + 1))


def for_igraph(matrix: sp.csr_array, directed: bool) -> ig.Graph:
    edges = (matrix if directed else sp.triu(matrix)).tocoo()
    ends = np.c_[edges.row, edges.col]
    return ig.Graph(matrix.shape[0], ends, directed=directed, edge_attrs={"weight": edges.data.tolist()})


def for_networkit(undirected: sp.csr_array) -> nk.Graph:
    edges = sp.triu(undirected).tocoo()
    ends = edges.row.astype(np.uint64), edges.col.astype(np.uint64)
    return nk.GraphFromCoo((edges.data, ends), n=undirected.shape[0], weighted=True)


def column(result: sp.csr_array) -> np.ndarray:
    return np.asarray(result.toarray().ravel())


def equals(expected: object, tolerance: float = 1e-9) -> Callable[[sp.csr_array], bool]:
    return lambda result: bool(np.allclose(column(result), np.asarray(expected, float), rtol=tolerance, atol=1e-12))


def has_parts(labels: np.ndarray) -> Callable[[sp.csr_array], bool]:
    _, firsts, part = np.unique(labels, return_index=True, return_inverse=True)
    return lambda result: bool(np.array_equal(result.indices, firsts[part]))


def at_sources(graph: Graph, values: object) -> np.ndarray:
    spread = np.zeros(graph.count)
    spread[graph.sources] = values
    return spread


def paths(graph: Graph) -> Task:
    def with_scipy() -> np.ndarray:
        return np.asarray(csgraph.dijkstra(graph.weights, indices=graph.source, return_predecessors=True)[0])

    distance = with_scipy()

    def is_tree_of_shortest_paths(tree: sp.csr_array) -> bool:
        child, parent = tree.nonzero()
        is_tight = distance[parent] + graph.weights[parent, child] == distance[child]
        return bool(is_tight.all() and len(child) == np.isfinite(distance).sum() - 1)

    arguments = {"graph": graph.weights, "source": graph.source + 1}
    return Task(arguments, {"SciPy": with_scipy}, is_tree_of_shortest_paths, ["--result=tree"])


def widest(graph: Graph) -> Task:
    capacities = gb.io.from_scipy_sparse(graph.weights)

    def with_graphblas() -> np.ndarray:
        width = gb.Vector.from_coo([graph.source], [np.inf], size=graph.count)
        widened = width.dup()
        while widened.nvals:
            offers = gb.semiring.max_min(widened @ capacities).new()
            widened = offers.dup(mask=offers.ewise_union(width, gb.binary.gt, 0, 0).new().V)
            width(gb.binary.max) << widened
        return np.asarray(width.to_dense(0))

    arguments = {"graph": graph.weights, "source": graph.source + 1}
    return Task(arguments, {"GraphBLAS": with_graphblas}, equals(with_graphblas()))


def levels(graph: Graph) -> Task:
    acyclic = sp.csr_array(sp.triu(graph.links))

    def is_above_highest_parent(result: sp.csr_array) -> bool:
        level = column(result)
        return bool(np.array_equal(level, 1 + column((acyclic * level[:, None]).max(axis=0))))

    return Task({"graph": acyclic}, {"igraph": for_igraph(acyclic, True).topological_sorting}, is_above_highest_parent)


def degree(graph: Graph) -> Task:
    def with_numpy() -> np.ndarray:
        return np.asarray(np.bincount(graph.weights.indices, minlength=graph.count))

    peers = {"NumPy": with_numpy, "igraph": for_igraph(graph.weights, True).indegree}
    return Task({"graph": graph.weights}, peers, equals(with_numpy()), ["--result=incoming"])


def weighted_pagerank(graph: Graph) -> Task:
    peer = for_igraph(graph.weights, True)
    incoming = sp.csr_array(graph.weights.T)

    def with_scipy() -> np.ndarray:
        strength = graph.weights.sum(axis=1)
        share = np.divide(0.85, strength, out=np.zeros(graph.count), where=strength > 0)
        rank = np.full(graph.count, 1 / graph.count)
        while True:
            moved = incoming @ (rank * share)
            rank, old = moved + (1 - moved.sum()) / graph.count, rank
            if np.abs(rank - old).sum() <= 1e-10:
                return rank

    peers = {"SciPy": with_scipy, "igraph": lambda: peer.pagerank(weights="weight")}
    return Task({"graph": graph.weights}, peers, equals(with_scipy(), 1e-6))


def eigenvector(graph: Graph) -> Task:
    incoming = sp.csr_array(graph.weights.T)
    lightest = incoming.data[incoming.data > 0].min()

    def with_scipy() -> np.ndarray:
        shift = max(incoming.sum() / graph.count, lightest)
        score = np.ones(graph.count) / np.sqrt(graph.count)
        for _ in range(POWER_ROUNDS):
            score = score + incoming @ score / shift
            length = np.sqrt(np.square(score).sum())
            score /= length
            shift = max((length - 1) * shift / 8, lightest)
        return score

    arguments = {"graph": graph.weights, "tolerance": -1, "rounds": POWER_ROUNDS}
    return Task(arguments, {"SciPy": with_scipy}, equals(with_scipy(), 1e-6))


def harmonic(graph: Graph) -> Task:
    peer = for_igraph(graph.links, False)

    def with_igraph() -> object:
        return peer.harmonic_centrality(graph.sources.tolist(), normalized=False)

    arguments = {"graph": graph.links, "source": graph.source_list}
    return Task(arguments, {"igraph": with_igraph}, equals(at_sources(graph, with_igraph())))


def betweenness(graph: Graph) -> Task:
    peer = for_igraph(graph.weights, True)

    def with_igraph() -> object:
        return peer.betweenness(sources=graph.sources.tolist())

    arguments = {"graph": graph.weights, "source": graph.source_list}
    return Task(arguments, {"igraph": with_igraph}, equals(with_igraph(), 1e-6))


def scc(graph: Graph) -> Task:
    def with_scipy() -> np.ndarray:
        return np.asarray(csgraph.connected_components(graph.weights, connection="strong")[1])

    peers = {"SciPy": with_scipy, "igraph": for_igraph(graph.weights, True).connected_components}
    return Task({"graph": graph.weights}, peers, has_parts(with_scipy()))


def louvain(graph: Graph) -> Task:
    peer = for_networkit(graph.links)
    quality = nk.community.Modularity().getQuality

    def with_networkit() -> nk.Partition:
        return nk.community.PLM(peer).run().getPartition()

    def is_as_good(labels: sp.csr_array) -> bool:
        ours = nk.Partition(graph.count, labels.indices.tolist())
        return bool(quality(ours, peer) >= 0.98 * quality(with_networkit(), peer))

    return Task({"graph": graph.links}, {"NetworKit": with_networkit}, is_as_good)


def mcl(graph: Graph) -> Task:
    def greatest(matrix: sp.csr_array) -> np.ndarray:
        return np.repeat(column(matrix.max(axis=1)), np.diff(matrix.indptr))

    def normalized(matrix: sp.csr_array) -> sp.csr_array:
        matrix.data /= np.repeat(matrix.sum(axis=1), np.diff(matrix.indptr))
        return matrix

    def with_scipy() -> np.ndarray:
        loops = sp.diags_array(np.maximum(column(graph.undirected.max(axis=1)), 1))
        flow = normalized(sp.csr_array(graph.undirected + loops))
        for _ in range(100):
            flow, old = flow @ flow, flow
            flow.data = np.square(flow.data / greatest(flow))
            flow.data[flow.data < 1e-4] = 0
            flow.eliminate_zeros()
            if abs(normalized(flow) - old).max() <= 1e-9:
                break
        return np.asarray(csgraph.connected_components(flow, connection="weak")[1])

    return Task({"graph": graph.undirected}, {"SciPy": with_scipy}, has_parts(with_scipy()))


def modularity(graph: Graph) -> Task:
    part: np.ndarray = np.arange(graph.count) // 64
    members = part.tolist()
    communities = sp.csr_array((np.ones(graph.count), (np.arange(graph.count), part)))
    in_igraph = for_igraph(graph.undirected, False)
    in_networkit = for_networkit(graph.undirected)
    partition = nk.Partition(graph.count, members)
    peers = {
        "igraph": lambda: in_igraph.modularity(members, "weight"),
        "NetworKit": lambda: nk.community.Modularity().getQuality(partition, in_networkit),
    }
    return Task({"graph": graph.undirected, "communities": communities}, peers, equals([peers["igraph"]()], 1e-6))


def coreness(graph: Graph) -> Task:
    peer = for_networkit(graph.links)
    peers = {
        "igraph": for_igraph(graph.links, False).coreness,
        "NetworKit": lambda: nk.centrality.CoreDecomposition(peer).run(),
    }
    return Task({"graph": graph.links}, peers, equals(peers["igraph"]()))


def adamic_adar(graph: Graph) -> Task:
    def with_scipy() -> np.ndarray:
        weight = 1 / np.log(np.maximum(graph.links.sum(axis=1), 2))
        score = graph.links @ sp.csr_array(graph.links * weight[:, None])
        score = score - score * (graph.links + sp.eye_array(graph.count))
        return column(score.max(axis=1))

    best = with_scipy()
    return Task({"graph": graph.links}, {"SciPy": with_scipy}, lambda links: bool(np.allclose(links.sum(axis=1), best)))


def msf(graph: Graph) -> Task:
    upper = sp.csr_array(sp.triu(graph.undirected))
    peer = for_networkit(graph.undirected)
    peers = {
        "SciPy": lambda: csgraph.minimum_spanning_tree(upper),
        "NetworKit": lambda: nk.graph.KruskalMSF(peer).run(),
    }
    return Task({"graph": graph.undirected}, peers, equals([peers["SciPy"]().sum()]), ["--result=weight"])


def matching(graph: Graph) -> Task:
    peer = for_networkit(graph.undirected)

    def is_maximal_matching(partners: sp.csr_array) -> bool:
        is_free = np.diff(partners.indptr) == 0
        is_matching = (partners * graph.links != partners.T).nnz == 0 and partners.sum(axis=1).max() == 1
        return bool(is_matching and not (graph.links @ is_free)[is_free].any())

    peers: dict[str, Callable[[], object]] = {"NetworKit": lambda: nk.matching.SuitorMatcher(peer, False).run()}
    return Task({"graph": graph.undirected}, peers, is_maximal_matching)


def colouring(graph: Graph) -> Task:
    def is_proper(result: sp.csr_array) -> bool:
        colour = column(result)
        one_end, other_end = graph.links.nonzero()
        return bool(colour.all() and (colour[one_end] != colour[other_end]).all())

    return Task({"graph": graph.links}, {"igraph": for_igraph(graph.links, False).vertex_coloring_greedy}, is_proper)


# By algorithm: its task, and by how many powers of two its graphs are smaller, since it squares them.
TASKS: dict[str, tuple[Callable[[Graph], Task], int]] = {
    "paths": (paths, 0),
    "widest": (widest, 0),
    "levels": (levels, 0),
    "degree": (degree, 0),
    "weighted_pagerank": (weighted_pagerank, 0),
    "eigenvector": (eigenvector, 0),
    "harmonic": (harmonic, 0),
    "betweenness": (betweenness, 0),
    "scc": (scc, 0),
    "louvain": (louvain, 0),
    "mcl": (mcl, 5),
    "modularity": (modularity, 0),
    "coreness": (coreness, 0),
    "adamic_adar": (adamic_adar, 4),
    "msf": (msf, 0),
    "matching": (matching, 0),
    "colouring": (colouring, 0),
}
