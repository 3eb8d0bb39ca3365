"""A --required-pressure that was likely meant in another unit than metres."""

from hydrorel.network.model import Network
from hydrorel.options.units import HEADS_M, Given

# What utilities require lies between these: about 10 and 150 psi.
_LEAST_M, _MOST_M = 7, 105
# Some studies do ask for only 5 m.
_ODD_BELOW_M = 5


def pressure_slip_warnings(network: Network, required_m: float) -> list[str]:
    """Only for a bare number that the user gave."""
    if not isinstance(required_m, Given) or required_m.unit:
        return []
    own = network.units.pressure_name
    suspects = [] if own == "m" else [own]
    if not _ODD_BELOW_M <= required_m <= _MOST_M:
        suspects += ["kPa", "bar"]
    for unit in suspects:
        size_m, value = float(HEADS_M[unit]), f"{required_m:g}"
        if _LEAST_M <= required_m * size_m <= _MOST_M:
            although = f", although {network.name} is in {unit}" if unit == own else ""
            return [
                f"--required-pressure {value} is in metres, which is {required_m / size_m:.3g} {unit}"
                f"{although}. If you mean {unit}, write {value}{unit}; if metres, {value}m."
            ]
    return []
