"""Describes all that goes into a kernel's machine code, so that the cache knows when it is stale.

That is the kernel's bytecode, that of each function that it calls, the constants that they read,
and the fields of the tuples that they are handed. Other code in the same files does not count.
"""

from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def describe_kernel(function: Callable[..., Any]) -> list[object]:
    """Return plain values that change whenever the code that is compiled for `function` does."""
    return list(_describe(function, seen=set()))


def field_names(numba_type: Any) -> list[object]:
    """Return the names of the fields in an argument's type, which Numba's name for it leaves out."""
    numba_type = getattr(numba_type, "target", numba_type)  # of a tuple that is passed by reference
    members = getattr(numba_type, "types", ())
    names = getattr(numba_type, "fields", ()) if members else ()
    return [*names, *map(field_names, members)]


def _describe(value: Any, seen: set[object]) -> Iterator[object]:
    if hasattr(value, "py_func"):  # a compiled function
        yield sorted(value.targetoptions.items())
        yield from _describe_function(value.py_func, seen)
    elif isinstance(value, FunctionType) and not _is_from_library(value.__module__):
        yield from _describe_function(value, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_argcount, value.co_varnames
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for member in value:
            yield from _describe(member, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, type) and hasattr(value, "_field_defaults"):  # a named tuple's class
        yield value.__qualname__, vars(value).get("_fields"), value._field_defaults
    elif isinstance(value, ModuleType) or callable(value):
        yield getattr(value, "__module__", None), getattr(value, "__name__", None)
    else:
        yield value


def _describe_function(function: Any, seen: set[object]) -> Iterator[object]:
    yield function.__module__, function.__qualname__
    if function in seen:
        return
    seen.add(function)
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _describe((function.__code__, function.__defaults__, enclosed), seen)
    yield from _describe_names(_names_used(function.__code__), function.__globals__, seen)


def _describe_names(
    names: tuple[str, ...], namespace: dict[str, Any], seen: set[object]
) -> Iterator[object]:
    """Describe what the names stand for. They may be attributes of a module of ours, too."""
    for value in (namespace[name] for name in names if name in namespace):
        yield from _describe(value, seen)
        is_our_module = isinstance(value, ModuleType) and not _is_from_library(value.__name__)
        if is_our_module and (value, names) not in seen:
            seen.add((value, names))
            yield from _describe_names(names, vars(value), seen)


def _names_used(code: CodeType) -> tuple[str, ...]:
    nested = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return (*code.co_names, *(name for inner in nested for name in _names_used(inner)))


def _is_from_library(module_name: str) -> bool:
    return module_name.partition(".")[0] != "outrider"
