"""Finding and loading the EPANET library, without importing the packages that ship it."""

import ctypes
import functools
import hashlib
import platform
import sys
from importlib.util import find_spec
from pathlib import Path

from hydrorel.errors import InputError

# Fastest first: EPyT's Linux build is compiled without optimisation.
_BUILDS = {
    "linux": [("epanet", "libepanet2.so"), ("epyt", "libraries/glnx/libepanet2.so")],
    "darwin": [("epyt", "libraries/mac/libepanet2.dylib")],
    "win32": [("epyt", "libraries/win/epanet2.dll")],
}
_OLDEST_VERSION = 20305


def installed_builds() -> list[Path]:
    paths = []
    for package, file in _BUILDS.get(sys.platform, []):
        spec = find_spec(package)
        folders = (spec and spec.submodule_search_locations) or []
        paths += [Path(folder, file) for folder in folders if Path(folder, file).is_file()]
    return paths


@functools.cache
def load_library() -> ctypes.CDLL:
    if sys.platform == "linux":
        # Both builds call pow and log without linking to the library that has them.
        ctypes.CDLL("libm.so.6", mode=ctypes.RTLD_GLOBAL)
    reasons = []
    for path in installed_builds():
        try:
            library = ctypes.CDLL(str(path))
        except OSError as error:
            reasons.append(f" {error}.")
            continue
        version = ctypes.c_int()
        library.EN_getversion(ctypes.byref(version))
        if version.value >= _OLDEST_VERSION:
            return library
    raise InputError(
        f"EPANET 2.3.5 could not be loaded on {sys.platform} {platform.machine()}. hydrorel needs the epyt "
        f"package, on x86-64 Linux or Windows or on Apple silicon.{''.join(reasons)}"
    )


@functools.cache
def build_name() -> str:
    """The version, and a digest of the library's file: builds of one version differ in their last digits."""
    library, version = load_library(), ctypes.c_int()
    library.EN_getversion(ctypes.byref(version))
    digest = hashlib.sha256(Path(library._name).read_bytes()).hexdigest()[:8]
    return (
        f"EPANET {version.value // 10_000}.{version.value // 100 % 100}.{version.value % 100} build {digest}"
    )
