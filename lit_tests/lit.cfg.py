"""Lets LLVM's lit run these tests, after `cargo build`: lit lit_tests

GRAPHALG_BIN may name the folder of the binaries, which is otherwise the newer of Cargo's two.
"""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import lit.formats

config: Any = globals()["config"]
root = Path(__file__).resolve().parent
target = Path(os.environ.get("CARGO_TARGET_DIR", root.parent / "target"))
built = sorted(target.glob("*/graphalg-opt"), key=lambda binary: binary.stat().st_mtime)
folders = [os.environ.get("GRAPHALG_BIN"), *(str(binary.parent) for binary in built[-1:]), os.environ["PATH"]]

config.name = "graphalg"
config.suffixes = [".gr", ".gir"]
config.test_format = lit.formats.ShTest()
config.test_source_root = str(root)
config.test_exec_root = tempfile.mkdtemp(prefix="graphalg-lit-")
config.environment["PATH"] = os.pathsep.join(filter(None, folders))
if not shutil.which("FileCheck"):
    config.substitutions.append((r"\bFileCheck\b", "filecheck"))
