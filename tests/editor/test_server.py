"""`graphalg lsp`, as an editor meets it. `graphalg` is taken from the path."""

import asyncio
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
import pytest_lsp
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

pytestmark = pytest.mark.asyncio

# Each line that is asked about has text outside ASCII before the place, or above it.
WALKS = """\
// Wege, die größer sind 🙂
// missing graph = 1
func Walks(graph: Matrix<n, m, real>, start: Vector<m, real>) -> Vector<n, real> {
    warning("größer 🙂 東京"); reach = graph * start;
    return reach;
}
"""
UTIL = "// Twice 🙂 a value.\nfunc twice(x: int) -> int {\n    return 2 * x;\n}\n"
MAIN = 'import "ü til.gr";\n\nfunc Main(k: int) -> int {\n    return twice(twice(k));\n}\n'


def position_of(text, part, skip=0):
    """That of the first `part` of `text`, or `skip` characters into it."""
    lines = text[: text.index(part) + skip].split("\n")
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


def offset_of(text, position):
    lines = text.split("\n")
    within = lines[position.line].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le")
    return sum(len(line) + 1 for line in lines[: position.line]) + len(within)


def text_at(text, span):
    return text[offset_of(text, span.start) : offset_of(text, span.end)]


def edited(text, edits):
    for edit in reversed(edits):
        text = text[: offset_of(text, edit.range.start)] + edit.new_text + text[offset_of(text, edit.range.end) :]
    return text


class Document:
    """A text that is open in the editor, and need not be saved."""

    def __init__(self, client, uri, text):
        self.client = client
        self.uri = uri
        self.text = text
        self.version = 1
        self.name = types.TextDocumentIdentifier(uri)
        item = types.TextDocumentItem(uri, "graphalg", self.version, text)
        client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def replace(self, old, new):
        span = types.Range(position_of(self.text, old), position_of(self.text, old, len(old)))
        self.text = self.text.replace(old, new, 1)
        self.version += 1
        name = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        change = types.TextDocumentContentChangePartial(range=span, text=new)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(name, [change]))

    def at(self, part, skip=0):
        return {"text_document": self.name, "position": position_of(self.text, part, skip)}

    async def diagnostics(self):
        # The server answers in order, so all that it has published has come by then.
        await self.hover("")
        return list(self.client.diagnostics[self.uri])

    async def hover(self, part, skip=0):
        return await self.client.text_document_hover_async(types.HoverParams(**self.at(part, skip)))

    async def definition(self, part, skip=0):
        return await self.client.text_document_definition_async(types.DefinitionParams(**self.at(part, skip)))

    async def completions(self, part):
        params = types.CompletionParams(**self.at(part, len(part)))
        return {item.label: item.detail for item in await self.client.text_document_completion_async(params)}

    async def rename(self, part, name):
        edit = await self.client.text_document_rename_async(types.RenameParams(**self.at(part), new_name=name))
        return edit.changes

    async def formatting(self):
        params = types.DocumentFormattingParams(self.name, types.FormattingOptions(tab_size=2, insert_spaces=False))
        return await self.client.text_document_formatting_async(params)


@pytest_lsp.fixture(config=ClientServerConfig(server_command=["graphalg", "lsp"]))
async def client(lsp_client: LanguageClient, tmp_path):
    folders = [types.WorkspaceFolder(tmp_path.as_uri(), "work")]
    capabilities = client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities=capabilities, workspace_folders=folders))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def opened(client, tmp_path):
    return lambda name, text: Document(client, (tmp_path / name).as_uri(), text)


async def test_an_error_comes_and_goes_with_the_typing(opened):
    walks = opened("walks.gr", WALKS)
    assert await walks.diagnostics() == []
    walks.replace("* start", "* strat")
    [error] = await walks.diagnostics()
    assert error.message == "`strat` is not defined\nhelp: did you mean `start`?"
    assert error.severity == types.DiagnosticSeverity.Error
    assert text_at(walks.text, error.range) == "strat"
    walks.replace("strat", "start")
    assert await walks.diagnostics() == []


async def test_a_hint_is_a_quick_fix(client, opened):
    walks = opened("walks.gr", WALKS.replace("* start", "* start.T"))
    [error] = await walks.diagnostics()
    params = types.CodeActionParams(walks.name, error.range, types.CodeActionContext([error]))
    [action] = await client.text_document_code_action_async(params)
    assert action.kind == types.CodeActionKind.QuickFix
    assert edited(walks.text, action.edit.changes[walks.uri]) == WALKS


async def test_hover_gives_types_and_sizes_even_beside_an_error(opened):
    walks = opened("walks.gr", WALKS.replace("return reach", "return unknown"))
    graph = await walks.hover("graph * start")
    assert "graph: Matrix<n, m, real>" in graph.contents.value
    assert "`n` rows and `m` columns" in graph.contents.value
    assert text_at(walks.text, graph.range) == "graph"
    assert "graph * start: Vector<n, real>" in (await walks.hover("* start")).contents.value
    assert "reach: Vector<n, real>" in (await walks.hover("reach =")).contents.value
    assert await walks.hover("Wege") is None


async def test_a_definition_is_found_in_the_file_in_an_import_and_in_the_library(opened, tmp_path):
    walks = opened("walks.gr", WALKS)
    assert (await walks.definition("reach;")).range.start == position_of(WALKS, "reach =")

    (tmp_path / "ü til.gr").write_text(UTIL, encoding="utf-8")
    main = opened("main.gr", "import wcc;\n" + MAIN + "func G(A: Matrix<n, n, bool>) -> int { return Wcc(A).nvals; }")
    found = await main.definition("twice")
    assert (found.uri, text_at(UTIL, found.range)) == ((tmp_path / "ü til.gr").as_uri(), "twice")
    assert (await main.definition("ü til")).uri == found.uri
    assert "func twice(x: int) -> int\n```\nTwice 🙂 a value." in (await main.hover("twice")).contents.value

    found = await main.definition("Wcc")
    assert text_at(Path(unquote(urlparse(found.uri).path)).read_text(), found.range) == "Wcc"


async def test_an_importer_follows_changes_that_are_not_saved(opened, tmp_path):
    (tmp_path / "ü til.gr").write_text(UTIL, encoding="utf-8")
    main = opened("main.gr", MAIN)
    util = opened("ü til.gr", UTIL)
    assert await main.diagnostics() == []
    util.replace("2 * x", "2 * y")
    [error] = await main.diagnostics()
    assert "ü til.gr:3: `y` is not defined" in error.message
    assert text_at(MAIN, error.range) == 'import "ü til.gr"'


async def test_a_parameter_is_renamed_with_its_directive(opened):
    walks = opened("walks.gr", WALKS)
    changes = await walks.rename("graph * start", "links")
    assert edited(WALKS, changes[walks.uri]) == WALKS.replace("graph", "links")


async def test_a_function_is_renamed_in_all_files_that_import_it(opened, tmp_path):
    (tmp_path / "deep").mkdir()
    files = {"ü til.gr": UTIL, "deep/other.gr": MAIN.replace('"ü', '"../ü')}
    for name, text in {**files, "unrelated.gr": UTIL}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    changes = await opened("main.gr", MAIN).rename("twice", "double")
    texts = {(tmp_path / name).as_uri(): text for name, text in {**files, "main.gr": MAIN}.items()}
    assert {uri: edited(texts[uri], edits) for uri, edits in changes.items()} == {
        uri: text.replace("twice", "double") for uri, text in texts.items()
    }


@pytest.mark.parametrize(
    ("part", "name", "why"),
    [
        ("a = 1", "b", "already stands for something else"),
        ("a = 1", "for", "`for` would make an error"),
        ("a = 1", "abs", "hides the built-in function"),
        ("a = 1", "größe", "a name is a letter and then"),
        ("Wcc", "Parts", "built-in algorithm `wcc`"),
        ("abs", "size", "no name of the program's own"),
    ],
)
async def test_a_renaming_that_would_change_the_meaning_is_refused(opened, part, name, why):
    text = "import wcc; func F(A: Matrix<n, n, bool>) -> int { a = 1; b = Wcc(A).nvals; return abs(a + b); }"
    with pytest.raises(JsonRpcException, match=why):
        await opened("f.gr", text).rename(part, name)


async def test_nothing_is_renamed_past_an_error_of_syntax(opened):
    with pytest.raises(JsonRpcException, match="error of syntax"):
        await opened("walks.gr", WALKS.replace("return reach", "return (reach")).rename("reach =", "far")


async def test_completion_follows_the_place(opened):
    walks = opened("walks.gr", "import ;\n" + WALKS.replace("return reach;", "x = graph.; y = cast<; return re"))
    words = await walks.completions("return re")
    assert words["reach"] == "reach: Vector<n, real>"
    assert {"graph", "reduceRows", "until"} <= words.keys()
    assert (await walks.completions("= graph.")).keys() == {"T", "nrows", "ncols", "nvals"}
    assert len(await walks.completions("cast<")) == 7
    assert "pagerank" in await walks.completions("import ")


async def test_formatting_has_one_style_and_leaves_a_broken_text_alone(opened):
    util = opened("util.gr", UTIL.replace("\n    ", "").replace(" * ", "*"))
    assert edited(util.text, await util.formatting()) == UTIL
    assert not await opened("tidy.gr", UTIL).formatting()
    assert await opened("broken.gr", "func (").formatting() is None


async def test_remarks_are_inlay_hints(client, opened):
    text = """func F(A: Matrix<n, n, trop_real>, d: Vector<n, trop_real>) -> Vector<n, trop_real> {
        for round in A.nrows { // größer 🙂
            d += A * d;
        }
        return d;
    }"""
    document = opened("f.gr", text)

    async def hints(first, last):
        span = types.Range(types.Position(first, 0), types.Position(last, 0))
        return await client.text_document_inlay_hint_async(types.InlayHintParams(document.name, span))

    [hint] = await hints(0, 9)
    assert hint.position == position_of(text, "🙂", 1)
    assert "schedules" in hint.label
    assert "`closure`" in hint.tooltip
    assert not await hints(3, 9)


async def test_a_quadratic_plan_gets_a_warning_once_the_typing_pauses(opened):
    outer = opened("f.gr", "func F(v: Vector<n, real>) -> Matrix<n, n, real> { return v * v.T; }")
    async with asyncio.timeout(60):
        while not await outer.diagnostics():
            await asyncio.sleep(0.05)
    [warning] = await outer.diagnostics()
    assert (warning.severity, text_at(outer.text, warning.range)) == (types.DiagnosticSeverity.Warning, "v * v.T")


async def test_printed_ir_is_checked_and_closing_takes_its_errors_away(client, opened):
    ir = opened("f.gir", "dec.func @F(%a: int) -> int {\n  dec.return %b\n}\n")
    [error] = await ir.diagnostics()
    assert error.range.start.line == 1
    client.text_document_did_close(types.DidCloseTextDocumentParams(ir.name))
    await opened("other.gr", UTIL).diagnostics()
    assert not client.diagnostics[ir.uri]
