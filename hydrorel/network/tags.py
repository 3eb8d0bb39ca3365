"""The [TAGS] section, read from the text: EPANET keeps only a tag's first word."""

import re

from hydrorel.network.inp_text import split_lines
from hydrorel.network.model import Network

_SECTION = re.compile(rb"^[ \t]*\[TAGS\].*(?:\n(?![ \t]*\[).*)*+", re.MULTILINE | re.IGNORECASE)


def pipe_tags(network: Network) -> list[str]:
    """Empty for a pipe with none."""
    lines = split_lines(b"\n".join(_SECTION.findall(network.text)))
    rows = (line.tokens for line in lines if line.element.upper() == b"LINK" and line.tokens[2:])
    tags = {link: b" ".join(words) for _, link, *words in rows}
    tokens = (network.link_tokens[link] for link in network.pipe_links)
    return [tags.get(token, b"").decode(network.encoding, "replace") for token in tokens]
