"""All functions of the backend by name. Importing a family registers its functions, and loads NumPy."""

from . import centrality, clustering, components, cores, link_analysis, paths, trees  # noqa: F401
from .registry import FUNCTIONS

__all__ = ["FUNCTIONS"]
