"""The first entries of a result, for a terminal or a notebook."""

import html

from . import _engine
from ._arrays import Array

# The most characters of one cell.
WIDEST_CELL = 60


def as_text(columns: dict[str, Array], caption: str) -> str:
    are_numeric = [column.dtype.kind in "iu" for column in columns.values()]
    return _engine.aligned([list(columns), *_rows(columns)], are_numeric) + f"({caption})"


def as_html(columns: dict[str, Array], caption: str) -> str:
    head = _html_row("th", list(columns))
    body = "".join(_html_row("td", row) for row in _rows(columns))
    # The classes keep a notebook from typesetting an id that has dollar signs.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<table><thead>{head}</thead><tbody>{body}</tbody></table><small>{html.escape(caption)}</small></div>"
    )


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _rows(columns: dict[str, Array]) -> list[list[str]]:
    lists = [column.tolist() for column in columns.values()]
    return [[_cell(item) for item in row] for row in zip(*lists, strict=True)]


def _cell(item: object) -> str:
    text = str(item)
    if not text.isprintable():
        text = repr(text)
    return text if len(text) <= WIDEST_CELL else text[: WIDEST_CELL - 1] + "…"
