"""How the kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Everything in LLVM's fast-math set except the assumption that there are no NaNs or infinities.
_MATH = {"contract", "reassoc", "arcp", "nsz"}


def kernel(function: F) -> F:
    """Compile a function that Python calls. The machine code is cached on disk, and runs without the GIL."""
    return njit(cache=True, nogil=True, fastmath=_MATH, error_model="numpy")(function)


def step(function: F) -> F:
    """Compile a step of a kernel. It may not allocate, so its array arguments need no reference counting."""
    return njit(fastmath=_MATH, error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(
        function
    )
