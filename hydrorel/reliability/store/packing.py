"""How a store packs a state's row of values: as its bits' difference from a typical row."""

import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint64]


class Packing(Protocol):
    def pack(self, bits: Bits) -> list[bytes]: ...

    def unpack(self, rows: Sequence[tuple[int, bytes]], width: int) -> Bits:
        """The first columns of rows that are given with their own width. Raises zlib.error if damaged."""
        ...


class Deflated:
    def pack(self, bits: Bits) -> list[bytes]:
        return [zlib.compress(row.tobytes(), 1) for row in bits]

    def unpack(self, rows: Sequence[tuple[int, bytes]], width: int) -> Bits:
        data = b"".join(zlib.decompress(row)[: 8 * width] for _, row in rows)
        return np.frombuffer(data, "<u8").reshape(len(rows), width)


class WithoutZeros:
    """Nearly as small, and quicker than a native solve: a flag for each word, those that are not 0, a CRC."""

    def pack(self, bits: Bits) -> list[bytes]:
        present = bits != 0
        words, edges = (
            bits[present].tobytes(),
            np.cumsum([0, *(8 * np.count_nonzero(present, axis=1))]).tolist(),
        )
        flags = np.packbits(present, axis=1)
        rows = (own.tobytes() + words[a:b] for own, (a, b) in zip(flags, pairwise(edges), strict=True))
        return [row + zlib.crc32(row).to_bytes(4, "little") for row in rows]

    def unpack(self, rows: Sequence[tuple[int, bytes]], width: int) -> Bits:
        if any(zlib.crc32(row) != _CRC_OF_A_WHOLE_ROW for _, row in rows):
            raise zlib.error("a row does not match its checksum")
        bits = np.zeros((len(rows), width), "<u8")
        for own_width in {own_width for own_width, _ in rows}:
            places, size = (
                [place for place, row in enumerate(rows) if row[0] == own_width],
                -(-own_width // 8),
            )
            flags = np.frombuffer(b"".join(rows[place][1][:size] for place in places), np.uint8)
            present = np.unpackbits(flags.reshape(-1, size), axis=1, count=own_width).view(bool)
            whole = np.zeros(present.shape, "<u8")
            whole[present] = np.frombuffer(b"".join(rows[place][1][size:-4] for place in places), "<u8")
            if (len(places), own_width) == (len(rows), width):
                return whole
            bits[places] = whole[:, :width]
        return bits


# That of any bytes followed by their own.
_CRC_OF_A_WHOLE_ROW = 0x2144DF1C
