"""Reads the Markdown pages of the manual, converts them to HTML and searches them. No Qt is used here."""

import posixpath
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

import cgnsview
from cgnsview.tree.errors import CgnsError

FIRST_PAGE = "README.md"
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass
class PageSection:
    """A heading and the plain text under it. `address` is the page's name, "#" and the heading's anchor."""

    address: str
    page_title: str
    title: str
    text: str = ""


@dataclass
class Page:
    """`name` is the path within the manual, such as "docs/files.md". Links and pictures are addresses too."""

    name: str
    title: str = ""
    html: str = ""
    sections: list[PageSection] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)


def manual_folder() -> Path:
    """The folder with README.md and docs/: inside an installed package, or the root of a checkout."""
    package = Path(cgnsview.__file__).parent
    if (package / "manual" / FIRST_PAGE).is_file():
        return package / "manual"
    return package.parent


class Manual:
    """All pages, in the order of the table of contents at the end of the first page."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        first = _read_page(folder, FIRST_PAGE, "Overview")
        # The text above the table links to some pages too, so the last link to each page counts.
        position = {link: index for index, link in enumerate(first.links)}
        names = sorted(path.relative_to(folder).as_posix() for path in folder.glob("docs/*.md"))
        names.sort(key=lambda name: position.get(name, len(first.links)))
        self.pages = {FIRST_PAGE: first} | {name: _read_page(folder, name) for name in names}

    def sections(self) -> list[PageSection]:
        return [section for page in self.pages.values() for section in page.sections]

    def search(self, query: str) -> list[PageSection]:
        """The sections that contain every word of `query`. Those with the words in the heading come first."""
        words = query.casefold().split()

        def has_all_words(text: str) -> bool:
            return all(word in text.casefold() for word in words)

        found = [each for each in self.sections() if has_all_words(f"{each.title} {each.text}")]
        return sorted(found, key=lambda section: not has_all_words(section.title))

    def broken_links(self) -> list[str]:
        """The links and pictures whose targets are not part of the manual."""
        addresses = {section.address for section in self.sections()} | set(self.pages)
        broken = []
        for page in self.pages.values():
            missing = [link for link in page.links if link not in addresses]
            missing += [picture for picture in page.pictures if not (self.folder / picture).is_file()]
            broken += [f"{page.name}: {address}" for address in missing]
        return broken


def _read_page(folder: Path, name: str, title: str = "") -> Page:
    """Without `title`, the page takes that of its first heading."""
    try:
        source = (folder / name).read_text("utf-8", errors="replace")
    except OSError as error:
        raise CgnsError(f"the manual cannot be read: {error.strerror}", file=str(folder / name)) from error
    page = Page(name, title)
    tokens = _MARKDOWN.parse(source)
    for previous, token in zip([None, *tokens], tokens, strict=False):
        if previous and previous.type == "heading_open":
            _start_section(page, previous, _plain_text(token))
        elif page.sections and token.content:
            page.sections[-1].text += _plain_text(token) + "\n"
        for child in token.children or ():
            if child.type == "link_open":
                _make_absolute(page, child, "href", page.links)
            elif child.type == "image":
                _make_absolute(page, child, "src", page.pictures)
    page.html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # Qt would show the last line break of a code block as an empty line.
    page.html = page.html.replace("\n</code></pre>", "</code></pre>")
    return page


def _start_section(page: Page, heading: Token, title: str) -> None:
    """Give the heading the anchor that GitHub gives it, so that the same links work in both places."""
    slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
    taken = {section.address for section in page.sections}
    anchor, repeats = slug, 0
    while f"{page.name}#{anchor}" in taken:
        repeats += 1
        anchor = f"{slug}-{repeats}"
    heading.attrSet("id", anchor)
    page.title = page.title or title
    page.sections.append(PageSection(f"{page.name}#{anchor}", page.title, title))


def _plain_text(token: Token) -> str:
    if token.children is None:
        return token.content
    return "".join(" " if child.type == "softbreak" else child.content for child in token.children)


def _make_absolute(page: Page, token: Token, attribute: str, addresses: list[str]) -> None:
    """Rewrite a relative target as a `manual:` URL, and append its address to `addresses`."""
    target = urlsplit(str(token.attrs[attribute]))
    if target.scheme:
        return
    address = page.name
    if target.path:
        address = posixpath.normpath(posixpath.join(posixpath.dirname(page.name), target.path))
    if target.fragment:
        address += f"#{target.fragment}"
    addresses.append(address)
    token.attrSet(attribute, f"manual:/{address}")
