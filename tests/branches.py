"""A model whose service has a closed form: each junction has its own reservoir and pipe, and ample head.

A leak then costs nothing, and a break costs just that junction's demand.
"""

import numpy as np

KM = {str(place): 0.1 + 0.04 * place for place in range(12)}


def branches(km=KM, *sections):
    rows = ["[RESERVOIRS]", *(f"R{name} 200" for name in km), "[JUNCTIONS]", *(f"J{name} 0 1" for name in km)]
    rows += ["[PIPES]", *(f"P{name} R{name} J{name} {1000 * length} 300 140" for name, length in km.items())]
    return "\n".join([*rows, *sections, "[OPTIONS]", "Units LPS", "[END]"])


def break_chances(rate, km=KM, share=0.2):
    return share * (1 - np.exp(-rate * np.array(list(km.values()))))


def service(rate, km=KM, share=0.2):
    return 1 - break_chances(rate, km, share).mean()
