"""Text files in whatever encoding an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from pathlib import Path

from finheat.errors import InputError
from finheat.limits import enforce, limit

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_WESTERN = re.compile(r"[\xa0°º²³µ·À-ÿ–—‘’“”…€±]{1,3}")


def _legacy_encoding(data: bytes) -> str:
    """The likeliest code page. A wrong guess garbles names or makes a unit unknown, but changes no number."""
    runs = re.findall(r"[^\0-\x7f]+", data.decode("cp1252", errors="replace"))
    if all(_WESTERN.fullmatch(run) for run in runs):  # too few such letters for statistics to tell
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 8:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy_encoding(data)
    return "utf-8"


def decode(data: bytes) -> str:
    """The text in `data`, with plain line ends and no byte-order mark."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive, not text; save a table as CSV")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("this is not text in a known encoding; save it as UTF-8")
    text = re.sub(r"\r+\n?", lambda ends: "\n" * (1 if "\n" in ends[0] else len(ends[0])), text)
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))


def read_text(path: Path) -> str:
    """The text of a file that is within the limit on size. Errors name the file."""
    try:
        with path.open("rb") as file:
            enforce("file_size", path.stat().st_size, "bytes")
            data = file.read(limit("file_size") + 1)  # a pipe has no size beforehand
        enforce("file_size", len(data), "bytes")
        return decode(data)
    except InputError as error:
        raise error.in_file(str(path)) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {cause}", file=str(path)) from None
