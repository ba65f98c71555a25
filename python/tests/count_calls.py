"""A pytest plugin that records which of NetworkX's tests are answered by which function of the backend."""

import collections
import json
import os

from graphalg._networkx import backend
from graphalg._networkx.functions import FUNCTIONS

TESTS_BY_FUNCTION = collections.defaultdict(set)


def counted(name, function):
    def call(*args, **kwargs):
        TESTS_BY_FUNCTION[name].add(os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0])
        return function(*args, **kwargs)

    return call


def pytest_sessionstart():
    for name, function in FUNCTIONS.items():
        setattr(backend, name, counted(name, function))


def pytest_sessionfinish():
    with open("calls.json", "w", encoding="utf-8") as file:
        json.dump({name: sorted(tests) for name, tests in TESTS_BY_FUNCTION.items()}, file)
