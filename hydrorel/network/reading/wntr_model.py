"""A WNTR model as the text of an .inp file."""

import copy
import tempfile
from pathlib import Path

from wntr.network import WaterNetworkModel, write_inpfile

from hydrorel.errors import InputError


def inp_text_of(model: WaterNetworkModel) -> bytes:
    if not isinstance(model, WaterNetworkModel):
        raise InputError(f"model must be a path or a WNTR WaterNetworkModel, not {type(model).__name__}.")
    with tempfile.TemporaryDirectory(prefix="hydrorel-") as folder:
        path = Path(folder, "model.inp")
        try:
            # Writing changes the model's private state, and the caller's model is not ours to change.
            write_inpfile(copy.deepcopy(model), str(path))
        except Exception as error:
            raise InputError(f"WNTR cannot write this model as an .inp file: {error}") from error
        return path.read_bytes()


def unwritten_features(model: WaterNetworkModel) -> tuple[str, ...]:
    """Warnings for what only WNTR's own simulator knows, and so is lost on the way to EPANET."""
    leaks = [name for name, node in model.nodes() if getattr(node, "leak_area", 0)]
    own_settings = [
        name
        for name, node in model.junctions()
        if (node.minimum_pressure, node.required_pressure, node.pressure_exponent) != (None, None, None)
    ]
    lost = {"leaks from add_leak": leaks, "pressure settings of their own": own_settings}
    return tuple(
        f"EPANET cannot hold nodes' {feature}, so they are left out ({len(nodes)} in all, first {nodes[0]})."
        for feature, nodes in lost.items()
        if nodes
    )
