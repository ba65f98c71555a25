"""SciPy's and NumPy's buffers, well made and not. None may end the interpreter or be misread."""

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse as sp

import graphalg as ga

DENSE = np.array([[0, 2, 0], [0, 0, 3], [4, 0, 5]])
ENTRIES = {(0, 1): 2, (1, 2): 3, (2, 0): 4, (2, 2): 5}


def raw_csr(data, indices, indptr, shape=(3, 3)):
    """A matrix that SciPy has not checked, and takes to be sorted."""
    matrix = sp.csr_array(shape)
    matrix.has_canonical_format = True
    matrix.data, matrix.indices, matrix.indptr = np.asarray(data), np.asarray(indices), np.asarray(indptr)
    return matrix


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", [sp.coo_array, sp.coo_matrix])
def test_every_sparse_format_is_read(form, kind, entries):
    assert entries(kind(DENSE).asformat(form), "trop_int") == ENTRIES


def test_the_zeros_that_fill_a_block_are_no_edges(entries):
    assert entries(sp.bsr_array(DENSE, blocksize=(3, 3)), "trop_int") == ENTRIES


@pytest.mark.parametrize("dtype", ["i1", "i4", "i8", "u1", "u4", "u8", "f4", "f8", "g"])
def test_every_type_of_number_is_read(dtype, entries):
    assert entries(DENSE.astype(dtype)) == entries(sp.csr_array(DENSE.astype(dtype))) == ENTRIES


def test_truths_are_one_and_zero(entries):
    assert entries(DENSE > 2, "trop_real") == dict.fromkeys([(1, 2), (2, 0), (2, 2)], 0)
    assert entries(DENSE.astype(np.uint8).view(np.bool_), "int") == dict.fromkeys(ENTRIES, 1)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), dtype=array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "view",
    [
        lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
        lambda array: array[::-1].copy()[::-1],
        lambda array: array.astype(array.dtype.newbyteorder()),
        np.asfortranarray,
        unaligned,
    ],
)
def test_strides_byte_order_and_alignment_do_not_show(view, entries):
    matrix = sp.csr_array(DENSE)
    assert entries(view(DENSE)) == ENTRIES
    assert entries(raw_csr(view(matrix.data), view(matrix.indices), view(matrix.indptr))) == ENTRIES
    assert ga.sssp(matrix, view(np.array([0, np.inf, 9]))).to_dict() == {0: 0, 1: 2, 2: 5}


@pytest.mark.parametrize("semiring", ["real", "int", "trop_real"])
def test_unsorted_and_repeated_entries_mean_what_they_do_to_scipy(semiring, entries):
    random = np.random.default_rng(14)
    indptr = np.arange(0, 4001, 100)
    matrix = raw_csr(random.integers(1, 9, 4000), random.integers(40, size=4000), indptr, (40, 40))
    before = [matrix.data.copy(), matrix.indices.copy()]
    expected = {position: value for position, value in np.ndenumerate(matrix.toarray()) if value}
    assert entries(matrix, semiring) == expected
    assert np.array_equal(before, [matrix.data, matrix.indices])


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (raw_csr([1], [3], [0, 1, 1, 1]), "entry 0 has the column 3"),
        (raw_csr([1, 1], [0, -1], [0, 1, 2, 2]), "entry 1 has the column -1"),
        (raw_csr([1], [2**32 + 1], [0, 1, 1, 1]), "the column 4294967297"),
        (raw_csr([1], [0.5], [0, 1, 1, 1]), "no list of integers"),
        (raw_csr([1], [0], [0, 1, 1]), "`indptr` has 3 offsets"),
        (raw_csr([1], [0], [0, 1, 1, 5]), "`indptr` must ascend"),
        (raw_csr([1, 1], [0, 1], [0, 2, 1, 2]), "`indptr` must ascend"),
        (raw_csr([1], [0], [-1, 1, 1, 1]), "`indptr` must ascend"),
        (raw_csr([1], [0, 1], [0, 1, 2, 2]), "`indptr` must ascend"),
        (raw_csr([1, np.nan], [0, 2], [0, 1, 2, 2]), "row 1, column 2: NaN"),
        (raw_csr([1j], [0], [0, 1, 1, 1]), "complex"),
        (np.array([[0, np.nan], [0, 0]]), "row 0, column 1: NaN"),
        (np.ma.masked_equal(DENSE, 3), r"\(1, 2\) is masked"),
        (np.array([["a", "b"], ["b", "a"]]), "no real numbers"),
        (np.zeros((2, 2, 2)), "two dimensions"),
        (np.zeros((3, 2)), "must be square"),
    ],
)
def test_a_malformed_matrix_is_refused_with_its_cause(matrix, cause):
    with pytest.raises(ga.Error, match=cause):
        ga.weighted_pagerank(matrix)


@pytest.mark.parametrize("form", ["csc", "coo"])
def test_other_formats_are_checked_too(form):
    matrix = sp.coo_array(DENSE).asformat(form)
    (matrix.indices if form == "csc" else matrix.row)[0] = 1_000_000
    with pytest.raises(ga.Error, match="the row 1000000"):
        ga.Graph(matrix)


def test_a_stored_zero_is_an_edge_with_a_note():
    matrix = raw_csr([0.0, 1.0], [1, 2], [0, 1, 2, 2])
    assert ga.sssp(matrix, 0).to_dict() == {0: 0, 1: 0, 2: 1}
    with pytest.warns(ga.InputNote, match="1 edge has weight 0"):
        assert len(ga.reach(matrix, 0)) == 3


def test_a_fraction_is_no_integer(entries):
    with pytest.raises(ga.Error, match="from `1` to `2`: `1.5` is not a whole number"):
        entries(sp.csr_array(DENSE / 2), "int")


def test_a_graph_keeps_its_own_copy(entries):
    matrix = sp.csr_array(DENSE)
    graph = ga.Graph(matrix)
    matrix.data[:] = 9
    matrix.indices[:] = 1_000_000
    assert entries(graph) == ENTRIES


def test_vertices_name_the_rows(entries):
    graph = ga.Graph(np.array([[0, 2], [0, 0]]), vertices=["z", "a"], undirected=True)
    assert entries(graph) == {("z", "a"): 2, ("a", "z"): 2}
    with pytest.raises(ga.Error, match="2 ids for 3 rows"):
        ga.Graph(DENSE, vertices=["a", "b"])


@pytest.mark.parametrize(
    "column",
    [
        pa.DictionaryArray.from_arrays(pa.array([0, 7], pa.int8()), pa.array(["a"]), safe=False),
        pa.array([b"a", b"\xff"]).view(pa.string()),
    ],
)
def test_a_malformed_arrow_column_is_refused(column):
    with pytest.raises(ga.Error, match="cannot read"):
        ga.Graph(pa.table({"source": column, "target": ["x", "y"]}))


def test_a_stream_that_fails_or_is_none_is_an_error():
    def batches():
        yield pa.record_batch({"source": [1], "target": [2]})
        raise OSError("the disk is gone")

    class Impostor:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.schema([]).__arrow_c_schema__()

    schema = pa.schema({"source": pa.int64(), "target": pa.int64()})
    with pytest.raises(ga.Error, match="the disk is gone"):
        ga.Graph(pa.RecordBatchReader.from_batches(schema, batches()))
    with pytest.raises(ga.Error):
        ga.Graph(Impostor())
