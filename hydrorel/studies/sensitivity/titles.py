"""The assumptions, by names that a reader of the report can follow."""

from hydrorel.studies.sweep import words

_TITLES = {
    "ground_motion": "Model of the shaking",
    "scatter": "Scatter of the shaking",
    "pgv": "Strength of the shaking",
    "fragility": "Model of pipe fragility",
    "break_share": "Share of breaks",
    "damage_model": "Damage along a pipe",
    "leak_ratio": "Size of a leak",
    "leak_model": "Kinds of leak",
    "negative_pressure": "Rule for negative pressure",
    "time": "Hour of the model's run",
    "tanks": "Water in the tanks",
    "pipes": "Table of pipes",
    "vs30": "Stiffness of the ground",
}


def title(name: str) -> str:
    return _TITLES.get(name) or words.title(name, [])


def in_sentence(name: str) -> str:
    return f"the {title(name).lower()}"
