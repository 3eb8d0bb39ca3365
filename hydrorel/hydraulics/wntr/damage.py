"""A network, and a damage state of it, as a WNTR model."""

import copy
import tempfile
import warnings
from pathlib import Path

from wntr.network import WaterNetworkModel

from hydrorel.arrays import States
from hydrorel.errors import InputError
from hydrorel.hydraulics.damage import OUTLET_LENGTH_M, OUTLET_MINOR_LOSS, damage_sites
from hydrorel.hydraulics.settings import ATTEMPTS, Attempt, HydraulicSettings
from hydrorel.network.differences import first_difference
from hydrorel.network.drawing import halve_path
from hydrorel.network.model import Network
from hydrorel.network.opening import without_hydraulics_file
from hydrorel.network.reading.wntr_model import inp_text_of


def intact_model(network: Network, settings: HydraulicSettings) -> WaterNetworkModel:
    """One pressure-driven steady state. Refused unless WNTR holds the very network that EPANET read."""
    model = _read_faithfully(network)
    law, options = settings.pressure_demand, model.options.hydraulic
    options.demand_model = "PDA"
    options.minimum_pressure, options.required_pressure = law.minimum_m, law.required_m
    options.pressure_exponent = law.exponent
    model.options.time.duration = model.options.time.report_start = 0
    model.options.time.statistic = "NONE"
    model.options.quality.parameter = "NONE"
    set_attempt(model, network, ATTEMPTS[0])
    return model


def wntr_names(network: Network, tokens: tuple[bytes, ...]) -> list[str]:
    return [token.decode(network.encoding) for token in tokens]


def set_attempt(model: WaterNetworkModel, network: Network, attempt: Attempt) -> None:
    exact, options = attempt.unchecked(), model.options.hydraulic
    options.accuracy, options.flowchange = exact.tolerances(network)
    options.trials, options.checkfreq, options.damplimit = exact.trials, exact.checkfreq, exact.damplimit
    options.maxcheck = max(exact.maxcheck, 1)  # a file may not give 0
    options.unbalanced, options.unbalanced_value = "STOP", None


def damaged_model(
    intact: WaterNetworkModel, network: Network, state: States, leak_ratio: float
) -> WaterNetworkModel:
    model = copy.deepcopy(intact)
    # WNTR holds a Darcy-Weisbach roughness in metres, where a file has thousandths of its unit of length.
    roughness_unit = network.units.length_m / 1000 if network.headloss == "D-W" else 1
    for site in damage_sites(network, state, leak_ratio):
        pipe = model.get_link(network.link_tokens[network.pipe_links[site.pipe]].decode(network.encoding))
        elevation_m = float(network.midpoint_elevation_m[site.pipe])
        before, midpoint, after = halve_path(
            [pipe.start_node.coordinates, *pipe.vertices, pipe.end_node.coordinates]
        )
        for outlet in site.outlets:
            model.add_junction(outlet.junction, elevation=elevation_m, coordinates=midpoint)
            model.add_reservoir(outlet.reservoir, base_head=elevation_m, coordinates=midpoint)
            model.add_pipe(
                outlet.pipe,
                outlet.junction,
                outlet.reservoir,
                length=OUTLET_LENGTH_M,
                diameter=outlet.diameter_m,
                roughness=network.smooth_roughness * roughness_unit,
                minor_loss=OUTLET_MINOR_LOSS,
                check_valve=True,
            )
        pipe.length, pipe.minor_loss, pipe.vertices = pipe.length / 2, pipe.minor_loss / 2, before
        ends = site.outlets[-1].junction, pipe.end_node_name
        model.add_pipe(site.second_half, *ends, pipe.length, pipe.diameter, pipe.roughness, pipe.minor_loss)
        model.get_link(site.second_half).vertices = after
        pipe.end_node = model.get_node(site.outlets[0].junction)
    return model


def _read_faithfully(network: Network) -> WaterNetworkModel:
    def refusal(cause: str) -> InputError:
        return InputError(
            f"WNTR cannot hold {network.name} faithfully: {cause}. Use --engine epanet, whose --write-inp "
            "saves a damaged state."
        )

    text = without_hydraulics_file(network.text).decode(network.encoding, "replace")
    with tempfile.TemporaryDirectory(prefix="hydrorel-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what it warns of is compared below
        path = Path(folder, "model.inp")
        path.write_bytes(text.encode())
        try:
            model = WaterNetworkModel(str(path))
            written = inp_text_of(model)
        except Exception as error:
            cause = " ".join(str(error.__cause__ or error).split())[:200]
            raise refusal(f"it fails to read the file ({cause})") from error
    model.name = network.name
    # WNTR takes every pressure for psi or metres of water, and writes it back unchanged.
    units = network.units
    if network.specific_gravity != 1 or units.pressure_name != ("m" if units.metric else "psi"):
        raise refusal(f"it ignores the file's specific gravity and pressure unit ({units.pressure_name})")
    if difference := first_difference(network, written):
        raise refusal(f"it changes {difference}")
    return model
