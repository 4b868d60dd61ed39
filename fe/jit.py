"""How the kernels are compiled."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Everything in LLVM's fast-math set except the assumption that there are no NaNs or infinities.
_OPTIONS = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}

# numba renews a cached kernel when its own file changes, but not when a step that it calls does. So each kernel's
# cached name carries a digest of all the files that compiled code comes from.
_SOURCES = ("jit.py", "material.py", "rotations.py", "scatter.py", "tiles.py", "shell/*.py", "sparse/*.py")
_FILES = sorted(path for pattern in _SOURCES for path in Path(__file__).parent.glob(pattern))
_DIGEST = sha256(b"".join(path.read_bytes() for path in _FILES)).hexdigest()[:12]


def kernel(function: F) -> F:
    """Compile a function that Python calls. The machine code is cached on disk, and runs without the GIL."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return njit(nogil=True, **_OPTIONS)(function)


def step(function: F) -> F:
    """Compile a step of a kernel. It may not allocate, so its array arguments need no reference counting."""
    return njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
