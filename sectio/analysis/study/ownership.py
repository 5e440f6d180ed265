"""Telling the user's own code and files from those of installed libraries, which every worker has too."""

import functools
import sys
import sysconfig
import types
from pathlib import Path

LIBRARY_FOLDERS = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[2])


@functools.lru_cache(maxsize=8192)
def is_installed(file: str) -> bool:
    path = Path(file)
    if not path.is_absolute():
        return file.startswith("<frozen ")
    if not {"site-packages", "dist-packages"}.isdisjoint(path.parts):
        return True
    return any(map(path.resolve().is_relative_to, LIBRARY_FOLDERS))


def is_own(module: object) -> bool:
    """True also for a module that no import can find, as those of notebooks and of `run_file` are."""
    if not isinstance(module, types.ModuleType):
        return module is None
    if (file := vars(module).get("__file__")) is not None:
        return file.endswith(".py") and not is_installed(file)
    return module.__name__ == "__main__" or module.__name__ not in sys.modules


def own_modules() -> dict[str, types.ModuleType]:
    modules = sys.modules.copy().items()
    return {name: module for name, module in modules if module and is_own(module) and module.__name__ == name}
