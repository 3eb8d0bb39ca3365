"""The units of an EPANET file, each as its size in SI."""

from dataclasses import dataclass

FOOT_M = 0.3048
INCH_M = 0.0254
MILE_M = 5280 * FOOT_M
PSI_M = FOOT_M / 0.4333  # of water, as EPANET has it
_GALLON_M3 = 231 * INCH_M**3
_IMPERIAL_GALLON_M3 = 4.54609e-3
_DAY_S = 86_400

# In the order of the toolkit's codes. The first five go with feet and inches.
_FLOW_UNITS = [
    ("cfs", FOOT_M**3),
    ("gpm", _GALLON_M3 / 60),
    ("MGD", 1e6 * _GALLON_M3 / _DAY_S),
    ("IMGD", 1e6 * _IMPERIAL_GALLON_M3 / _DAY_S),
    ("acre-ft/d", 43_560 * FOOT_M**3 / _DAY_S),
    ("L/s", 1e-3),
    ("L/min", 1e-3 / 60),
    ("ML/d", 1e3 / _DAY_S),
    ("m3/h", 1 / 3600),
    ("m3/d", 1 / _DAY_S),
    ("m3/s", 1.0),
]
_EPANET_FLOWS_PER_CFS = [1, 448.831, 0.64632, 0.5382, 1.9837, 28.317, 1699, 2.4466, 101.94, 2446.6, 0.028317]
_PRESSURE_NAMES = ["psi", "kPa", "m", "bar", "ft"]


@dataclass(frozen=True)
class Units:
    metric: bool
    flow_name: str
    flow_m3s: float
    pressure_name: str
    pressure_m: float

    @classmethod
    def from_codes(cls, flow_code: int, pressure_code: int, pressure_m: float) -> "Units":
        return cls(flow_code >= 5, *_FLOW_UNITS[flow_code], _PRESSURE_NAMES[pressure_code], pressure_m)

    @property
    def epanet_cfs_m3s(self) -> float:
        """The cubic foot a second in which EPANET works, as its rounded factors make it."""
        return self.flow_m3s * _EPANET_FLOWS_PER_CFS[_FLOW_UNITS.index((self.flow_name, self.flow_m3s))]

    @property
    def length_m(self) -> float:
        return 1.0 if self.metric else FOOT_M

    @property
    def diameter_m(self) -> float:
        return 1e-3 if self.metric else INCH_M
