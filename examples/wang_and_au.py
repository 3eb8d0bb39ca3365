"""The GIRAFFE run of Wang and Au (2009), Reliab. Eng. Syst. Saf. 94, set up from the Net3 that WNTR ships.

They found a serviceability of 0.915, and node 203 supplied with a probability of 0.934.
"""

import warnings
from importlib.resources import files

import numpy as np
import pandas as pd
from wntr.network import LinkStatus, WaterNetworkModel

import hydrorel

DEMANDS_L_PER_MIN = {"15": 1_000, "35": 6_503, "123": 4_519, "203": 17_076}
TRUNK_DIAMETER_M = 0.6  # 24 inches, and more
TRUNK_BREAKS_PER_KM, OTHER_BREAKS_PER_KM = 0.0178, 0.1254
PUBLISHED_SERVICEABILITY, PUBLISHED_NODE_203 = 0.915, 0.934

warnings.simplefilter("ignore", hydrorel.HydrorelWarning)

model = WaterNetworkModel(str(files("wntr") / "library/networks/Net3.inp"))
for name in model.control_name_list:
    model.remove_control(name)
for _, pump in model.pumps():
    pump.initial_status = LinkStatus.Open
model.get_link("330").initial_status = LinkStatus.Closed
model.add_pattern("steady", [1])
for name, junction in model.junctions():
    (demand,) = junction.demand_timeseries_list
    demand.pattern_name = "steady"
    if name in DEMANDS_L_PER_MIN:
        demand.base_value = DEMANDS_L_PER_MIN[name] / 60_000

# Breaks alone: the chance of at least one stands for the Poisson rate.
km, diameter_m = np.array([(pipe.length / 1000, pipe.diameter) for _, pipe in model.pipes()]).T
rates = np.where(diameter_m >= TRUNK_DIAMETER_M, TRUNK_BREAKS_PER_KM, OTHER_BREAKS_PER_KM)
pipes = pd.DataFrame({"pipe": model.pipe_name_list, "p_break": -np.expm1(-rates * km)})

print("negative pressure   serviceability     node 203 supplied")
print(f"{'as published':18}  {PUBLISHED_SERVICEABILITY:<17.1%}  {PUBLISHED_NODE_203:.1%}")
for rule in ("giraffe", "remove", "siphon"):
    result = hydrorel.msr(
        model, pipes=pipes, damage_model="poisson", negative_pressure=rule, tolerance=0.001, workers=1
    )
    service, node = result.serviceability, result.nodes.loc["203"]
    print(
        f"{rule:18}  {service.mean:.2%} +- {1.96 * service.standard_error:.2%}    "
        f"{node.reliability:.2%} +- {1.96 * node.reliability_standard_error:.2%}"
    )
