"""The comparison as a bar chart, in SVG."""

from __future__ import annotations

from dataclasses import dataclass

COLOURS = {"social": "#0072b2", "web": "#e69f00", "road": "#009e73"}
LEFT, TOP, BAR, GAP, WIDTH = 90, 62, 13, 10, 500


@dataclass(frozen=True)
class Row:
    graph: str
    algorithm: str
    seconds: float
    respelled_seconds: float
    peer: str
    peer_seconds: float

    @property
    def ratio(self) -> float:
        return self.seconds / self.peer_seconds


def text(x: float, y: float, content: str, extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{content}</text>'


def draw(rows: list[Row], scale: int) -> str:
    unit = WIDTH / max(1.0, *(row.ratio for row in rows))
    title = f"Run time over that of the fastest library, on 2^{scale} vertices. Shorter is better."
    parts, y = [text(12, 22, title, 'font-size="14" font-weight="bold"')], TOP
    for at, (graph, colour) in enumerate(COLOURS.items()):
        parts.append(f'<rect x="{LEFT + 80 * at}" y="36" width="11" height="11" fill="{colour}"/>')
        parts.append(text(LEFT + 80 * at + 16, 46, graph))
    for algorithm in dict.fromkeys(row.algorithm for row in rows):
        own = [row for row in rows if row.algorithm == algorithm]
        parts.append(text(LEFT - 8, y + BAR * len(own) / 2 + 4, algorithm, 'text-anchor="end" font-size="13"'))
        for row in own:
            length = row.ratio * unit
            parts.append(f'<rect x="{LEFT}" y="{y}" width="{length:.0f}" height="{BAR - 1}" fill="{COLOURS[row.graph]}"/>')
            parts.append(text(LEFT + length + 4, y + BAR - 3, f"{row.ratio:.2f}"))
            y += BAR
        y += GAP
    parts.append(f'<path d="M{LEFT + unit:.0f} {TOP - 8}V{y - 4}" stroke="#333" stroke-dasharray="4 3"/>')
    parts.append(text(LEFT + unit, TOP - 16, "fastest library = 1", 'text-anchor="middle"'))
    size = f'width="{LEFT + WIDTH + 60}" height="{y + 4}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="11">'
    return "\n".join([head, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
