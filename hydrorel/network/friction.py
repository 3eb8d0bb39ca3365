"""A pipe's friction under the file's head-loss law, in SI. Minor losses are left out.

Hazen-Williams   h = R Q^1.85   R = 10.666 C^-1.85 D^-4.87 L   (Isoyama's equation 2)
Chezy-Manning    h = R Q^2      R = 10.294 n^2 D^-16/3 L
Darcy-Weisbach   h = R Q^2      R = 8 f L / (pi^2 g D^5)
"""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.network.model import Network

_GRAVITY_MS2 = 9.80665
_VISCOSITY_M2S = 1.022e-6  # water at 20 C, as EPANET has it
_TYPICAL_VELOCITY_MS = 1.0


def resistance(network: Network) -> Floats:
    """Per pipe. Under Darcy-Weisbach, f is Swamee and Jain's at a typical velocity."""
    length, diameter = network.length_m, network.diameter_m
    if network.headloss == "H-W":
        return 10.666 * network.roughness**-1.85 * diameter**-4.87 * length
    if network.headloss == "C-M":
        return 10.294 * network.roughness**2 * diameter ** (-16 / 3) * length
    reynolds = _TYPICAL_VELOCITY_MS * diameter / _VISCOSITY_M2S
    factor: Floats = 0.25 / np.log10(_relative_roughness(network) / 3.7 + 5.74 / reynolds**0.9) ** 2
    return 8 * factor * length / (np.pi**2 * _GRAVITY_MS2 * diameter**5)


def flow_under(network: Network, head_loss_m: Floats) -> Floats:
    """What each pipe carries under a head loss, or nothing if that is negative."""
    head_loss_m = np.maximum(head_loss_m, 0)
    if network.headloss != "D-W":
        return (head_loss_m / resistance(network)) ** (1 / 1.85 if network.headloss == "H-W" else 0.5)
    # Colebrook and White's equation, which is explicit in the flow.
    diameter = network.diameter_m
    velocity_root_f = np.sqrt(2 * _GRAVITY_MS2 * diameter * head_loss_m / network.length_m)
    viscous = 2.51 * _VISCOSITY_M2S / (diameter * np.maximum(velocity_root_f, 1e-30))
    velocity = -2 * velocity_root_f * np.log10(_relative_roughness(network) / 3.7 + viscous)
    flow: Floats = np.maximum(velocity, 0) * np.pi / 4 * diameter**2
    return flow


def _relative_roughness(network: Network) -> Floats:
    # The file has it in millimetres, or in thousandths of a foot.
    return network.roughness * network.units.length_m / 1000 / network.diameter_m
