"""HTML for notebooks. All text passes through `escape` here.

Colours are inherited, or translucent over the page's own, so light and dark themes both work.
"""

from collections.abc import Container, Iterable, Sequence

from pinth.support.wording import printable

_ROW = 50
_GROUP = 10
_MOST_ROWS = 10
_CELL = 'style="text-align:left;padding:2px 10px"'
_WRONG = "background:rgba(255,60,60,.35);font-weight:bold;text-decoration:underline"


class Html(str):
    """Text that is already HTML."""


def escape(text: object) -> Html:
    if isinstance(text, Html):
        return text
    safe = printable(str(text))
    for sign in "&<>\"'$\\":  # a notebook would hand the last two to MathJax
        safe = safe.replace(sign, "\0%d;" % ord(sign))  # noqa: UP031
    return Html(safe.replace("\0", "&#"))


def faint(text: str) -> Html:
    return Html(f'<span style="opacity:.65">{escape(text)}</span>')


def preformatted(lines: Iterable[str]) -> Html:
    """Lines that are HTML already, in a font of one width."""
    style = "margin:0;white-space:pre;font-family:monospace;color:inherit;background:none"
    return Html(f'<pre style="{style};line-height:1.5">' + "\n".join(lines) + "</pre>")


def grouped(digits: str, start: int, wrong: Container[int] = ()) -> Html:
    """Rows of digits, each after the position of its first. The middle of a long text is cut."""
    offsets = range(0, len(digits), _ROW)
    shown = (
        [*offsets[: _MOST_ROWS - 2], -1, *offsets[-1:]] if len(offsets) > _MOST_ROWS else offsets
    )
    width = len(f"{start + len(digits):,}")

    def digit(index: int) -> str:
        text = " " * (index % _GROUP == 0) + escape(digits[index])
        if start + index not in wrong:
            return text
        mark = f'<span style="{_WRONG}" title="position {start + index:,}">'
        return f"{text[:-1]}{mark}{text[-1]}</span>"

    def row(at: int) -> str:
        if at < 0:
            return " " * width + "  \N{VERTICAL ELLIPSIS}"
        label = faint(f"{start + at:>{width},} ")
        return label + "".join(map(digit, range(at, min(at + _ROW, len(digits)))))

    return preformatted(map(row, shown))


def table(rows: Iterable[Sequence[object]], headings: Sequence[object] = ()) -> Html:
    """The first cell of each row is its heading."""
    lines = (
        f"<tr><th {_CELL}>{escape(heading)}</th>"
        + "".join(f"<td {_CELL}>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for heading, *cells in rows
    )
    top = "".join(f"<th {_CELL}>{escape(heading)}</th>" for heading in headings)
    body = (top and f"<thead><tr>{top}</tr></thead>") + "".join(lines)
    return Html(f'<table style="margin-left:0;color:inherit;table-layout:auto">{body}</table>')


def card(title: str, *parts: object) -> str:
    body = "".join(f'<div style="margin-top:4px">{escape(part)}</div>' for part in parts if part)
    return f'<div class="pinth"><b>{escape(title)}</b>{body}</div>'
