"""A digest of all the source that a compiled kernel can depend on."""

import re
import sys
from functools import cache
from hashlib import sha256

# Parsing each module with `ast` would add 0.2 s to every start.
_IMPORT = re.compile(r"^(?:from|import) (?P<module>[\w.]+)(?: import (?P<names>\([^)]*\)|.*))?", re.MULTILINE)


@cache
def source_stamp(module_name: str) -> bytes:
    """The digest of a module, and of every module of its own package or of `pricing_core` that its imports reach.

    Numba copies called kernels and global constants into the machine code, and they can come from any of those.
    """
    reached, pending = {module_name}, [module_name]
    while pending:
        imported = _imported_modules(pending.pop()) - reached
        reached |= imported
        pending += imported
    return sha256("\0".join(map(_source, sorted(reached))).encode()).digest()


@cache
def _source(module_name: str) -> str:
    """The text of an imported module; empty if it has none, as a notebook's or a namespace package."""
    loader = getattr(sys.modules.get(module_name), "__loader__", None)
    try:
        return loader.get_source(module_name) or ""  # type: ignore[union-attr]
    except (AttributeError, ImportError):
        return ""


@cache
def _imported_modules(module_name: str) -> frozenset[str]:
    """The modules of the same package, or of `pricing_core`, that a module's top-level statements import."""
    names = []
    for module, imported_names in _IMPORT.findall(_source(module_name)):
        # In `from package import name`, the name may be a module.
        names += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", imported_names))]
    packages = ("pricing_core", module_name.partition(".")[0])
    return frozenset(name for name in names if name in sys.modules and name.partition(".")[0] in packages)
