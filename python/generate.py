"""Writes `graphalg/_algorithms.py`: a typed function for each program in `algorithms/`.

Run it with the package installed, whenever one of those changes its comment or its signature.
"""

import itertools
import re
import textwrap
from pathlib import Path

from graphalg import _engine
from graphalg._parameters import Parameter
from graphalg._program import algorithm

TARGET = Path(__file__).parent / "graphalg" / "_algorithms.py"
WIDTH = 120

HEAD = '''"""The built-in algorithms. `python/generate.py` writes this file from their programs."""

from typing import Any, NamedTuple

from ._program import algorithm
from ._results import Matrix, Vector
'''


def result_type(result: Parameter) -> str:
    if result.symbols:
        return "Matrix" if len(result.symbols) == 2 else "Vector"
    return {"bool": "bool", "int": "int"}.get(result.semiring, "float")


def declaration(parameter: Parameter) -> str:
    if parameter.symbols:
        return f"{parameter.name}: Any" + ("" if parameter.default is None else " = None")
    declared = f"{parameter.name}: {result_type(parameter)}"
    if parameter.default is None:
        return declared
    return f"{declared} = {parameter.default.capitalize() if parameter.semiring == 'bool' else parameter.default}"


def docstring(source: str, signature: str) -> str:
    comment = itertools.takewhile(lambda line: line.startswith("// "), source.splitlines())
    first, *rest = [line[3:] for line in comment if not re.match(r"// (missing|default) \w+ = ", line)]
    paragraphs = ['"""' + first, " ".join(rest), f"It runs `{signature}`."]
    filled = [
        textwrap.fill(text, WIDTH, initial_indent="    ", subsequent_indent="    ") for text in paragraphs if text
    ]
    return "\n\n".join(filled) + '\n    """'


def function(name: str) -> str:
    program = algorithm(name)
    text = ""
    call = f'algorithm("{name}")({", ".join(parameter.name for parameter in program.parameters)})'
    returns = result_type(program._results[0])
    if len(program._results) > 1:
        returns = f"{program.name}Results"
        fields = "".join(f"    {result.name}: {result_type(result)}\n" for result in program._results)
        text += f"class {returns}(NamedTuple):\n{fields}\n\n"
        call = f"{returns}(*{call})"
    declarations = [declaration(parameter) for parameter in program.parameters]
    header = f"def {name}({', '.join(declarations)}) -> {returns}:"
    if len(header) > WIDTH:
        header = f"def {name}(\n    {', '.join(declarations)}\n) -> {returns}:"
    return f"{text}{header}\n{docstring(program.source, program._native.signature)}\n    return {call}\n"


def module() -> str:
    names = _engine.algorithms()
    exported = "__all__ = [\n" + "".join(f'    "{name}",\n' for name in names) + "]\n"
    return HEAD + "\n" + "\n\n".join([exported, *map(function, names)])


if __name__ == "__main__":
    TARGET.write_text(module(), encoding="utf-8")
