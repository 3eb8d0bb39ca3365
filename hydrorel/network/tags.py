"""The [TAGS] section, read from the text: EPANET keeps only a tag's first word."""

import re
from collections.abc import Iterable

from hydrorel.network.inp_text import split_lines
from hydrorel.network.model import Network

_SECTION = re.compile(rb"^[ \t]*\[TAGS\].*(?:\n(?![ \t]*\[).*)*+", re.MULTILINE | re.IGNORECASE)


def pipe_tags(network: Network) -> list[str]:
    """Empty for a pipe with none."""
    return _tags(network, b"LINK", (network.link_tokens[link] for link in network.pipe_links))


def node_tags(network: Network) -> list[str]:
    return _tags(network, b"NODE", network.node_tokens)


def _tags(network: Network, kind: bytes, tokens: Iterable[bytes]) -> list[str]:
    lines = split_lines(b"\n".join(_SECTION.findall(network.text)))
    rows = (line.tokens for line in lines if line.element.upper() == kind and line.tokens[2:])
    tags = {token: b" ".join(words) for _, token, *words in rows}
    return [tags.get(token, b"").decode(network.encoding, "replace") for token in tokens]
