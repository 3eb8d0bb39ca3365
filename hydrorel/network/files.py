"""Reading a user's file, with a plain message when that fails."""

from pathlib import Path

from hydrorel.errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        cause = "this is a folder. Name a file in it" if path.is_dir() else error.strerror
        raise InputError(f"{path}: {cause}.") from None


def guess_encoding(data: bytes) -> str:
    """The first of UTF-8, Windows-1252 and Latin-1 that fits. Each encodes back to the same bytes."""
    for encoding in ("utf-8", "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"
