"""NetworkX's own tests, of every package and module that holds one of the backend's functions. None is skipped."""

import json
import os
import subprocess
import sys
from pathlib import Path

from graphalg._networkx.functions import FUNCTIONS

PACKAGES = ["link_analysis", "centrality", "shortest_paths", "components", "tree"]
MODULES = ["tests.test_cluster", "tests.test_core", "tests.test_dag", "cluster", "core", "dag"]


def test_networkxs_tests_pass_and_reach_every_function(tmp_path):
    settings = {
        "NETWORKX_TEST_BACKEND": "graphalg",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTHONPATH": os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")])),
    }
    names = [f"networkx.algorithms.{name}" for name in PACKAGES + MODULES]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "count_calls", "--doctest-modules", "--pyargs", *names]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-5000:]

    tests_by_function = json.loads((tmp_path / "calls.json").read_text())
    assert tests_by_function.keys() == FUNCTIONS.keys()
    print(done.stdout.splitlines()[-1])
    print(len(set().union(*tests_by_function.values())), "tests reached the", len(FUNCTIONS), "functions")
