"""The built-in algorithms. `python/generate.py` writes this file from their programs."""

from typing import Any, NamedTuple

from ._program import algorithm
from ._results import Matrix, Vector

__all__ = [
    "adamic_adar",
    "betweenness",
    "bfs",
    "cdlp",
    "closeness",
    "colouring",
    "coreness",
    "degree",
    "eccentricity",
    "eigenvector",
    "harmonic",
    "hits",
    "jaccard",
    "katz",
    "kcore",
    "ktruss",
    "lcc",
    "levels",
    "louvain",
    "matching",
    "mcl",
    "mis",
    "modularity",
    "msf",
    "pagerank",
    "paths",
    "ppr",
    "reach",
    "scc",
    "sssp",
    "triangles",
    "wcc",
    "weighted_pagerank",
    "widest",
]


def adamic_adar(graph: Any) -> Matrix:
    """Each vertex's best new link by the Adamic-Adar index, with its score: row u has at most one entry.

    A shared neighbour counts as one over the logarithm of its degree. Directions and self-loops are ignored.

    It runs `AdamicAdar(graph: Matrix<n, n, bool>) -> Matrix<n, n, real>`.
    """
    return algorithm("adamic_adar")(graph)


def betweenness(graph: Any, source: Any = None) -> Vector:
    """Betweenness: how many shortest paths from the sources, by default all vertices, pass through each vertex.

    Each pair counts as one, shared evenly among its shortest paths, which go by hops (Brandes). An undirected pair
    counts in both directions, so this is twice what NetworkX gives without normalizing.

    It runs `Betweenness(graph: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, real>`.
    """
    return algorithm("betweenness")(graph, source)


def bfs(graph: Any, source: Any) -> Vector:
    """Hops from the source to each vertex that it reaches.

    It runs `Bfs(graph: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, trop_int>`.
    """
    return algorithm("bfs")(graph, source)


def cdlp(graph: Any, rounds: int = 10) -> Matrix:
    """Communities by label propagation: row u has one entry, at u's label.

    Each round a vertex takes its neighbours' commonest label, the first on a tie.

    It runs `Cdlp(graph: Matrix<n, n, bool>, rounds: int) -> Matrix<n, n, bool>`.
    """
    return algorithm("cdlp")(graph, rounds)


def closeness(graph: Any, source: Any = None) -> Vector:
    """Closeness: one over the mean hops to a vertex from those that reach it, times the share of the others that do.

    It takes one search for each vertex, so `source` may name the few that are wanted.

    It runs `Closeness(graph: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, real>`.
    """
    return algorithm("closeness")(graph, source)


def colouring(graph: Any) -> Vector:
    """A colouring in which neighbours differ, with colours from 1.

    It is greedy: vertices of high degree choose first, and each takes the least colour that is free. Directions and
    self-loops are ignored.

    It runs `Colouring(graph: Matrix<n, n, bool>) -> Vector<n, int>`.
    """
    return algorithm("colouring")(graph)


def coreness(graph: Any) -> Vector:
    """Core number: the greatest k for which a vertex is in the k-core.

    Directions and self-loops are ignored.

    It runs `Coreness(graph: Matrix<n, n, bool>) -> Vector<n, int>`.
    """
    return algorithm("coreness")(graph)


class DegreeResults(NamedTuple):
    degree: Vector
    incoming: Vector
    outgoing: Vector


def degree(graph: Any) -> DegreeResults:
    """Degree: the ends of edges at each vertex, of which a self-loop has two.

    Where every edge has its reverse, the graph is taken for undirected, and the two count as one.

    It runs `Degree(graph: Matrix<n, n, bool>) -> (degree: Vector<n, int>, incoming: Vector<n, int>, outgoing: Vector<n,
    int>)`.
    """
    return DegreeResults(*algorithm("degree")(graph))


def eccentricity(graph: Any, source: Any = None) -> Vector:
    """Eccentricity: the hops from a vertex to the one that is farthest from it.

    It takes one search for each vertex, so `source` may name the few that are wanted.

    It runs `Eccentricity(graph: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, int>`.
    """
    return algorithm("eccentricity")(graph, source)


def eigenvector(graph: Any, tolerance: float = 1e-9, rounds: int = 1000) -> Vector:
    """Eigenvector centrality: a vertex scores by the scores and the weights of its in-edges.

    The scores have length 1. It stops once a round changes them by less than `tolerance` in all.

    It runs `Eigenvector(graph: Matrix<n, n, real>, tolerance: real, rounds: int) -> Vector<n, real>`.
    """
    return algorithm("eigenvector")(graph, tolerance, rounds)


def harmonic(graph: Any, source: Any = None) -> Vector:
    """Harmonic centrality: the sum of one over the hops to a vertex from each other.

    It takes one search for each vertex, so `source` may name the few that are wanted.

    It runs `Harmonic(graph: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, real>`.
    """
    return algorithm("harmonic")(graph, source)


def hits(graph: Any, rounds: int = 100, hubs: bool = False) -> Vector:
    """HITS: each vertex's authority, or with hubs=true its hub score.

    Good hubs point at good authorities. The scores sum to 1.

    It runs `Hits(graph: Matrix<n, n, bool>, rounds: int, hubs: bool) -> Vector<n, real>`.
    """
    return algorithm("hits")(graph, rounds, hubs)


def jaccard(graph: Any) -> Matrix:
    """Jaccard similarity of each edge's two ends: their shared neighbours over all their neighbours.

    Neighbours ignore directions and self-loops. An edge whose ends share none is absent.

    It runs `Jaccard(graph: Matrix<n, n, bool>) -> Matrix<n, n, real>`.
    """
    return algorithm("jaccard")(graph)


def katz(graph: Any, alpha: float = 0.01, beta: float = 1.0, rounds: int = 50) -> Vector:
    """Katz centrality: the walks that end at each vertex, each step weighing alpha.

    It solves x = alpha * graph.T * x + beta, and is not normalized. It converges only if alpha is below one over the
    largest eigenvalue; one over the largest degree is always safe.

    It runs `Katz(graph: Matrix<n, n, bool>, alpha: real, beta: real, rounds: int) -> Vector<n, real>`.
    """
    return algorithm("katz")(graph, alpha, beta, rounds)


def kcore(graph: Any, k: int = 2) -> Vector:
    """The k-core: the most vertices that each have k neighbours among them.

    Directions and self-loops are ignored.

    It runs `KCore(graph: Matrix<n, n, bool>, k: int) -> Vector<n, bool>`.
    """
    return algorithm("kcore")(graph, k)


def ktruss(graph: Any, k: int = 3) -> Matrix:
    """The k-truss: the most edges that each lie in k - 2 triangles among them.

    Directions and self-loops are ignored, and each edge is listed both ways.

    It runs `KTruss(graph: Matrix<n, n, bool>, k: int) -> Matrix<n, n, bool>`.
    """
    return algorithm("ktruss")(graph, k)


def lcc(graph: Any) -> Vector:
    """Local clustering coefficient: the share of possible edges among a vertex's neighbours that exist.

    Self-loops are ignored.

    It runs `Lcc(graph: Matrix<n, n, bool>) -> Vector<n, real>`.
    """
    return algorithm("lcc")(graph)


def levels(graph: Any) -> Vector:
    """Levels of a graph without cycles: 1 for a vertex with no in-edge, and else one more than its highest parent's.

    It runs `Levels(graph: Matrix<n, n, bool>) -> Vector<n, int>`.
    """
    return algorithm("levels")(graph)


def louvain(graph: Any, resolution: float = 1.0, tolerance: float = 1e-7) -> Matrix:
    """Communities by the Louvain method: row u has one entry, at the first vertex of u's.

    Vertices move to the communities that raise modularity most, and then communities do, as single vertices. That ends
    once a level gains less than `tolerance`. Directions are ignored.

    It runs `Louvain(graph: Matrix<n, n, real>, resolution: real, tolerance: real) -> Matrix<n, n, bool>`.
    """
    return algorithm("louvain")(graph, resolution, tolerance)


def matching(graph: Any) -> Matrix:
    """A maximal matching that takes heavy edges first: row u has one entry, at u's partner, if it has one.

    With positive weights it weighs at least half of the best. Directions and self-loops are ignored.

    It runs `Matching(graph: Matrix<n, n, trop_max_real>) -> Matrix<n, n, bool>`.
    """
    return algorithm("matching")(graph)


def mcl(
    graph: Any, inflation: float = 2.0, least: float = 0.0001, tolerance: float = 1e-9, rounds: int = 100
) -> Matrix:
    """Markov clustering: row u has one entry, at the first vertex of u's cluster.

    Flow spreads by two steps of a random walk, and `inflation` then favours its strong streams; more of it gives
    smaller clusters. Streams below `least` of a row's greatest are dropped. Directions are ignored.

    It runs `Mcl(graph: Matrix<n, n, real>, inflation: real, least: real, tolerance: real, rounds: int) -> Matrix<n, n,
    bool>`.
    """
    return algorithm("mcl")(graph, inflation, least, tolerance, rounds)


def mis(graph: Any) -> Vector:
    """A maximal independent set: no two of its vertices are neighbours, and no other can join.

    Directions and self-loops are ignored.

    It runs `MaximalIndependentSet(graph: Matrix<n, n, bool>) -> Vector<n, bool>`.
    """
    return algorithm("mis")(graph)


def modularity(graph: Any, communities: Any, resolution: float = 1.0) -> float:
    """Modularity: the share of all weight that lies within communities, less the share that chance would put there.

    Row u of `communities` has one entry, at u's label. A greater resolution favours smaller communities.

    It runs `Modularity(graph: Matrix<n, n, real>, communities: Matrix<n, k, bool>, resolution: real) -> real`.
    """
    return algorithm("modularity")(graph, communities, resolution)


class MsfResults(NamedTuple):
    forest: Matrix
    weight: float


def msf(graph: Any) -> MsfResults:
    """A minimum spanning forest, with each edge listed both ways, and its weight.

    Directions are ignored. By Borůvka's method, each round joins each tree to its nearest.

    It runs `Msf(graph: Matrix<n, n, trop_real>) -> (forest: Matrix<n, n, trop_real>, weight: real)`.
    """
    return MsfResults(*algorithm("msf")(graph))


def pagerank(graph: Any, damping: float = 0.85, rounds: int = 100) -> Vector:
    """PageRank after a fixed number of rounds.

    Vertices with no out-edge share their rank with all.

    It runs `PageRank(graph: Matrix<n, n, bool>, damping: real, rounds: int) -> Vector<n, real>`.
    """
    return algorithm("pagerank")(graph, damping, rounds)


class PathsResults(NamedTuple):
    distance: Vector
    tree: Matrix


def paths(graph: Any, source: Any) -> PathsResults:
    """Shortest paths from the source: their lengths, and a tree whose row u has one entry, at u's parent.

    Of equally short paths, one with the fewest edges is taken, and then the first parent.

    It runs `Paths(graph: Matrix<n, n, trop_real>, source: Vector<n, trop_real>) -> (distance: Vector<n, trop_real>,
    tree: Matrix<n, n, bool>)`.
    """
    return PathsResults(*algorithm("paths")(graph, source))


def ppr(graph: Any, source: Any, damping: float = 0.85, rounds: int = 100) -> Vector:
    """Personalized PageRank: the walk restarts at the source, and not anywhere.

    So does a walk that reaches a vertex with no out-edge. Several sources share the restarts by weight.

    It runs `PersonalizedPageRank(graph: Matrix<n, n, bool>, source: Vector<n, real>, damping: real, rounds: int) ->
    Vector<n, real>`.
    """
    return algorithm("ppr")(graph, source, damping, rounds)


def reach(graph: Any, source: Any) -> Vector:
    """The vertices that the source reaches, itself included.

    It runs `Reach(graph: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, bool>`.
    """
    return algorithm("reach")(graph, source)


def scc(graph: Any) -> Matrix:
    """Strongly connected components: row u has one entry, at the first vertex of u's.

    It runs `Scc(graph: Matrix<n, n, bool>) -> Matrix<n, n, bool>`.
    """
    return algorithm("scc")(graph)


def sssp(graph: Any, source: Any) -> Vector:
    """Length of the shortest path from the source to each vertex that it reaches.

    It runs `Sssp(graph: Matrix<n, n, trop_real>, source: Vector<n, trop_real>) -> Vector<n, trop_real>`.
    """
    return algorithm("sssp")(graph, source)


def triangles(graph: Any) -> int:
    """Number of triangles, whatever the direction of their edges.

    It runs `Triangles(graph: Matrix<n, n, bool>) -> int`.
    """
    return algorithm("triangles")(graph)


def wcc(graph: Any) -> Matrix:
    """Weakly connected components: row u has one entry, at the first vertex of u's.

    It runs `Wcc(graph: Matrix<n, n, bool>) -> Matrix<n, n, bool>`.
    """
    return algorithm("wcc")(graph)


def weighted_pagerank(graph: Any, damping: float = 0.85, tolerance: float = 1e-10, rounds: int = 1000) -> Vector:
    """PageRank in which a vertex shares its rank by the weights of its out-edges.

    It stops once a round moves less than `tolerance` of all rank.

    It runs `WeightedPageRank(graph: Matrix<n, n, real>, damping: real, tolerance: real, rounds: int) -> Vector<n,
    real>`.
    """
    return algorithm("weighted_pagerank")(graph, damping, tolerance, rounds)


def widest(graph: Any, source: Any) -> Vector:
    """Widest paths: the most that can flow from the source to each vertex along one path.

    A path is as wide as its narrowest edge, and the source's own width is infinite.

    It runs `Widest(graph: Matrix<n, n, trop_max_real>, source: Vector<n, bool>) -> Vector<n, trop_max_real>`.
    """
    return algorithm("widest")(graph, source)
