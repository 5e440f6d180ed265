"""Sending a task to a worker that has Sectio, but none of the user's files.

Rules, problems and kinds were read here, and travel as objects. Each is pickled once, and unpickled once by each
worker, so that what a worker has compiled for a rule serves all of the rule's cells.
"""

import contextlib
import functools
import io
import pickle
import platform
from collections.abc import Iterable
from importlib import metadata
from typing import Any

import cloudpickle

from sectio.analysis.study.ownership import own_modules
from sectio.analysis.study.tasks import Attempt, Task, attempt, one_thread
from sectio.inputs.errors import InputError

LIBRARIES = ("sectio", "numpy", "scipy", "numba", "pandas", "highspy", "qdldl")


@functools.cache
def versions() -> dict[str, str]:
    """Of what the numbers depend on."""
    found = {"python": platform.python_version()}
    for library in LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


class Packer:
    def __init__(self, shared: Iterable[Any]) -> None:
        self._shared = {id(thing): thing for thing in shared}
        self._parcels: dict[int, bytes] = {}
        registered = cloudpickle.list_registry_pickle_by_value()
        self._modules = [module for name, module in own_modules().items() if name not in registered]

    def pack(self, task: Task) -> bytes:
        for module in self._modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            with contextlib.suppress(Exception):
                return self._pickled(task)
        finally:
            for module in self._modules:
                cloudpickle.unregister_pickle_by_value(module)
        return self._pickled(task)  # a module that cannot travel may still be there to import

    def _pickled(self, task: Task) -> bytes:
        stream = io.BytesIO()
        _Pickler(stream, self).dump(task)
        return stream.getvalue()

    def parcel_of(self, thing: Any) -> bytes | None:
        if id(thing) in self._shared and id(thing) not in self._parcels:
            self._parcels[id(thing)] = cloudpickle.dumps(thing)
        return self._parcels.get(id(thing))


def perform(packed: bytes, expected: dict[str, str]) -> Attempt:
    """The one function that an executor is asked to call."""
    one_thread()
    task = attempt(_unpacked, packed, expected)
    return task if task.error else attempt(*task.value)


def _unpacked(packed: bytes, expected: dict[str, str]) -> Any:
    for library, version in expected.items():
        found = versions().get(library, "missing")
        if found.split(".")[:2] != version.split(".")[:2] if library == "python" else found != version:
            raise InputError(f"a worker has {library} {found}, and this machine {version}. Install the same on both.")
    return _Unpickler(io.BytesIO(packed)).load()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO, packer: Packer) -> None:
        super().__init__(stream)
        self._packer = packer

    def persistent_id(self, thing: Any) -> bytes | None:
        return self._packer.parcel_of(thing)


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, parcel: bytes) -> Any:
        return _opened(parcel)


_opened = functools.lru_cache(maxsize=64)(pickle.loads)
