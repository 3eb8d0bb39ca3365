"""Telling which encoding a file's IDs are in.

General detectors need sentences, and fail on a few short names. Here a code page fits if it reads every
byte outside ASCII as a character that is in everyday use there.
"""

import codecs
import re
from collections.abc import Collection, Sequence

from hydrorel.errors import InputError


def _latin_words(letters: str, encoding: str) -> bytes:
    """Accents stand among plain letters, two in a row at most."""
    usual = (letters + letters.upper() + "\xa0°\u2013\u2019").encode(encoding)
    return rb"(?<![\x80-\xff])[%s]{1,2}(?![\x80-\xff])" % usual


# In order of preference. Each pattern matches one stretch of everyday text.
_EVERYDAY_TEXT = {
    "cp1252": _latin_words("àáâãäåæçèéêëìíîïñòóôõöøùúûüýßœªº", "cp1252"),
    "cp1250": _latin_words("áâăäąćčďéěęíîĺľłńňóôőöřśšşťţúůűüýźžżđ", "cp1250"),
    "cp1251": rb"(?<![\x80-\xff])([\xc0-\xdf\xa8]?[\xe0-\xff\xb8]+|[\xc0-\xdf\xa8]+|\xb9)(?![\x80-\xff])",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",  # kana and first-level kanji
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",  # first-level hanzi
    "big5": rb"[\xa1-\xc6][\x40-\xfe]",
}
CODE_PAGES = tuple(_EVERYDAY_TEXT)
# The last three are what Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" write.
_TABLE_ENCODINGS = (*CODE_PAGES, "cp850", "cp866", "mac-roman")
_PIECE_BYTES = 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_encoding(encoding: str | None) -> None:
    try:
        "".encode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"--encoding {encoding!r} is unknown. Give a name such as cp1252 or gbk.") from None


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the data is in one of them."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[0:400:2])):
        if high_bytes and high_bytes.count(0) > len(high_bytes) / 2 and data[:2] != b"\0\0":
            return encoding
    return None


def can_decode(data: bytes, encoding: str) -> bool:
    """Piece by piece, since the whole text may take four times the memory."""
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _PIECE_BYTES):
            decoder.decode(data[start : start + _PIECE_BYTES])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def guess_encoding(words: Sequence[bytes], context: bytes = b"") -> str:
    """An encoding that reads the words. The rest of their file decides among several that fit."""
    text = b" ".join(words)
    if can_decode(text, "utf-8"):
        return "utf-8"
    fitting = [encoding for encoding in CODE_PAGES if _is_everyday(text, encoding)]
    confirmed = [encoding for encoding in fitting if _is_everyday(context, encoding)]
    possible = [encoding for encoding in (*confirmed, *fitting, "cp1252") if can_decode(text, encoding)]
    return possible[0] if possible else "latin-1"


def table_encoding(data: bytes, sample: bytes, ids: Collection[str], model_encoding: str) -> str:
    """The code page in which a sample of a table has most of the model's IDs."""
    foreign = {each for each in ids if not each.isascii()}

    def ids_found(encoding: str) -> int:
        text = sample.decode(encoding, "replace")
        return len(foreign.intersection(map(str.strip, re.split(r'[,;\t|"\r\n]', text))))

    likeliest_first = model_encoding, guess_encoding([sample]), *_TABLE_ENCODINGS
    possible = [each for each in dict.fromkeys(likeliest_first) if can_decode(data, each)]
    return max(possible, key=ids_found) if foreign else possible[0]


def _is_everyday(text: bytes, encoding: str) -> bool:
    return re.sub(_EVERYDAY_TEXT[encoding], b"", text).isascii()


def as_unicode(data: bytes) -> str:
    """For a file in which only remarks can be outside ASCII."""
    return data.decode(wide_encoding(data) or ("utf-8" if can_decode(data, "utf-8") else "cp1252"), "replace")
