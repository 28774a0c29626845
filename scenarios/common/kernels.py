"""How hot loops are compiled with numba, and how their machine code is cached.

numba compiles a kernel together with every kernel that it calls and every constant that it reads, but checks
its cache only against the kernel's own file. After an upgrade in place it would go on running the old physics
of a kernel in another file. So the cache is keyed here on the source of all that the kernel reaches.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import is_jitted, overload

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _file_digest(path: str) -> str:
    """Of the file as it was when first asked for, which is when its first kernel is defined."""
    with suppress(OSError):
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    return path


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _sources(value: Any, seen: set[int]) -> Iterator[str]:
    """Text that changes with anything that numba would compile in for `value`."""
    if is_jitted(value) or inspect.isfunction(value):
        function = getattr(value, "py_func", value)
        if id(function) in seen:
            return
        seen.add(id(function))
        yield _file_digest(function.__code__.co_filename)
        reached = [function.__globals__.get(name) for name in _names_in(function.__code__)]
        reached += [cell.cell_contents for cell in function.__closure__ or ()]
        for inner in reached:
            yield from _sources(inner, seen)
    elif isinstance(value, tuple | dict):  # a dict holds the implementations of an interface
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _sources(inner, seen)
    elif isinstance(value, np.ndarray):
        yield value.tobytes().hex()
    elif isinstance(value, int | float | complex | str | slice | np.generic | np.dtype):
        yield repr(value)
    elif inspect.isclass(value):
        yield repr(getattr(value, "_fields", value.__name__))


class _SignatureNamedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """numba numbers a kernel's files. Two processes that compile it at once for different types would then
    write one file, and later runs would get the other type's code. So each file is named for its types."""

    def save(self, key: Any, data: Any) -> None:
        name = self._data_name_pattern.replace(
            "{number:d}", hashlib.sha256(repr(key).encode()).hexdigest()[:12]
        )
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


class _SourceKeyedCache(FunctionCache):  # type: ignore[misc]
    """The key is in the files' names, because an older index may name classes that no longer exist."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        del self._cache_file  # the kernels that this one calls may not be defined yet
        python = self._impl.filename_base.rpartition(".")[2]
        self._function, self._stem = function, f"{function.__module__}.{function.__name__}-{python}"

    @cached_property
    def _key(self) -> str:
        text = "\n".join([_file_digest(__file__), *_sources(self._function, set())])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @cached_property
    def _cache_file(self) -> Any:
        return _SignatureNamedFiles(self.cache_path, f"{self._stem}-{self._key}", self._key)

    def save_overload(self, signature: Any, data: Any) -> None:
        for path in Path(self.cache_path).glob(f"{self._stem}-*.nb[ic]"):
            if self._key not in path.name:
                with suppress(OSError):
                    path.unlink()
        with suppress(OSError):  # on a full disk the kernel still runs, and is compiled again next time
            super().save_overload(signature, data)


def kernel(function: Function) -> Function:
    """Compile with numba on first use, and keep the machine code on disk if any place for it can be written.

    A kernel that never names `np` cannot allocate an array, so it is compiled without reference counting.
    Counting references to the arrays in a tuple of models would take longer than the arithmetic on them.
    """
    compiled = numba.njit(_nrt="np" in function.__code__.co_names, **OPTIONS)(function)
    _file_digest(function.__code__.co_filename)
    if is_jitted(compiled) and not function.__closure__:  # a closure is cached within its callers
        with suppress(RuntimeError):
            compiled._cache = _SourceKeyedCache(function)
    return cast(Function, compiled)


def interface(declaration: Function) -> Function:
    """Declare a function that kernels may call, and that each type of model `implements` for itself.

    The type of the first argument, a named tuple, chooses the implementation at compile time. So a solver
    calls its model with no overhead, and without importing it.
    """
    implementations: dict[type, Any] = {}

    def declared(model: Any, *arguments: Any) -> Any:
        return implementations[type(model)](model, *arguments)

    @overload(declared, jit_options={"_nrt": False, **OPTIONS})
    def _chosen(model, *arguments):  # type: ignore[no-untyped-def]
        implementation = implementations[model.instance_class]
        return lambda model, *arguments: implementation(model, *arguments)

    declared.__doc__ = declaration.__doc__
    declared.implementations = implementations  # type: ignore[attr-defined]
    return cast(Function, declared)


def implements(declared: Callable[..., Any], model: type) -> Callable[[Function], Function]:
    """Make a kernel the implementation of an `interface` for one type of model."""

    def register(implementation: Function) -> Function:
        declared.implementations[model] = implementation  # type: ignore[attr-defined]
        return implementation

    return register
