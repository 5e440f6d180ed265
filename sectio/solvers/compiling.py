"""Compiling with Numba, which is imported only when something here is called."""

import functools
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

WORTH_COMPILING = 600  # a loop over fewer items than this ends before Numba has been imported
NUMBA_KNOWS = ("numpy", "scipy", "numba", "random", "statistics")


def compiled(function: Function, signature: Any = None) -> Function:
    """Compile without the GIL, keeping the machine code on disk where a folder for it can be written."""
    import numba

    options = {"nogil": True, "error_model": "numpy"}
    signatures = () if signature is None else (signature,)
    try:
        return cast(Function, numba.njit(*signatures, cache=True, **options)(function))
    except RuntimeError:  # no such folder
        return cast(Function, numba.njit(*signatures, **options)(function))


def inlined(function: Function) -> Function:
    """Let compiled code call a plain function. It stays plain for everyone else."""
    return cast(Function, _registered(function))


def inline_all(*functions: Callable[..., Any]) -> None:
    for function in functions:
        _registered(function)


def for_size(function: Callable[..., Any], size: int) -> Callable[..., Any]:
    """The function itself for a small job, and its compiled form for a large one."""
    return function if size < WORTH_COMPILING else _compiled_once(function)


def with_helpers(function: Any) -> tuple[Any, frozenset[str]]:
    """Compile a rule together with the plain functions that it calls, as they all are now; and give all their names."""
    import numba

    done: dict[Any, Any] = {}

    def convert(value: Any) -> Any:
        if not isinstance(value, types.FunctionType) or (value.__module__ or "").startswith(NUMBA_KNOWS):
            return value
        if value not in done:
            done[value] = value  # a function that calls itself is left for Numba to refuse
            names = {key: convert(v) for key, v in value.__globals__.items() if key in _names_in(value.__code__)}
            cells = tuple(types.CellType(convert(cell.cell_contents)) for cell in value.__closure__ or ())
            copy = types.FunctionType(value.__code__, value.__globals__ | names, None, value.__defaults__, cells)
            done[value] = numba.njit(copy, error_model="numpy", boundscheck=True, forceinline=True)
        return done[value]

    return convert(function), frozenset[str]().union(*(_names_in(plain.__code__) for plain in done))


@functools.cache
def _names_in(code: types.CodeType) -> frozenset[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, types.CodeType))
    return frozenset(code.co_names).union(*inner)


@functools.cache
def _registered(function: Callable[..., Any]) -> Any:
    from numba.extending import register_jitable

    return register_jitable(error_model="numpy", forceinline=True)(function)


_compiled_once = functools.cache(compiled)
