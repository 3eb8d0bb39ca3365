"""Options that name several things."""

from collections.abc import Collection, Iterable

from hydrorel.options.types import Names


def listed(names: Names, whole: Collection[str]) -> list[str]:
    """Commas part several names, unless the text with its commas is one of those to keep `whole`."""
    if names is None:
        return []
    texts = map(str, [names] if isinstance(names, str) or not isinstance(names, Iterable) else names)
    return [name for text in texts for name in ([text] if text in whole else map(str.strip, text.split(",")))]
