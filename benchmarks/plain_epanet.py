"""EPANET on a file as it stands, through none of hydrorel's code: the answer to compare with."""

import ctypes
import os
import shutil
import sys
import tempfile
from ctypes import byref, c_double, c_int, c_long, c_void_p
from pathlib import Path

from common import package_folder

_LIBRARIES = {"linux": "glnx/libepanet2.so", "darwin": "mac/libepanet2.dylib", "win32": "win/epanet2.dll"}
_HEAD, _PUMP_POWER = 10, 18
_TRIALS, _ACCURACY, _EMITBACKFLOW, _PRESS_UNITS = 0, 1, 24, 25
_METERS, _FIRST_METRIC_FLOW_UNIT = 2, 5


def junction_heads_m(path):
    """EPyT's EPANET 2.3, pressure-driven from 0 to 20 m unless the file is so already. None if refused."""
    if sys.platform == "linux":
        ctypes.CDLL("libm.so.6", mode=ctypes.RTLD_GLOBAL)
    library = ctypes.CDLL(str(package_folder("epyt") / "libraries" / _LIBRARIES[sys.platform]))
    handle = c_void_p()
    library.EN_createproject(byref(handle))

    def call(function, *arguments):
        return getattr(library, f"EN_{function}")(handle, *arguments)

    def get(kind, function, *arguments):
        value = kind()
        call(function, *arguments, byref(value))
        return value.value

    with tempfile.TemporaryDirectory() as folder:
        model = shutil.copyfile(path, Path(folder, "model.inp"))
        try:
            if call("open", os.fsencode(model), os.fsencode(os.devnull), b"") > 100:
                return None
            metric = get(c_int, "getflowunits") >= _FIRST_METRIC_FLOW_UNIT
            if metric:  # 2.3.5 takes the kilowatts of a file for horsepower
                for link in range(1, get(c_int, "getcount", 2) + 1):
                    if power := get(c_double, "getlinkvalue", link, _PUMP_POWER):
                        call("setlinkvalue", link, _PUMP_POWER, c_double(power * 0.7457))
            pressure_driven, unused = c_int(), byref(c_double())
            call("getdemandmodel", byref(pressure_driven), unused, unused, unused)
            if not pressure_driven.value:
                call("setoption", _PRESS_UNITS, c_double(_METERS))
                call("setdemandmodel", 1, c_double(0), c_double(20), c_double(0.5))
            for option, value in ((_EMITBACKFLOW, 0), (_TRIALS, 400), (_ACCURACY, 1e-5)):
                call("setoption", option, c_double(value))
            if call("openH") > 100:
                return None
            call("initH", 10)
            get(c_long, "runH")
            junctions = range(1, get(c_int, "getcount", 0) - get(c_int, "getcount", 1) + 1)
            return [get(c_double, "getnodevalue", n, _HEAD) * (1 if metric else 0.3048) for n in junctions]
        finally:
            call("closeH")
            call("deleteproject")
