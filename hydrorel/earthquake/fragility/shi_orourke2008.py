"""How often each class of leak occurs, by material: Shi and O'Rourke (2008), as GIRAFFE has it."""

from hydrorel.earthquake.fragility.materials import (
    ASBESTOS_CEMENT,
    CAST_IRON,
    CONCRETE,
    DUCTILE_IRON,
    PE,
    PVC,
    RIVETED,
    STEEL,
    WELDED,
)

_RIVETED_STEEL, _WELDED_STEEL = f"{RIVETED} {STEEL}", f"{WELDED} {STEEL}"

# In the order of `network.sections.LEAK_CLASSES`.
SHARES = {
    CAST_IRON: (0.3, 0.5, 0.1, 0.1, 0.0),
    DUCTILE_IRON: (0.8, 0.0, 0.1, 0.1, 0.0),
    _RIVETED_STEEL: (0.6, 0.0, 0.3, 0.1, 0.0),
    _WELDED_STEEL: (0.0, 0.0, 0.0, 0.0, 1.0),
    CONCRETE: (1.0, 0.0, 0.0, 0.0, 0.0),
}
# Our own choice, by how each fails: a brittle barrel; joints that pull out; one fused length.
_STAND_INS = {ASBESTOS_CEMENT: CAST_IRON, PVC: DUCTILE_IRON, PE: _WELDED_STEEL}


def leaks_as(material: str, joint: str) -> str:
    """The material whose shares a pipe takes."""
    if material == STEEL:
        return _WELDED_STEEL if joint in ("", WELDED) else _RIVETED_STEEL
    return material if material in SHARES else _STAND_INS.get(material, CAST_IRON)
