"""One HTML page that opens offline, built from blocks. Every block takes plain text and escapes it itself."""

import json
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files
from typing import NamedTuple

from lleap.model.errors import printable
from lleap.report.plots import Plot

# The browser itself then refuses any request, whatever a script may try.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_LEAST_SCALE = 0.75


class Block(NamedTuple):
    """Markup that is safe to put in a page. Only this module makes it."""

    html: str


class SvgElement(NamedTuple):
    tag: str
    attributes: Mapping[str, str | float]
    text: str = ""
    inside: Sequence["SvgElement"] = ()


def heading(text: str, level: int = 2) -> Block:
    return Block(_element(f"h{level}", text))


def paragraph(text: str, style: str = "") -> Block:
    """`style` is a class of page.css, such as `note` or `warning`."""
    return Block(_element("p", text, style))


def finding(label: str, text: str, style: str) -> Block:
    """A sentence that stands out. `style` is `good`, `bad` or `unsure`."""
    return Block(f'<p class="finding {escape(style)}">{_element("b", label)} {_element("span", text)}</p>')


def table(rows: Sequence[Sequence[str]]) -> Block:
    """The first row is the head. On a narrow screen the table scrolls, and the page does not."""
    head, *body = (
        f"<tr>{''.join(_element('td' if index else 'th', cell) for cell in row)}</tr>" for index, row in enumerate(rows)
    )
    return Block(f'<div class="scroll"><table><thead>{head}</thead><tbody>{"".join(body)}</tbody></table></div>')


def figures(plots: Sequence[Plot]) -> Block:
    """Plots side by side, where there is room."""
    return Block(f'<div class="figures">{"".join(map(_figure, plots))}</div>')


def drawing(caption: str, width: float, height: float, shapes: Sequence[SvgElement]) -> Block:
    """An SVG figure, which shrinks to fit the screen while its text stays legible, and then scrolls."""
    size = f"width:100%;min-width:{_LEAST_SCALE * width:.0f}px;max-width:{width:.0f}px"
    svg = SvgElement(
        "svg", {"viewBox": f"0 0 {width:.0f} {height:.0f}", "style": size, "aria-label": caption}, inside=shapes
    )
    return Block(f'<figure>{_element("figcaption", caption)}<div class="scroll drawing">{_svg(svg)}</div></figure>')


def side_by_side(*columns: Block) -> Block:
    inside = "".join(f"<div>{column.html}</div>" for column in columns)
    return Block(f'<div class="columns">{inside}</div>')


def fragment(blocks: Sequence[Block]) -> str:
    """HTML for a notebook, marked so that a name between dollar signs is not taken for mathematics."""
    inside = "\n".join(block.html for block in blocks)
    style = f"<style>\n{_asset('notebook.css')}</style>"
    return f'<div class="lleap tex2jax_ignore mathjax_ignore">\n{style}\n{inside}\n</div>'


def page(title: str, subtitle: str, blocks: Sequence[Block]) -> str:
    from plotly.offline import get_plotlyjs

    style, script = _asset("page.css"), _asset("page.js")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" href="data:,">',
        _element("title", title),
        f"<style>\n{style}</style>\n</head>\n<body>\n<main>",
        *(block.html for block in (heading(title, 1), paragraph(subtitle, "lead"), *blocks)),
        f"</main>\n<script>{get_plotlyjs()}</script>\n<script>\n{script}</script>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _svg(shape: SvgElement) -> str:
    attributes = "".join(
        f' {name}="{escape(printable(value)) if isinstance(value, str) else round(value, 1)}"'
        for name, value in shape.attributes.items()
    )
    return f"<{shape.tag}{attributes}>{escape(printable(shape.text))}{''.join(map(_svg, shape.inside))}</{shape.tag}>"


def _element(tag: str, text: str, style: str = "") -> str:
    attribute = f' class="{escape(style)}"' if style else ""
    return f"<{tag}{attribute}>{escape(printable(text))}</{tag}>"


def _figure(plot: Plot) -> str:
    spec = json.dumps({"data": plot.traces, "layout": plot.layout}, allow_nan=False, separators=(",", ":"))
    spec = spec.replace("<", "\\u003c")  # so that no text can close the script
    return (
        f'<figure>{_element("figcaption", plot.caption)}<div class="plot" style="height:{plot.height}px"></div>'
        f'<script type="application/json">{spec}</script></figure>'
    )
