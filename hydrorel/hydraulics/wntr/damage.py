"""A network, and a damage state of it, as a WNTR model."""

import copy
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

from wntr.network import LinkStatus, WaterNetworkModel

from hydrorel.errors import InputError
from hydrorel.hydraulics.outlets import OUTLET_LENGTH_M, OUTLET_MINOR_LOSS, NamedSite
from hydrorel.hydraulics.settings import ATTEMPTS, Attempt, HydraulicSettings
from hydrorel.network.differences import first_difference
from hydrorel.network.drawing import cut_path
from hydrorel.network.model import Network
from hydrorel.network.opening import without_hydraulics_file
from hydrorel.network.reading.wntr_model import inp_text_of


def intact_model(network: Network, settings: HydraulicSettings) -> WaterNetworkModel:
    """One steady state. Refused unless WNTR holds the very network that EPANET read."""
    model = _read_faithfully(network)
    law, options = settings.pressure_demand, model.options.hydraulic
    options.demand_model = "DDA" if settings.demand_driven else "PDA"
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
    intact: WaterNetworkModel, network: Network, sites: list[NamedSite], shut_links: Iterable[int] = ()
) -> WaterNetworkModel:
    model = copy.deepcopy(intact)
    for link in shut_links:
        model.get_link(network.link_tokens[link].decode(network.encoding)).initial_status = LinkStatus.Closed
    for site in sites:
        _damage(model, network, site)
    return model


def _damage(model: WaterNetworkModel, network: Network, site: NamedSite) -> None:
    # WNTR holds a Darcy-Weisbach roughness in metres, where a file has thousandths of its unit of length.
    roughness_unit = network.units.length_m / 1000 if network.headloss == "D-W" else 1
    pipe = model.get_link(network.link_tokens[network.pipe_links[site.pipe]].decode(network.encoding))
    start, end = pipe.start_node, pipe.end_node
    points, vertices = cut_path([start.coordinates, *pipe.vertices, end.coordinates], site.places)
    for outlet, point in zip(site.outlets, points, strict=True):
        model.add_junction(outlet.junction, elevation=outlet.elevation_m, coordinates=point)
        model.add_reservoir(outlet.reservoir, base_head=outlet.elevation_m, coordinates=point)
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
    length, diameter, minor_loss = pipe.length, pipe.diameter, pipe.minor_loss
    for piece in site.pieces:
        ends = piece.start or start.name, piece.end or end.name
        if piece.name:
            model.add_pipe(piece.name, *ends, roughness=pipe.roughness)
        else:
            pipe.start_node, pipe.end_node = map(model.get_node, ends)
        link = model.get_link(piece.name or pipe.name)
        link.length, link.minor_loss = piece.share * length, piece.share * minor_loss
        link.diameter, link.vertices = piece.width * diameter, vertices[piece.number]
        if piece.shut:
            link.initial_status = LinkStatus.Closed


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
