"""What the cells of a study read: each thing once, with a note of every file that went into it.

Files are noticed by Python's audit hook for `open`. So a table that a problem file names, or a module or data file
that a rule loads, counts without anyone having to declare it.
"""

import contextlib
import difflib
import functools
import hashlib
import importlib.util
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from sectio.analysis.study.fingerprints import PLAIN
from sectio.analysis.study.kinds import IN_FILE
from sectio.analysis.study.ownership import is_installed, own_modules

SYSTEM_FOLDERS = ("/proc/", "/sys/", "/etc/", "/usr/share/")


class Watch(NamedTuple):
    files: list[str]
    libraries_loading: int


_watch: ContextVar[Watch | None] = ContextVar("watch", default=None)


class Shelf:
    def __init__(self) -> None:
        self.things: list[Any] = []
        self._known: dict[tuple[Any, ...], tuple[Any, list[str], Any]] = {}
        self._digests: dict[str, str | None] = {}

    def read(self, reader: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        request = (reader, *options, *map(_identity, [*arguments, *options.values()]))
        if request not in self._known:
            with watching() as files, _fresh_neighbours(arguments[0] if arguments else None):
                thing = reader(*arguments, **options)
            self._known[request] = thing, files, (arguments, options)  # kept, so that their ids stay theirs
            self.things.append(thing)
        thing, files, _ = self._known[request]
        if watch := _watch.get():
            watch.files.extend(files)
        return thing

    def digests(self, files: list[str]) -> list[str]:
        """Of the contents alone, so that a study may be moved."""
        for file in files:
            if file not in self._digests:
                self._digests[file] = _digest(file)
        return list(filter(None, map(self._digests.get, dict.fromkeys(files))))


@contextlib.contextmanager
def watching() -> Iterator[list[str]]:
    """Yield a list that gathers the user's files as they are opened. An error for a missing one gains a note."""
    _start_listening()
    files: list[str] = []
    token = _watch.set(Watch(files, _libraries_loading()))
    try:
        yield files
    except Exception as error:
        if files and (nearest := _nearest_to(Path(files[-1]))):
            error.add_note(f"Did you mean {nearest!r}?")
        raise
    finally:
        _watch.reset(token)


@functools.cache
def _start_listening() -> None:
    sys.addaudithook(_hear)


def _hear(event: str, details: tuple[Any, ...]) -> None:
    if event != "open" or (watch := _watch.get()) is None:
        return
    name, _, flags = details
    if isinstance(name, int) or flags & (os.O_WRONLY | os.O_CREAT):
        return
    with contextlib.suppress(OSError, ValueError):  # an impossible name, or Numba's cache
        file = str(Path(os.fsdecode(name)).absolute())
        file = importlib.util.source_from_cache(file) if "__pycache__" in file else file
        if not (
            file.startswith(SYSTEM_FOLDERS) or is_installed(file) or _libraries_loading() > watch.libraries_loading
        ):
            watch.files.append(file)


def _libraries_loading() -> int:
    """What a library reads as it is imported, it reads only once, and it is no part of the study."""
    codes = (frame.f_code for frame, _ in traceback.walk_stack(sys._getframe()))
    return sum(code.co_name == "<module>" and is_installed(code.co_filename) for code in codes)


@contextlib.contextmanager
def _fresh_neighbours(name: object) -> Iterator[None]:
    """While `file.py` runs, have it import the modules beside it anew: they may have been edited since."""
    parts = IN_FILE.match(name) if isinstance(name, str) else None
    if parts is None:
        yield
        return

    def take_out() -> dict[str, Any]:
        beside = {path.stem for path in Path(parts["file"]).parent.glob("*")} - {"__main__"}
        return {key: sys.modules.pop(key) for key in own_modules() if key.partition(".")[0] in beside}

    importlib.invalidate_caches()
    # Bytecode is taken to be current if the size and the second agree, which a quick edit can manage.
    before, setting, sys.dont_write_bytecode = take_out(), sys.dont_write_bytecode, True
    try:
        yield
    finally:
        take_out()
        sys.modules.update(before)
        sys.dont_write_bytecode = setting


def _identity(value: object) -> object:
    return repr(value) if isinstance(value, (*PLAIN, Path)) else id(value)


def _digest(file: str) -> str | None:
    if not os.path.isfile(file):  # noqa: PTH113 - this one does not raise on an impossible name
        return None
    with contextlib.suppress(OSError), Path(file).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def _nearest_to(file: Path) -> str | None:
    with contextlib.suppress(OSError, ValueError):
        if not file.exists():
            names = difflib.get_close_matches(file.name, [other.name for other in file.parent.iterdir()], n=1)
            return os.path.relpath(file.with_name(names[0])) if names else None
    return None
