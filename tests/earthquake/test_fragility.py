"""Repair rates against values worked out from the published equations, in their own units."""

import math

import numpy as np
import pandas as pd
import pytest
from models import FORMS, TOWN, town

import hydrorel

# P1 is 900 m long and 250 mm wide.
KM_PER_1000_FT = 0.3048


def first_pipe(model=TOWN, options=(), **columns):
    table = pd.DataFrame([{"pipe": "P1", **columns}]) if columns else None
    result = hydrorel.hazard(model, pipes=table, **dict(options))
    return result.pipes.loc["P1"], " ".join(result.warnings)


def rate(fragility, model=TOWN, **columns):
    return first_pipe(model, {"fragility": fragility, "pgv": 40}, **columns)[0].repair_rate_per_km


@pytest.mark.parametrize(
    ("columns", "k"),
    [
        ({}, 1),
        *(
            ({"material": name}, 1)
            for name in ("CI", "cast iron", "AC", "Asbestos-Cement", "PCCP", "Steel", "unknown")
        ),
        *(({"material": name}, 0.3) for name in ("DI", "DIP", "Ductile Iron", "ductile_iron pipe", "uPVC")),
        ({"material": "steel", "year": 1934}, 1),
        ({"material": "steel", "year": 1935}, 0.3),
    ],
)
def test_hazus_shaking(columns, k):
    assert rate("hazus", **columns) == pytest.approx(k * 0.402379, rel=1e-5)


def test_shaking_and_deformation_are_independent_causes():
    pipe, _ = first_pipe(options={"pgv": 40}, material="DI", pgd_cm=25.4, p_ground_failure=0.5)
    shaking, deformation = 0.3 * 0.402379, 0.3 * 0.5 * 3.630781
    assert (pipe.repair_rate_per_km, pipe.deformation_rate_per_km) == pytest.approx(
        (shaking + deformation, deformation), rel=1e-5
    )
    shaken, deformed = 1 - math.exp(-0.9 * shaking), 1 - math.exp(-0.9 * deformation)
    joint = np.outer([1 - shaken, 0.8 * shaken, 0.2 * shaken], [1 - deformed, 0.2 * deformed, 0.8 * deformed])
    worse = np.maximum.outer(range(3), range(3))
    assert (pipe.p_leak, pipe.p_break) == pytest.approx(
        (joint[worse == 1].sum(), joint[worse == 2].sum()), rel=1e-5
    )


@pytest.mark.parametrize(
    ("material", "joint", "diameter", "k1", "k2"),
    [
        ("CI", None, 250, 1, 1),
        ("CI", "rubber gasket", 250, 0.8, 0.8),
        ("steel", None, 400, 0.6, 1),
        ("welded steel", None, 406.4, 0.15, 0.15),
        ("steel", "gasket", 600, 0.7, 0.7),
        ("riveted steel", None, 600, 1.3, 1),
        ("AC", "cement", 250, 1, 1),
        ("AC", "gasket", 250, 0.5, 0.8),
        ("concrete", None, 600, 1, 1),
        ("concrete", "welded", 600, 0.7, 0.6),
        ("concrete", "gasket", 600, 0.8, 0.7),
        ("PVC", "gasket", 250, 0.5, 0.8),
        ("DI", None, 250, 0.5, 0.5),
    ],
)
def test_ala(write, material, joint, diameter, k1, k2):
    """ALA prints 0.00187 PGV[in/s] and 1.06 PGD[in]^0.319, per 1,000 ft."""
    model = write(town(**{"900 250": f"900 {diameter}"}))
    per_1000_ft = k1 * 0.00187 * 40 / 2.54 + k2 * 1.06 * (30 / 2.54) ** 0.319
    found = rate("ala", model, material=material, joint=joint, pgd_cm=30)
    assert found == pytest.approx(per_1000_ft / KM_PER_1000_FT, rel=1e-4)


@pytest.mark.parametrize(
    ("diameter", "columns", "factor"),
    [
        (75, {"material": "AC", "ground": "Narrow valley", "liquefaction": "total"}, 1.2 * 1.6 * 3.2 * 2.4),
        (100, {"material": "HDPE", "ground": "terrace", "liquefaction": "partial"}, 0.8 * 1.5 * 2),
        (200, {"material": "DIP", "ground": "disturbed hill"}, 0.3 * 0.8 * 1.1),
        (500, {"material": "steel", "ground": "stiff alluvial"}, 0.3 * 0.5 * 0.4),
        (500, {"material": "DI", "cp": 2, "cd": 3, "cg": 5}, 30),
    ],
)
def test_isoyama_2000(write, diameter, columns, factor):
    model = write(town(**{"900 250": f"900 {diameter}"}))
    assert rate("isoyama", model, **columns) == pytest.approx(factor * 0.204212, rel=1e-5)
    by_pga, _ = first_pipe(model, {"fragility": "isoyama-pga"}, pga_g=500 / 980.665, **columns)
    assert by_pga.repair_rate_per_km == pytest.approx(factor * 0.384991, rel=1e-5)


def test_isoyama_below_its_threshold():
    pipe, warnings = first_pipe(options={"fragility": "isoyama", "pgv": 14})
    assert (pipe.p_leak, "too weak" in warnings) == (0, True)


def test_isoyama_on_a_basic_rate():
    table = pd.DataFrame({"pipe": ["P1", "P2"], "cg": [2, None], "cp": [0.2, 4], "cd": [1.5, None]})
    pipes = hydrorel.hazard(TOWN, fragility="isoyama", repair_rate=0.16, pipes=table).pipes
    assert list(pipes.repair_rate_per_km[:3]) == pytest.approx([0.096, 0.64, 0.16])


def test_a_diameter_class_is_the_same_in_any_units(write):
    sixteen_inches = write((FORMS / "units_gpm.inp").read_text().replace("900 10 ", "900 16 "))
    assert rate("ala", sixteen_inches, material="steel") == pytest.approx(0.15 * rate("ala"))


def test_materials_from_tags(write):
    path = write(
        town("[TAGS]\nLINK P1 Ductile Iron\nLINK P2 DIP ;relaid\nLINK P3 Zone4\nLINK P4 DI\nNODE J5 PVC")
    )
    result = hydrorel.hazard(path, pgv=40, pipes=pd.DataFrame({"pipe": ["P4"], "material": ["CI"]}))
    assert list(result.pipes.repair_rate_per_km[:5] / 0.402379) == pytest.approx(
        [0.3, 0.3, 1, 1, 1], rel=1e-5
    )
    assert ["'Zone4'" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    ("options", "columns", "warning"),
    [
        ({"pgv": 40}, {"material": "GRP"}, "HAZUS has no factor for GRP (1 pipe)"),
        ({"pgv": 40, "fragility": "isoyama"}, {"pgd_cm": 5}, "not used: pgd_cm"),
        (
            {"pgv": 40, "fragility": "ala"},
            {"pgd_cm": 5, "p_ground_failure": 0.1},
            "not used: p_ground_failure",
        ),
        ({"magnitude": 7}, {"vs30": 300, "cg": 2}, "not used: vs30, cg"),
        ({"repair_rate": 0.1}, {"material": "DI"}, "not used: material"),
        ({"pgv": 40}, {"repair_rate_per_km": 0.1, "pgd_cm": 50}, "the pgd_cm of P1 is not used"),
        ({"repair_rate": 0.1, "fragility": "ala"}, {"p_leak": 0}, "--fragility, so it has no effect"),
        ({"magnitude": 7}, {"distance_km": 4}, "No distance is given for pipe P2"),
    ],
)
def test_what_a_model_cannot_use_is_named(options, columns, warning):
    assert warning in first_pipe(options=options, **columns)[1]


def test_one_row_does_not_hide_that_anothers_cells_are_unused():
    table = pd.DataFrame({"pipe": ["P1", "P2"], "ground": ["terrace"] * 2, "pgv_cms": [None, 40]})
    result = hydrorel.hazard(TOWN, repair_rate=0.16, fragility="isoyama", pipes=table)
    assert "not used: ground (of 1 pipe)" in result.warnings[0]


def test_a_script_can_pass_its_own_models():
    def motion(magnitude, distance_km):
        return 100 * magnitude / distance_km

    def fragility(pgv_cms, diameter_mm, material):
        return np.where(material == "PVC", 0.5, 1) * pgv_cms / diameter_mm

    options = {"magnitude": 6, "distance": 12, "ground_motion": motion, "fragility": fragility}
    assert first_pipe(options=options, material="uPVC")[0].repair_rate_per_km == pytest.approx(0.1)
    by_function = hydrorel.msr(TOWN, pgv=40, fragility=lambda pgv_cms: pgv_cms / 400, workers=2)
    assert by_function.serviceability.mean == pytest.approx(
        hydrorel.msr(TOWN, repair_rate=0.1).serviceability.mean
    )
    deforming = {"pgv": 1, "fragility": lambda pgd_cm: {"deformation_rate_per_km": pgd_cm}}
    pipe, _ = first_pipe(options=deforming, pgd_cm=2)
    assert pipe.p_break == pytest.approx(0.8 * (1 - math.exp(-1.8)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fragility": lambda pgv: pgv}, "asks for 'pgv'.*pgv_cms"),
        ({"fragility": lambda **inputs: 1}, "asks for 'inputs'"),
        ({"ground_motion": lambda: {"pgv_cms": 30, "pga_g": 300}}, "from 0 to 5"),
        ({"ground_motion": lambda: 30, "vs30": 200}, "vs30 has no effect"),
        ({"fragility": lambda pgv_cms: -pgv_cms}, "at least 0"),
        ({"fragility": lambda pgv_cms: [1, 2]}, "one repair_rate_per_km for each"),
        ({"ground_motion": lambda: {"pgv": 1}}, "must return pgv_cms"),
        ({"ground_motion": lambda: 30, "fragility": "isoyama-pga"}, "Nothing gives the PGA"),
        ({"ground_motion": lambda: 30, "scatter": True}, "nothing to vary"),
    ],
)
def test_a_faulty_function_is_named(options, message):
    with pytest.raises(hydrorel.InputError, match=message):
        hydrorel.hazard(TOWN, magnitude=7, **options)
