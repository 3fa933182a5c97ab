"""Loops that Numba compiles for this processor on first use, and keeps on disk."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import is_jitted


def compiled(function: Callable[..., Any]) -> Any:
    """Other threads run while it does. Sums may be reordered, but NaN and infinity keep their meaning."""
    dispatcher = numba.njit(nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")(function)
    with suppress(RuntimeError):  # no folder can be written to, so each process compiles for itself
        dispatcher._cache = _Cache(function)
    return dispatcher


class _Cache(FunctionCache):
    """Numba's own cache raises if one of its files is damaged, and watches only the function's own module."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError, EOFError):  # on a full disk the next process compiles again
            super().save_overload(signature, result)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        parts = set(_compiled_in(self._py_func, {inspect.getfile(self._py_func)}))
        return *super()._index_key(signature, codegen), *sorted(hashlib.sha256(p).hexdigest() for p in parts)


def _compiled_in(function: Callable[..., Any], seen: set[str]) -> Iterator[bytes]:
    """What Numba may copy into a function from elsewhere: arrays, and the modules of compiled functions."""
    for value in list(function.__globals__.values()):
        if isinstance(value, np.ndarray):
            yield value.tobytes()
        elif is_jitted(value) and (file := inspect.getfile(value.py_func)) not in seen:
            seen.add(file)
            yield Path(file).read_bytes()
            yield from _compiled_in(value.py_func, seen)
