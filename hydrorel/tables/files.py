"""Reading a user's file, with a plain message when that fails."""

from pathlib import Path

from hydrorel.errors import InputError

# A model of 15,000 pipes takes 3 MB.
LARGEST_FILE_MB = 200


def read_bytes(path: Path) -> bytes:
    limit = LARGEST_FILE_MB * 10**6
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size, so the read is bounded too.
            data = file.read(limit + 1) if path.stat().st_size <= limit else None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        cause = "this is a folder. Name a file in it" if path.is_dir() else error.strerror
        raise InputError(f"{path}: {cause}.") from None
    if data is None or len(data) > limit:
        raise InputError(f"{path} is over the limit of {LARGEST_FILE_MB} MB. Is it the right file?")
    return data
