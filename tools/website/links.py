"""The links of a built site that lead nowhere, and whatever it would load from the network."""

from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = set()
        self.links: list[tuple[str, str]] = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.ids.update(value for name, value in attrs if name == "id")
        self.links += [(tag, value) for name, value in attrs if name in ("href", "src") and value]


def broken_links(site: Path) -> Iterator[str]:
    """Links to other sites are not followed."""
    pages = {path.resolve(): _Page(path) for path in site.rglob("*.html")}
    for path, page in pages.items():
        for tag, link in page.links:
            parts, name = urlsplit(link), path.relative_to(site.resolve())
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if parts.netloc and tag != "a":
                yield f"{name} loads {link} from the network"
            elif parts.scheme or parts.netloc:
                continue
            elif not target.exists():
                yield f"{name} links to {link}, which is missing"
            elif (
                parts.fragment
                and target in pages
                and unquote(parts.fragment) not in pages[target].ids
            ):
                yield f"{name} links to {link}, whose page has no such place"
