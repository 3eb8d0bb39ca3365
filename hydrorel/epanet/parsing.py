"""What EPANET needs of the process while it reads a file."""

import contextlib
import locale
import os
import sys
import threading
from collections.abc import Iterator

# Projects can be solved side by side, but EPANET's parser keeps its place in one global of the C library.
_LOCK = threading.Lock()
# EPANET cuts a path off at 259 bytes. This leaves room for a file's name.
_LONGEST_FOLDER = 240
# On Windows, fopen takes a path in the system's code page, and not in Python's UTF-8.
_FOPEN_ENCODING = "mbcs" if sys.platform == "win32" else None


@contextlib.contextmanager
def parsing() -> Iterator[None]:
    """One reader at a time, and a decimal point whatever the locale."""
    with _LOCK, contextlib.ExitStack() as restore:
        if locale.localeconv()["decimal_point"] != ".":
            restore.callback(locale.setlocale, locale.LC_NUMERIC, locale.setlocale(locale.LC_NUMERIC))
            locale.setlocale(locale.LC_NUMERIC, "C")
        yield


@contextlib.contextmanager
def reachable(folder: str) -> Iterator[bytes]:
    """What to put before the name of a file in the folder, so that EPANET can open it.

    A change of the working folder affects every thread, so it is the last resort.
    """
    try:
        path = (folder + os.sep).encode(_FOPEN_ENCODING) if _FOPEN_ENCODING else os.fsencode(folder + os.sep)
    except UnicodeEncodeError:
        path = b""
    if 0 < len(path) <= _LONGEST_FOLDER:
        yield path
    else:
        with contextlib.chdir(folder):
            yield b""
