"""The damage that the same earthquake does once every pipe is laid anew in one material."""

from dataclasses import replace

import numpy as np

from hydrorel.arrays import Flags
from hydrorel.earthquake import leak_classes
from hydrorel.earthquake.damage import Damage
from hydrorel.earthquake.fragility import ala2001, hazus, isoyama2000
from hydrorel.earthquake.fragility.materials import PE, STEEL, WELDED, material_and_joint
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.pipe_rates import pipe_rates
from hydrorel.earthquake.register import MATERIAL
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError
from hydrorel.network.model import Network

_NEW = 2025.0  # any year after every model's last class
_MODELS = {"hazus": hazus.MATERIALS, "ala": ala2001.MATERIALS}


def new_material(name: str) -> tuple[str, str]:
    """With its joint. New steel is welded."""
    try:
        material, joint = material_and_joint(MATERIAL.read("material", str(name)), "")
    except InputError as error:
        raise InputError(f"--replace-with: {str(error).replace(', or leave it empty', '')}") from None
    if not material:
        raise InputError(f"--replace-with must name a material, as DI or PE, not {name!r}.")
    return material, joint or (WELDED if material == STEEL else "")


def relaid(network: Network, scenario: Scenario, damage: Damage, name: str, leak_model: str) -> Damage:
    """A pipe whose rate does not come from its material is left as it is."""
    (material, joint), table = new_material(name), damage.table
    known = _MODELS.get(scenario.value("fragility"), isoyama2000.MATERIALS)
    if not callable(scenario.fragility) and material not in (*known, PE):
        raise InputError(
            f"--fragility {scenario.value('fragility')} has no repair rate for {material}. Give "
            f"--replace-with one of {', '.join(dict.fromkeys((*known, PE)))}, or use --rate-factor."
        )
    changed, pipes = goes_by_material(scenario, damage), len(network.pipe_ids)
    words = {"material": [material] * pipes, "joint": [joint] * pipes}
    numbers = {"year": np.full(pipes, _NEW), "cp": np.full(pipes, isoyama2000.CP.get(material, np.nan))}
    table = replace(table, words=table.words | words, numbers=table.numbers | numbers)
    shares = leak_classes.leak_shares(network, table, leak_model, Notes())
    return replace(
        damage,
        pipes=pipe_rates(network, scenario, table, damage.sites, Notes(), ()),
        leak_shares=np.where(changed[:, None], shares, damage.leak_shares),
    )


def goes_by_material(scenario: Scenario, damage: Damage) -> Flags:
    pipes, table = damage.pipes, damage.table
    if scenario.fragility == "isoyama" and scenario.given("repair_rate"):  # a basic rate, times Cp
        return ~np.isnan(pipes.fixed_per_km) & ~table.given("repair_rate_per_km")
    return pipes.modelled & bool({"material", "joint", "year"} & set(pipes.fragility.inputs))
