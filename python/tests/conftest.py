"""What the tests share. They run against the package as it is installed."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import graphalg as ga


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def entries():
    """Gives the entries that a square matrix of some semiring gets from the data."""

    def read(data, semiring="real"):
        square = f"Matrix<n, n, {semiring}>"
        return ga.compile(f"func Same(graph: {square}) -> {square} {{ return graph; }}")(data).to_dict()

    return read


@pytest.fixture
def alone(tmp_path):
    """Runs code in an interpreter of its own, which must end well, and gives what it prints."""

    def run(code):
        script = tmp_path / "script.py"
        script.write_text(textwrap.dedent(code))
        done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
