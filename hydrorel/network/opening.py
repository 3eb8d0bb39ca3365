"""Opening a model in EPANET so that it means what its owner wrote."""

import functools
import re

import numpy as np

from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.inp_text import split_lines

_ONE_KILOWATT_PUMP = b"""[JUNCTIONS]
J 0 1
[RESERVOIRS]
R 0
[PUMPS]
P R J POWER 1
[OPTIONS]
Units LPS
"""
_HYDRAULICS_FILE = re.compile(rb"^[ \t]*HYDR\w*[ \t]+(USE|SAVE)\b", re.IGNORECASE | re.MULTILINE)
_HYDRAULICS_WORDS = re.compile(rb"HYDR\w*[ \t]+(USE|SAVE)")  # far quicker to rule out


def open_project(text: bytes) -> Project:
    project = Project(without_hydraulics_file(text))
    if project.get_int("EN_getflowunits") >= 5 and _kilowatts_read_per_kilowatt() != 1:
        power = project.link_values(codes.PUMP_POWER) / _kilowatts_read_per_kilowatt()
        for link in np.flatnonzero(power).tolist():
            project.set_link_value(link + 1, codes.PUMP_POWER, power[link])
    return project


@functools.cache
def _kilowatts_read_per_kilowatt() -> float:
    """EPANET 2.3.5 reads POWER 22 in a metric file as 29.5 kW. Measured, so that a mended one works too."""
    return float(Project(_ONE_KILOWATT_PUMP).link_values(codes.PUMP_POWER)[0])


def without_hydraulics_file(text: bytes) -> bytes:
    """Blank the HYDRAULICS option: it would reuse, or overwrite, the intact network's saved results."""
    if not (_HYDRAULICS_WORDS.search(text.upper()) and _HYDRAULICS_FILE.search(text)):
        return text
    return b"".join(
        b"\n" if line.section == b"[OPTIONS]" and _HYDRAULICS_FILE.match(line.text) else line.text
        for line in split_lines(text)
    )
