"""The installed release of NetworkX, and the releases that changed what a function gives."""

import re

import networkx as nx

INSTALLED = tuple(map(int, re.findall(r"\d+", nx.__version__)[:2]))

# Earlier releases scale and return some results in other ways.
OLDEST_FOLLOWED = (3, 5)

# From this release on, edge betweenness from a sample is scaled up to an estimate for all sources.
SCALES_SAMPLED_EDGES = (3, 6)

# From this release on, `hits` has a `method`, which is power iteration by default. Before, it always used ARPACK.
HITS_HAS_METHODS = (3, 7)
