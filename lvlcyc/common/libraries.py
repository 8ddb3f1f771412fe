"""Late imports of the heavy libraries, and workarounds that affect the whole process.

The workarounds apply only after `own_process`: a program that imports lvlcyc keeps its own
signal handlers, and the optional features of igraph and trimesh.
"""

import importlib.util
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lvlcyc.common.errors import LvlcycError

# igraph, trimesh and nibabel import these whenever they are installed, which costs a second or two.
_UNNEEDED = ("matplotlib", "plotly", "scipy", "networkx", "PIL", "meshio", "h5py", "pydicom")
_AVX512 = "X86_V4 AVX512_SKX AVX512_ICL AVX512_SPR"  # numpy ignores the names it does not know
_owned = False


def own_process() -> None:
    """Declare that this process runs nothing but lvlcyc."""
    global _owned
    _owned = True
    if _sorts_slowly() and "NPY_ENABLE_CPU_FEATURES" not in os.environ:
        os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", _AVX512)


def _sorts_slowly() -> bool:
    """Tell whether this is AMD's Zen 4, where numpy's AVX-512 sort takes five times its AVX2 one.

    Only numpy's own wheels count: another build may refuse to start without AVX-512.
    """
    try:
        with open("/proc/cpuinfo", "rb") as file:
            cpu = file.read(4096)
    except OSError:
        return False
    if not all(word in cpu for word in (b"AuthenticAMD", b"cpu family\t: 25\n", b"avx512f")):
        return False
    numpy = importlib.util.find_spec("numpy")
    return bool(numpy and numpy.origin and os.path.isdir(os.path.dirname(numpy.origin) + ".libs"))


def load(name: str) -> Any:
    """Import a heavy library, or a module of one, without its optional parts."""
    unneeded = _UNNEEDED if _owned and name not in sys.modules else ()
    hidden = [p for p in unneeded if p not in sys.modules and not name.startswith(p)]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        return importlib.import_module(name)
    finally:
        for package in hidden:
            del sys.modules[package]


def require_extra(module: str, extra: str, purpose: str) -> Any:
    """Import a package that only an extra installs."""
    try:
        return load(module) if module == "nibabel" else importlib.import_module(module)
    except ImportError:
        raise missing_extra(module, extra, purpose) from None


def missing_extra(package: str, extra: str, purpose: str) -> LvlcycError:
    return LvlcycError(
        f"{purpose} needs {package}, from the extra lvlcyc[{extra}]; run "
        f"pip install '.[{extra}]' in the lvlcyc checkout, or pip install {package}"
    )


@contextmanager
def killable() -> Iterator[None]:
    """Let Ctrl-C end the process at once: igraph runs no Python handler while it solves."""
    numbers = (signal.SIGINT, signal.SIGTERM) if _owned else ()
    handlers = {
        n: signal.signal(n, signal.SIG_DFL) for n in numbers if callable(signal.getsignal(n))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
