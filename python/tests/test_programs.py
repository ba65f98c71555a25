"""Programs, the built-in algorithms, the commands and the cell magic."""

import inspect
import json
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell

import graphalg as ga

HOPS = "func Hops(A: Matrix<n, n, int>, times: int = 1) -> int { return times * reduce(A * A); }"
PATH = [(0, 1), (1, 2), (2, 3)]


def command(name, *arguments, text=""):
    program = Path(sys.executable).with_name(name)
    return subprocess.run([program, *arguments], input=text, capture_output=True, text=True, check=False)


def test_arguments_go_by_position_or_by_name():
    hops = ga.compile(HOPS)
    assert [hops(PATH), hops(PATH, 2), hops(times=np.int8(3), A=PATH), hops(PATH, None)] == [2, 4, 6, 2]
    assert [(own.name, own.semiring, own.default) for own in hops.parameters] == [
        ("A", "int", None),
        ("times", "int", "1"),
    ]


@pytest.mark.parametrize(
    ("by_position", "by_name", "cause"),
    [
        ((), {}, "missing an argument for `A`"),
        ((PATH, 1, 2), {}, "is given 3 arguments"),
        ((PATH,), {"A": PATH}, "`A` is given twice"),
        ((PATH,), {"time": 2}, "did you mean `times`"),
        ((PATH, [2]), {}, "is of type `int`, but is given `list`"),
        ((PATH, 2.5), {}, "`2.5` is not a whole number"),
        ((PATH, 2**64), {}, "does not fit"),
        (("nowhere.csv",), {}, "cannot read nowhere.csv"),
    ],
)
def test_a_wrong_call_is_explained(by_position, by_name, cause):
    with pytest.raises(ga.Error, match=cause):
        ga.compile(HOPS)(*by_position, **by_name)


def test_an_error_has_the_text_that_the_command_shows(tmp_path):
    path = tmp_path / "bad.gr"
    path.write_text("func F(a: int) -> real { return b; }")
    with pytest.raises(ga.Error) as caught:
        ga.load(path)
    done = command("graphalg", "check", path)
    assert (done.returncode, done.stderr.strip()) == (1, str(caught.value))


def test_a_programs_own_errors_and_warnings_arrive():
    with pytest.raises(ga.RaisedError, match="`damping` is a share"):
        ga.pagerank(PATH, damping=85)
    with pytest.warns(ga.ProgramWarning, match="have not converged"):
        ga.eigenvector(PATH, rounds=1)
    with pytest.warns(ga.ProgramWarning, match="dot product"):
        ga.compile("func F(a: Vector<n, int>) -> int { return a * a; }")


def test_a_file_may_import_another_and_a_function_be_chosen(tmp_path):
    (tmp_path / "hops.gr").write_text(HOPS)
    (tmp_path / "main.gr").write_text(
        'import "hops.gr"; func First(A: Matrix<n, n, int>) -> int { return Hops(A, 5); } func Last() -> int { return 1; }'
    )
    assert ga.load(tmp_path / "main.gr")() == 1
    assert ga.load(tmp_path / "main.gr", function="First")(PATH) == 10


def test_nesting_up_to_the_limit_needs_no_stack_of_the_caller():
    assert ga.compile("func F() -> int { return " + "(" * 250 + "1" + ")" * 250 + "; }")() == 1
    with pytest.raises(ga.Error, match="256"):
        ga.compile("func F() -> int { return " + "(" * 100_000)


def test_ir_and_sql_are_those_of_the_commands():
    hops = ga.compile(HOPS)
    assert hops.ir("desugar,egraph") == command("graphalg-opt", "--pass=desugar,egraph", text=HOPS).stdout
    assert ga.compile(hops.ir(None))(PATH, 3) == 6
    script = ga.algorithm("bfs").sql("postgres", "hops", graph="edges(src,dst)", source=[7])
    flags = ["--engine", "postgres", "--into", "hops", "graph=edges(src,dst)", "source=7"]
    assert script == command("graphalg", "sql", "bfs", *flags).stdout.replace("--replace", "replace=True")
    with pytest.raises(ga.Error, match="unknown pass `nothing`"):
        hops.ir("nothing")


def test_the_functions_are_generated_from_todays_library(root):
    generator = runpy.run_path(str(root / "python" / "generate.py"))
    assert generator["module"]() == generator["TARGET"].read_text(encoding="utf-8"), "run python/generate.py"
    assert inspect.signature(ga.pagerank).parameters["damping"].default == 0.85
    assert ga.pagerank.__doc__.startswith("PageRank after a fixed number of rounds")
    assert {path.stem for path in (root / "algorithms").iterdir()} <= set(dir(ga))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", sorted(set(ga._engine.algorithms()) - {"levels", "modularity"}))
def test_each_algorithm_gives_what_the_command_gives(name, root):
    path = root / "examples" / "miserables.csv"
    needs_source = any(own.name == "source" and own.default is None for own in ga.algorithm(name).parameters)
    named = {"source": "Myriel"} if needs_source else {}
    words = [f"{key}={value}" for key, value in named.items()]
    printed = json.loads(command("graphalg", "run", name, path, *words, "--undirected", "--format", "json").stdout)
    result = getattr(ga, name)(ga.Graph(path, undirected=True), **named)
    result = result[0] if isinstance(result, tuple) else result
    if "value" in printed:
        assert result == printed["value"]
    else:
        values = [entry["value"] for entry in printed["entries"]]
        assert list(result.to_dict().values()) == [float(own) if own == "inf" else own for own in values]


def test_the_commands_start_without_numpy_and_keep_their_limit(alone, root):
    assert alone("import sys, graphalg._commands; print('numpy' in sys.modules)") == "False"
    assert command("graphalg", "nonsense").returncode == 2
    done = command("graphalg", "run", "pagerank", root / "examples" / "miserables.csv", "--memory-limit", "100K")
    assert (done.returncode, "memory limit" in done.stderr) == (1, True)


def test_bench_starts_the_command_again(root):
    done = command("graphalg", "bench", "triangles", root / "examples" / "miserables.csv")
    assert ("1.00×" in done.stdout, "failed" in done.stdout) == (True, False)


def test_a_cell_defines_a_program(capsys):
    shell = InteractiveShell.instance()
    shell.run_cell("%load_ext graphalg")
    shell.run_cell(f"%%graphalg\n{HOPS}")
    shell.run_cell(f"%%graphalg walks\n{HOPS}")
    assert shell.user_ns["Hops"](PATH) == shell.user_ns["walks"](PATH) == 2
    assert not shell.run_cell("%%graphalg\nfunc F() -> int { return b; }").success
    printed = capsys.readouterr().out
    assert ("<cell>:2:" in printed, "Traceback" in printed) == (True, False)


def test_importing_in_a_notebook_is_enough_for_the_magic(alone):
    printed = alone("""
        from IPython.core.interactiveshell import InteractiveShell
        shell = InteractiveShell.instance()
        shell.run_cell("import graphalg")
        shell.run_cell("%%graphalg\\nfunc Six() -> int { return 6; }")
        print(shell.user_ns["Six"]())
    """)
    assert printed == "6"
