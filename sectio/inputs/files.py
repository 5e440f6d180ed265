"""Bytes and text from a file, however it was packed and encoded."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from sectio.inputs import limits
from sectio.inputs.errors import InputError
from sectio.inputs.writing import PathLike

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: PathLike) -> bytes:
    """The contents of a file, unpacked if it is gzipped."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Check the name and the folder.") from error
    if len(data) <= limits.FILE_BYTES and data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path}: a damaged gzip file ({error}). Copy it again.") from error
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB. Shorten it.")
    return data


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark and with "\\n" at the ends of lines."""
    data = read_bytes(path)
    encoding = encoding or next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        text = data.decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
