"""What JupyterLab's export to HTML keeps when it is asked to sanitize, as it is by default.

nbconvert's own list lacks even headings and paragraphs, and prints their tags as text.
"""

import nh3

_ATTRIBUTES = nh3.ALLOWED_ATTRIBUTES | {"*": {"class", "id", "style", "title"}}
_STYLES = {"text-align", "vertical-align", "white-space", "color", "background", "max-width"}
_CONTROLS = "".join(map(chr, range(32)))  # which a browser skips at the start of an address


def clean_html(markup: str | bytes) -> str:
    return nh3.clean(
        markup.decode() if isinstance(markup, bytes) else str(markup),
        attributes=_ATTRIBUTES,
        attribute_filter=_without_data_links,
        url_schemes={*nh3.ALLOWED_URL_SCHEMES, "data"},
        filter_style_properties=_STYLES,
    )


def _without_data_links(tag: str, attribute: str, value: str) -> str | None:
    """A picture may be inlined. A link that leads to inlined content could run a script."""
    is_inlined = "".join(value.split()).lower().lstrip(_CONTROLS).startswith("data:")
    return None if is_inlined and (tag, attribute) != ("img", "src") else value
