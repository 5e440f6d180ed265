"""Writing files so that an interruption never leaves half of one."""

import contextlib
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path

from sectio.inputs.errors import InputError

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def replacing(path: PathLike, *, durable: bool = False) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` once the block has finished.

    With `durable`, the file also survives a power cut, at the price of waiting for the disk.
    """
    target = Path(path).resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        if durable:
            _flush(scratch, os.O_RDWR)
        scratch.replace(target)
        if durable and os.name == "posix":
            _flush(target.parent, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str, *, durable: bool = False) -> None:
    with replacing(path, durable=durable) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def file_stem(name: str) -> str:
    """A user's name as one harmless part of a file name."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "unnamed"


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running text as a formula, by the apostrophe that marks text there."""
    return f"'{text}" if text.lstrip("'")[:1] in ("=", "+", "-", "@", "\t", "\r") else text


def original_text(cell: str) -> str:
    """Undo `spreadsheet_text`."""
    return cell[1:] if spreadsheet_text(cell[1:]) == cell else cell


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
