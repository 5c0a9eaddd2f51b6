"""Builds HTML as a tree of elements. Every string becomes text, so a name in a file is never markup."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from cgnsview.tree.text import printable

Content = Element | str | None
# Browsers become slow with longer tables, and nobody reads them.
MOST_ROWS = 2000


def tag(name: str, /, *contents: Content, **attributes: object) -> Element:
    """`name` may have classes, as in "p.muted". An underscore in an attribute's name is a hyphen."""
    kind, *classes = name.split(".")
    element = Element(kind, {key.replace("_", "-"): printable(str(each)) for key, each in attributes.items()})
    if classes:
        element.set("class", " ".join(classes))
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif content and len(element):
            element[-1].tail = (element[-1].tail or "") + printable(content)
        elif content:
            element.text = (element.text or "") + printable(content)
    return element


def remark(text: str) -> Element:
    return tag("p.muted", text)


def facts(rows: Iterable[tuple[str, Content]]) -> Element:
    """A list of names and values, without the names that have no value."""
    kept = [(name, value) for name, value in rows if isinstance(value, Element) or value]
    return tag("dl", *(part for name, value in kept for part in (tag("dt", name), tag("dd", value))))


def table(title: str, headings: Sequence[str], rows: Sequence[Sequence[Content]], texts: int) -> Element:
    """The first `texts` columns hold text, and the others numbers. A column with no value is left out."""
    shown = rows[:MOST_ROWS]
    columns = [
        index
        for index in range(len(headings))
        if any(isinstance(row[index], Element) or row[index] for row in shown)
    ]

    def line(kind: str, cells: Sequence[Content]) -> Element:
        return tag("tr", *(tag(kind if at < texts else f"{kind}.number", cells[at]) for at in columns))

    grid = tag("table", tag("thead", line("th", headings)), tag("tbody", *(line("td", row) for row in shown)))
    return tag(
        "div",
        remark(f"The table has {len(shown):,} of {len(rows):,} rows, the faulty ones first.")
        if len(rows) > MOST_ROWS
        else None,
        tag("div.scrolls", grid, tabindex=0, role="region", aria_label=title),
    )


def number(value: float | None) -> str:
    if value is None:
        return "unknown"
    return f"{value:,}" if isinstance(value, int) else f"{value:.6g}"


def interval(low: float, high: float, unit: str = "") -> str:
    """With more digits where the ends would look equal, as for a small mesh far from the origin."""
    is_narrow = 0 < high - low < 1e-3 * max(abs(low), abs(high))
    ends = dict.fromkeys(f"{end:.{10 if is_narrow else 6}g}" for end in (low, high))
    return f"{' to '.join(ends)} {unit}".rstrip()
