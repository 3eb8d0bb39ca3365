"""Pipe materials and joints, under the spellings that asset registers use."""

CAST_IRON, DUCTILE_IRON, STEEL = "cast iron", "ductile iron", "steel"
ASBESTOS_CEMENT, CONCRETE, PVC, PE = "asbestos cement", "concrete", "PVC", "PE"
WELDED, GASKET, RIVETED, CEMENT = "welded", "gasket", "riveted", "cement"

_UNKNOWN = "unknown, UNK, UNKN, not known, N/A"
_OTHER_SPELLINGS = {
    CAST_IRON: (
        "CI, CIP, CAS, CICL, grey iron, gray iron, grey cast iron, gray cast iron, spun iron, pit cast iron"
    ),
    DUCTILE_IRON: "DI, DIP, DICL, DCI, DCIP, ductile, ductile cast iron",
    STEEL: "ST, STL, SP, MS, MSCL, mild steel, carbon steel",
    f"{WELDED} {STEEL}": "WS, WSP, steel welded, arc welded steel",
    f"{RIVETED} {STEEL}": "steel riveted",
    ASBESTOS_CEMENT: "AC, ACP, asbestos, asbestos concrete, transite",
    CONCRETE: "CONC, RC, RCP, RCCP, PCCP, CCP, PSC, reinforced concrete, prestressed concrete",
    PVC: "uPVC, PVC-U, mPVC, PVC-M, oPVC, PVC-O, C900, C905, polyvinyl chloride",
    PE: "HDPE, MDPE, LDPE, HPPE, PEHD, PEAD, PE80, PE100, polyethylene, high density polyethylene",
    # No model has a factor for these.
    "copper": "CU",
    "galvanised iron": "GI, GALV, galvanized iron, galvanised steel, galvanized steel",
    "GRP": "FRP, fibreglass, fiberglass",
    "": _UNKNOWN,
}
_JOINT_SPELLINGS = {
    WELDED: "weld, arc welded, lap welded",
    GASKET: "rubber gasket, gasketed, rubber ring, push-on",
    RIVETED: "rivet",
    CEMENT: "cemented, lead, caulked",
    "": _UNKNOWN,
}


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {word: name for name, others in spellings.items() for word in (name, *others.split(", ")) if word}


# The name that each spelling stands for. An empty one says that it is not known.
MATERIALS = _by_spelling(_OTHER_SPELLINGS)
JOINTS = _by_spelling(_JOINT_SPELLINGS)


def material_and_joint(material: str, joint: str) -> tuple[str, str]:
    """Steel's joint may be part of its name."""
    implied = material.removesuffix(f" {STEEL}")
    return (STEEL, joint or implied) if implied in (WELDED, RIVETED) else (material, joint)
