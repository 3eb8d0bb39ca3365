"""Options and their values, as a summary or a page shows them."""

from typing import Any

_UNITS = {
    "distance": "km",
    "pgv": "cm/s",
    "repair_rate": "per km",
    "required_pressure": "m",
    "vs30": "m/s",
    "bedrock_depth": "km",
    "groundwater_depth": "m",
    "map_scale": "m",
    "time": "h",
}


def word(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def with_unit(name: str, value: Any) -> str:
    return f"{word(value)} {_UNITS[name]}" if name in _UNITS and are_numbers([value]) else word(value)


def value_words(name: str, value: Any) -> str:
    return with_unit(name, float(f"{value:.4g}") if isinstance(value, float) and abs(value) < 1e3 else value)


def are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def title(name: str, values: list[Any]) -> str:
    """With the option's unit, if its values are bare numbers."""
    words = {"pgv": "PGV"}.get(name, name.replace("_", " ").capitalize())
    return f"{words}, {_UNITS[name]}" if name in _UNITS and values and are_numbers(values) else words
