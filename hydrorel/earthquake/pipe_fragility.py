"""A fragility model, fitted to the pipes of one network."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.earthquake import functions
from hydrorel.earthquake.fragility import ala2001, hazus, isoyama2000
from hydrorel.earthquake.fragility.materials import CAST_IRON, PE, PVC, STEEL, WELDED, material_and_joint
from hydrorel.earthquake.ground_motion.motion import MEASURES
from hydrorel.earthquake.notes import Notes, count_pipes
from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import some_of
from hydrorel.network.model import Network
from hydrorel.network.tags import pipe_tags

_OWN_COLUMNS = ("material", "joint", "year", "ground", "liquefaction", "pgd_cm", "p_ground_failure")


class PipeFragility(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def inputs(self) -> tuple[str, ...]:
        """The measures of motion and the columns of the pipe table that it reads."""
        ...

    def rates(self, motion: Mapping[str, Floats], pipes: Ints) -> tuple[Floats, Floats]:
        """Repairs per km from shaking and from deformation. `motion` has a column for each of `pipes`."""
        ...

    def added_rates(
        self, motion: Mapping[str, Floats], pipes: Ints, pgd_cm: Floats, probability: Floats
    ) -> tuple[Floats, Floats]:
        """What those gain where the ground, with a probability, moves so far."""
        ...


@dataclass(frozen=True)
class _Published:
    name: str
    inputs: tuple[str, ...]  # its measure first
    curve: Callable[[Floats], Floats]
    factors: Floats
    deformation_per_km: Floats
    # The rate where the ground is certain to move so far, and each pipe's factor on it.
    deformation_curve: Callable[[Floats], Floats] = np.zeros_like
    deformation_factors: Floats | None = None

    def rates(self, motion: Mapping[str, Floats], pipes: Ints) -> tuple[Floats, Floats]:
        return self.factors[pipes] * self.curve(motion[self.inputs[0]]), self.deformation_per_km[pipes]

    def added_rates(
        self, motion: Mapping[str, Floats], pipes: Ints, pgd_cm: Floats, probability: Floats
    ) -> tuple[Floats, Floats]:
        factors = self.factors if self.deformation_factors is None else self.deformation_factors
        return np.zeros_like(pgd_cm), factors[pipes] * probability * self.deformation_curve(pgd_cm)


@dataclass(frozen=True)
class _Own:
    function: Callable[..., Any]
    inputs: tuple[str, ...]
    per_pipe: Mapping[str, np.ndarray]

    name = "the script's function"

    def rates(self, motion: Mapping[str, Floats], pipes: Ints) -> tuple[Floats, Floats]:
        shape = motion[MEASURES[0]].shape
        values = {
            name: motion[name] if name in motion else self.per_pipe[name][pipes] for name in self.inputs
        }
        returned = self.function(
            **{name: np.broadcast_to(value, shape).flatten() for name, value in values.items()}
        )
        names = "repair_rate_per_km", "deformation_rate_per_km"
        rates = functions.outputs("fragility", returned, dict.fromkeys(names, np.inf), int(np.prod(shape)))
        shaking, deformation = (
            rates[name].reshape(shape) if name in rates else np.zeros(shape) for name in names
        )
        return shaking, deformation

    def added_rates(
        self, motion: Mapping[str, Floats], pipes: Ints, pgd_cm: Floats, probability: Floats
    ) -> tuple[Floats, Floats]:
        failing = self.rates({**motion, "pgd_cm": pgd_cm, "p_ground_failure": probability}, pipes)
        # A function that does not ask for the probability takes the deformation to be certain.
        weight = 1 if "p_ground_failure" in self.inputs else probability
        shaking, deformation = weight * (np.array(failing) - self.rates(motion, pipes))
        return shaking, deformation


def measures_needed(scenario: Scenario) -> list[str]:
    if callable(scenario.fragility):
        return [name for name in _own_inputs(scenario.fragility) if name in MEASURES]
    return ["pga_g" if scenario.fragility == "isoyama-pga" else "pgv_cms"]


def takes_deformation(scenario: Scenario) -> bool:
    if callable(scenario.fragility):
        return "pgd_cm" in _own_inputs(scenario.fragility)
    return scenario.fragility not in ("isoyama", "isoyama-pga")


def fit_fragility(
    network: Network, scenario: Scenario, table: PipeTable, used: Flags, notes: Notes
) -> PipeFragility:
    """`used` marks the pipes that it will be asked about."""
    diameter_mm = np.round(1000 * network.diameter_m, 6)  # so that a unit's rounding crosses no class limit
    pgd_cm, p_ground_failure = table.value("pgd_cm", 0), table.value("p_ground_failure", 1)
    if callable(scenario.fragility):
        inputs = _own_inputs(scenario.fragility)
        per_pipe = {name: np.array({**table.numbers, **table.words}[name]) for name in _OWN_COLUMNS}
        per_pipe |= {"pgd_cm": pgd_cm, "p_ground_failure": p_ground_failure, "diameter_mm": diameter_mm}
        per_pipe["pipe"] = np.array(network.pipe_ids)
        if {"material", "joint"} & set(inputs):
            per_pipe["material"], per_pipe["joint"] = np.array(pipe_materials(network, table, used, notes)).T
        return _Own(scenario.fragility, tuple(inputs), per_pipe)

    if scenario.fragility == "ala":
        pairs = _covered("ALA", ala2001.MATERIALS, pipe_materials(network, table, used, notes), used, notes)
        if (unknown := used & [pair == (STEEL, "") for pair in pairs]).any():
            notes.assumptions.append(f"Steel with no joint given is welded: {count_pipes(unknown)}.")
        k1, k2 = np.array(
            [ala2001.k1_k2(*pair, size) for pair, size in zip(pairs, diameter_mm, strict=True)]
        ).T
        deformation = k2 * ala2001.deformation_rate_per_km(pgd_cm)
        return _Published(
            "ALA 2001",
            ("pgv_cms", "pgd_cm", "material", "joint"),
            ala2001.shaking_rate_per_km,
            k1,
            deformation,
            ala2001.deformation_rate_per_km,
            k2,
        )

    if scenario.fragility in ("isoyama", "isoyama-pga"):
        by_material = used & ~table.given("cp")
        pairs = _covered(
            "Isoyama",
            isoyama2000.MATERIALS,
            pipe_materials(network, table, by_material, notes),
            by_material,
            notes,
        )
        factors = (
            table.value("cp", np.array([isoyama2000.CP[material] for material, _ in pairs]))
            * table.value("cd", isoyama2000.cd(diameter_mm))
            * table.value(
                "cg", np.array([isoyama2000.CG[ground or "alluvial"] for ground in table.words["ground"]])
            )
            * [isoyama2000.CL[extent or "none"] for extent in table.words["liquefaction"]]
        )
        if (used & ~((table.given("ground") | table.given("cg")) & table.given("liquefaction"))).any():
            notes.assumptions.append(
                "Where no ground or liquefaction is given, it is alluvial and does not liquefy."
            )
        (measure,) = measures_needed(scenario)
        curve = isoyama2000.rate_per_km_by_pgv if measure == "pgv_cms" else isoyama2000.rate_per_km_by_pga
        columns: tuple[str, ...] = (measure, "material", "ground", "liquefaction", "cg", "cp", "cd")
        return _Published(
            "Isoyama 2000 (coefficients unconfirmed)", columns, curve, factors, np.zeros(len(used))
        )

    pairs = _covered("HAZUS", hazus.MATERIALS, pipe_materials(network, table, used, notes), used, notes)
    k = np.array(
        [hazus.k(material, year) for (material, _), year in zip(pairs, table.numbers["year"], strict=True)]
    )
    if (undated := used & [material == STEEL for material, _ in pairs] & ~table.given("year")).any():
        notes.assumptions.append(
            f"Steel with no year is brittle, as if laid before 1935: {count_pipes(undated)}."
        )
    if (used & (pgd_cm > 0) & ~table.given("p_ground_failure")).any():
        notes.assumptions.append("Where a pgd_cm has no p_ground_failure, the ground is certain to fail.")
    deformation = k * hazus.deformation_rate_per_km(pgd_cm, p_ground_failure)
    columns = ("pgv_cms", "pgd_cm", "material", "year", *(["p_ground_failure"] if pgd_cm.any() else []))
    if_certain = functools.partial(hazus.deformation_rate_per_km, p_ground_failure=np.ones(1))
    return _Published("HAZUS", columns, hazus.shaking_rate_per_km, k, deformation, if_certain)


def ductile_pipes(network: Network, table: PipeTable) -> Flags:
    """Those already of a material that a retrofit would lay."""
    pairs = pipe_materials(network, table, np.ones(len(network.pipe_ids), dtype=bool), Notes())
    return np.array(
        [
            material == PE or (material, joint) == (STEEL, WELDED) or hazus.is_ductile(material, year)
            for (material, joint), year in zip(pairs, table.numbers["year"], strict=True)
        ]
    )


def _own_inputs(function: Callable[..., Any]) -> list[str]:
    return functions.wanted_inputs("fragility", function, (*MEASURES, "pipe", "diameter_mm", *_OWN_COLUMNS))


def pipe_materials(network: Network, table: PipeTable, used: Flags, notes: Notes) -> list[tuple[str, str]]:
    """Each pipe's material and joint, or "" for none. A tag may mean anything, so an odd one only warns."""
    tags = [
        tag if use and not own else ""
        for tag, own, use in zip(pipe_tags(network), table.words["material"], used, strict=True)
    ]
    found = {tag: table.material_codes.find(tag) if tag else "" for tag in dict.fromkeys(tags)}
    if odd := [repr(tag) for tag, material in found.items() if material is None]:
        notes.warnings.append(
            f"{network.name}: these [TAGS] are no known material, and are not used: {some_of(odd, 8)}. "
            "--materials can say what they are, or the pipe table can give a material."
        )
    if (tagged := np.array([bool(found[tag]) for tag in tags])).any():
        notes.assumptions.append(f"[TAGS] gives the material of {count_pipes(tagged)}.")
    rows = zip(table.words["material"], tags, table.words["joint"], strict=True)
    return [material_and_joint(own or found[tag] or "", joint) for own, tag, joint in rows]


def _covered(
    model: str, known: tuple[str, ...], pairs: list[tuple[str, str]], used: Flags, notes: Notes
) -> list[tuple[str, str]]:
    """PVC stands in for PE, and cast iron, on which each model is based, for any other that it lacks."""
    if PE not in known and (plastic := used & [material == PE for material, _ in pairs]).any():
        notes.assumptions.append(
            f"{model} has no factor for PE, which counts as ductile, like PVC: {count_pipes(plastic)}."
        )
        pairs = [(PVC if material == PE else material, joint) for material, joint in pairs]
    materials = np.array([material for material, _ in pairs])
    if (blank := used & (materials == "")).any():
        some = f"Cast iron where no material is given: {count_pipes(blank)}."
        notes.assumptions.append("Every pipe is cast iron." if blank.all() else some)
    for material in sorted(set(materials[used].tolist()) - {"", *known}):
        pipes = count_pipes(used & (materials == material))
        notes.warnings.append(
            f"{model} has no factor for {material} ({pipes}), which counts as cast iron. If another is "
            f"nearer, give it: {', '.join(known)}."
        )
    return [pair if pair[0] in known else (CAST_IRON, "" if pair[0] else pair[1]) for pair in pairs]
