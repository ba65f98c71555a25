"""The package in someone else's process: interrupts, memory, forks and threads."""

import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest
import scipy.sparse as sp

import graphalg as ga

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="memory and threads are read from /proc")

# Scripts of their own start with this. A call that reads a named pipe is in progress from the moment that the
# other end has been opened until that is closed, so tests can overlap with it without timing anything.
PRELUDE = """
import os, resource, signal, threading, time, warnings
import numpy as np, scipy.sparse as sp
import graphalg as ga

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
random = np.random.default_rng(14)
outer = ga.compile("func F(v: Vector<n, real>) -> Matrix<n, n, real> { return v * v.T; }")

def mebibytes(label):
    line = next(line for line in open("/proc/self/status") if line.startswith(label))
    return int(line.split()[1]) >> 10

def limit_address_space(spare):
    resource.setrlimit(resource.RLIMIT_AS, ((mebibytes("VmSize") + spare) << 20, resource.RLIM_INFINITY))

def weighted(vertices, edges):
    return sp.coo_array((random.random(edges), random.integers(vertices, size=(2, edges))), (vertices, vertices))

def call_in_progress():
    path = os.path.join(os.path.dirname(__file__), "pipe")
    os.mkfifo(path)

    def call():
        try:
            print(ga.triangles(path))
        except MemoryError:
            print("refused")

    thread = threading.Thread(target=call, daemon=True)
    thread.start()
    return thread, open(path, "w")
"""


def before_each_fork(built_in):
    """Code that has a function run right before the package's hook. No Python code runs between the two."""
    return f"import os, graphalg\nos.register_at_fork(before={built_in})\n"


def script(code):
    return PRELUDE + textwrap.dedent(code)


ENDLESS = {
    "rounds": "x = ones<int>(A.nrows); for i in 0:4000000000000000000 { x = A * x + i; } return reduce(x);",
    "pointwise": "return reduce(spin(positions(A.nrows)));",
    "scalar": "return spin(A.nvals);",
}


def endless(kind):
    return (
        "func spin(x: int) -> int { for i in 0:4000000000000000000 { x = x * 5 + i; } return x; } "
        f"func F(A: Matrix<n, n, int>) -> int {{ {ENDLESS[kind]} }}"
    )


def random_graph(vertices, edges):
    random = np.random.default_rng(14)
    return sp.csr_array((np.ones(edges, dtype=bool), random.integers(vertices, size=(2, edges))), (vertices, vertices))


@pytest.mark.parametrize("kind", ENDLESS)
def test_ctrl_c_stops_a_run_and_its_threads(kind, alone):
    # The timer is a Python thread, so it fires only if the run has released the GIL.
    printed = alone(f"""
        import os, signal, threading, time
        import graphalg as ga
        signal.signal(signal.SIGINT, signal.default_int_handler)
        program = ga.compile({endless(kind)!r})
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            program([(0, 1), (1, 0)])
        except KeyboardInterrupt:
            print("interrupted")
        before = time.process_time()
        time.sleep(0.5)
        print("busy" if time.process_time() - before > 0.1 else "idle", ga.triangles([(0, 1), (1, 2), (2, 0)]))
    """)
    assert printed.split() == ["interrupted", "idle", "1"]


def test_a_short_run_does_not_wait_for_endless_ones(alone):
    printed = alone(f"""
        import threading, time
        import graphalg as ga
        ga.set_threads(1)
        program = ga.compile({endless("rounds")!r})
        for _ in range(2):
            threading.Thread(target=program, args=[[(0, 1), (1, 0)]], daemon=True).start()
        time.sleep(0.3)
        print(ga.triangles([(0, 1), (1, 2), (2, 0)]))
    """)
    assert printed == "1"


@pytest.mark.parametrize("form", ["to_numpy", "to_dict", "to_scipy", "to_pandas", "to_polars"])
def test_a_result_too_large_to_list_is_a_memory_error(form):
    full = ga.compile("func F(A: Matrix<n, n, real>) -> Matrix<n, n, real> { return A + 1; }")
    result = full(sp.eye_array(1_000_000, format="csr"))
    assert "of 1000000000000 entries" in repr(result)
    with pytest.raises(MemoryError, match="memory limit") as caught:
        getattr(result, form)()
    assert isinstance(caught.value, ga.Error)


def test_a_product_that_cannot_fit_is_refused_at_its_line():
    outer = ga.compile("func F(v: Vector<n, real>) -> Matrix<n, n, real> {\n return v * v.T; }")
    with pytest.raises(ga.OutOfMemoryError, match="<source>:2"):
        outer(np.arange(1_000_000.0))


# No one of its values is large, so no kernel foresees that they do not fit together.
MANY_VALUES = "func F(v: Vector<n, int>) -> int {{ {} for i in 0:3 {{ {} }} return {}; }}".format(
    " ".join(f"x{at} = v + {at};" for at in range(60)),
    " ".join(f"x{at} = x{at} (.*) x{(at + 1) % 60} + i;" for at in range(60)),
    " + ".join(f"reduce(x{at})" for at in range(60)),
)


def test_the_limit_holds_for_values_that_only_together_pass_it():
    program = ga.compile(MANY_VALUES)
    vector = np.arange(500_000)
    expected = program(vector)
    try:
        ga.set_memory_limit("64M")
        with pytest.raises(MemoryError, match="the work would pass the memory limit of 64"):
            program(vector)
    finally:
        ga.set_memory_limit(None)
    assert program(vector) == expected


# For each way to take memory: what is prepared beforehand, and the call, which needs more than 100 MiB.
HUNGRY = {
    "many values": (f"program = ga.compile({MANY_VALUES!r}); data = np.arange(1_500_000)", "program(data)"),
    "one product": ("data = random.random(2_800)", "outer(data)"),
    "a conversion": ("data = weighted(500_000, 4_000_000)", "ga.Graph(data)"),
    "a conversion and a run": ("data = weighted(500_000, 4_000_000).tocsr()", "ga.weighted_pagerank(data)"),
    "a dense array": ("data = random.random((1_900, 1_900))", "ga.weighted_pagerank(data)"),
    "a list of results": ("import pandas; data = outer(random.random(2_000))", "data.to_pandas()"),
}


@on_linux
@pytest.mark.parametrize("kind", HUNGRY)
def test_the_peak_stays_near_the_limit(kind, alone):
    preparation, call = HUNGRY[kind]
    code = f"""
        ga.set_threads(2)
        {preparation}
        ga.set_memory_limit("100M")
        # This resets the peak.
        with open("/proc/self/clear_refs", "w") as file:
            file.write("5")
        before = mebibytes("VmRSS")
        try:
            {call}
        except MemoryError:
            print(mebibytes("VmHWM") - before)
    """
    assert int(alone(script(code))) <= 120


@on_linux
def test_a_call_is_not_charged_for_what_other_calls_take(alone):
    code = """
        ga.set_memory_limit("64M")
        thread, pipe = call_in_progress()
        kept = [outer(random.random(1_000)) for _ in range(10)]
        with pipe:
            pipe.write("0 1\\n1 2\\n2 0\\n" * 20_000)
        thread.join()
    """
    assert alone(script(code)) == "1"


@on_linux
def test_a_call_that_meets_the_end_of_memory_frees_what_it_held(alone):
    # The rows of this product fit. Joining them takes as much again, in blocks that the process has no room for.
    code = """
        ga.set_threads(2)
        outer(random.random(10))
        limit_address_space(800)
        before = mebibytes("VmRSS")
        try:
            outer(random.random(5_500))
        except MemoryError:
            print(mebibytes("VmRSS") - before)
    """
    assert int(alone(script(code))) < 50


@on_linux
def test_a_thread_that_the_system_refuses_a_block_ends_once_there_is_room(alone):
    code = """
        def threads_of_pools():
            names = []
            for task in os.listdir("/proc/self/task"):
                try:
                    names.append(open(f"/proc/self/task/{task}/comm").read())
                except OSError:
                    pass
            return names.count("graphalg\\n")

        ga.set_threads(1)
        thread, pipe = call_in_progress()
        limit_address_space(100)
        with pipe:
            pipe.write("%%MatrixMarket matrix coordinate pattern general\\n140000000 140000000 1\\n1 2\\n")
        thread.join()
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
        while threads_of_pools() > 0:
            time.sleep(0.01)
        print(ga.triangles([(0, 1), (1, 2), (2, 0)]))
    """
    assert alone(script(code)).split() == ["refused", "1"]


@on_linux
@pytest.mark.parametrize("spare", [0, 100 << 20, 600 << 20])
def test_the_interpreter_outlives_a_limit_on_its_address_space(spare, alone):
    printed = alone(f"""
        import os, resource
        import numpy as np
        import graphalg as ga
        program = ga.compile({MANY_VALUES!r})
        vector = np.arange(6_000_000)
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + {spare}, resource.RLIM_INFINITY))
        for _ in range(2):
            try:
                program(vector)
            except MemoryError:
                print("refused")
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
        # A fork must not wait for a thread that was refused its memory.
        if os.fork() == 0:
            os._exit(0)
        print(ga.triangles([(0, 1), (1, 2), (2, 0)]))
    """)
    assert printed.split() == ["refused", "refused", "1"]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_runs_programs_while_its_parent_does(method, alone):
    printed = alone(f"""
        import multiprocessing, threading
        import numpy as np, scipy.sparse as sp
        import graphalg as ga

        graph = ga.Graph(sp.random_array((20_000, 20_000), density=5e-4, rng=np.random.default_rng(14)))

        def search(source):
            return ga.sssp(graph, source)

        def keep_busy():
            while True:
                search(0)

        if __name__ == "__main__":
            expected = [search(source).to_dict() for source in range(4)]
            threading.Thread(target=keep_busy, daemon=True).start()
            for _ in range({10 if method == "fork" else 1}):
                with multiprocessing.get_context({method!r}).Pool(2) as pool:
                    assert [result.to_dict() for result in pool.map(search, range(4))] == expected
            print("same")
    """)
    assert printed == "same"


def test_no_child_inherits_a_lock_from_a_run_in_progress(alone):
    printed = alone("""
        import os, signal, threading
        import graphalg as ga

        graph = ga.Graph([(0, 1), (1, 2), (2, 0)])
        stop = threading.Event()

        def search():
            return ga.sssp(graph, 0).to_dict()

        def keep_busy():
            while not stop.is_set():
                search()
                ga.compile("func Twice(A: Matrix<n, n, int>) -> int { return reduce(A * A); }")(graph)

        expected = search()
        threads = [threading.Thread(target=keep_busy) for _ in range(3)]
        for thread in threads:
            thread.start()
        status = 0
        for _ in range(300):
            child = os.fork()
            if child == 0:
                signal.alarm(20)
                os._exit(search() != expected)
            status = os.waitpid(child, 0)[1]
            if status != 0:
                break
        stop.set()
        print(status)
    """)
    assert printed == "0"


@on_linux
@pytest.mark.parametrize("fork", ["os.fork()", "multiprocessing.get_context('fork').Process(target=print).start()"])
def test_ctrl_c_ends_a_fork_that_waits_and_leaves_no_child(fork, alone):
    code = f"""
        import multiprocessing
        thread, pipe = call_in_progress()
        hooks = []
        os.register_at_fork(after_in_parent=lambda: hooks.append("finished"))
        try:
            {fork}
        except KeyboardInterrupt:
            print("interrupted", *hooks)
        try:
            os.wait()
        except ChildProcessError:
            print("childless")
        with pipe:
            pipe.write("0 1\\n1 2\\n2 0\\n")
        thread.join()
    """
    printed = alone("import _thread\n" + before_each_fork("_thread.interrupt_main") + script(code))
    assert printed.split() == ["interrupted", "finished", "childless", "1"]


@on_linux
def test_ctrl_c_ends_a_call_that_waits_for_a_fork(alone):
    code = """
        thread, pipe = call_in_progress()
        threading.Thread(target=os.fork, daemon=True).start()
        is_forking.get()
        try:
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
            outer([1])
        except KeyboardInterrupt:
            print("interrupted", flush=True)
        os._exit(0)
    """
    queue = "import functools, queue\nis_forking = queue.SimpleQueue()\n"
    assert alone(queue + before_each_fork("functools.partial(is_forking.put, True)") + script(code)) == "interrupted"


def errors_of_damage(path):
    """What reading the file raises, with each of its bytes damaged in turn."""
    whole = path.read_bytes()
    errors = []
    for at in range(len(whole)):
        path.write_bytes(whole[:at] + b"\x7f" + whole[at + 1 :])
        try:
            ga.Graph(path)
        except ga.Error as error:
            errors.append(error)
    return errors


@pytest.mark.filterwarnings("ignore::graphalg.InputNote")
def test_a_damaged_file_prints_no_panic(tmp_path, capfd):
    path = tmp_path / "edges.parquet"
    pyarrow.parquet.write_table(pa.table({"source": [1, 2], "target": [2, 3]}), path, store_schema=False)
    # These are the words for a decoder's panic.
    assert any("its data is damaged" in str(error) for error in errors_of_damage(path))
    assert capfd.readouterr().err == ""


@pytest.mark.filterwarnings("ignore::graphalg.InputNote")
def test_a_damaged_length_is_not_allocated(tmp_path):
    path = tmp_path / "edges.arrow"
    pyarrow.feather.write_feather(pa.table({"source": [1, 2], "target": [2, 3]}), path, compression="uncompressed")
    errors = errors_of_damage(path)
    assert any("longer than the file" in str(error) for error in errors)
    assert not any(isinstance(error, MemoryError) for error in errors)


def test_threads_share_a_graph_from_its_first_use():
    matrix = random_graph(30_000, 200_000)
    tasks = [
        lambda graph: ga.pagerank(graph, rounds=10).to_numpy(),
        lambda graph: ga.wcc(graph).label_positions(),
        lambda graph: ga.sssp(graph, 0).to_numpy(),
        lambda graph: ga.bfs(graph, 1).to_numpy(),
        lambda graph: ga.lcc(graph).to_numpy(),
        lambda graph: ga.weighted_pagerank(graph).to_numpy(),
    ]
    expected = [task(matrix) for task in tasks]
    shared = ga.Graph(matrix)
    start = threading.Barrier(2 * len(tasks))

    def run(task):
        start.wait()
        return task(shared)

    with ThreadPoolExecutor(2 * len(tasks)) as pool:
        assert all(map(np.array_equal, pool.map(run, 2 * tasks), 2 * expected))


def test_results_do_not_depend_on_the_number_of_threads():
    graph = ga.Graph(random_graph(30_000, 200_000))
    try:
        results = []
        for count in (1, 3):
            ga.set_threads(count)
            results.append(ga.pagerank(graph).to_numpy())
    finally:
        ga.set_threads(None)
    assert np.array_equal(*results)
    with pytest.raises(ga.Error, match="from 1 to 1024"):
        ga.set_threads(0)
