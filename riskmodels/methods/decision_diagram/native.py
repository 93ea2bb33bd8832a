"""OxiDD, the library that makes the diagrams, and the way from its nodes to arrays."""

import os
import sys
import tempfile
from collections.abc import Sequence
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from likelypath import limits
from riskmodels.methods.networks import Indices

__all__ = [
    "BCDDFunction",
    "BCDDManager",
    "DDMemoryError",
    "ZBDDManager",
    "export_arrays",
    "export_pointers",
]

# OxiDD would reserve a gigabyte for each attempt, and abort where address space is capped.
os.environ.setdefault("OXIDD_STACK_SIZE", str(max(1_300 * limits.EVENTS.value, 1 << 26)))

_EXTENSION = "oxidd._oxidd"


def _load_extension() -> ModuleType:
    """Without its package, which spends a tenth of a command's start on looking up its version."""
    if _EXTENSION not in sys.modules:
        package = find_spec("oxidd")
        spec = package and PathFinder.find_spec(_EXTENSION, package.submodule_search_locations)
        if not spec or not spec.loader:
            raise ModuleNotFoundError(f"No module named {_EXTENSION!r}", name=_EXTENSION)
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        sys.modules[_EXTENSION] = module
    return sys.modules[_EXTENSION]


if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager
    from oxidd.util import DDMemoryError
    from oxidd.zbdd import ZBDDManager
else:
    _extension = _load_extension()
    BCDDFunction, BCDDManager = _extension.BCDDFunction, _extension.BCDDManager
    DDMemoryError, ZBDDManager = _extension.DDMemoryError, _extension.ZBDDManager


def export_arrays(
    manager: Any, functions: Sequence[Any], terminals: int
) -> tuple[Indices, Indices, Indices, Indices]:
    """Each node's variable (-1 for a terminal) and children, and the roots, as DDDMP numbers them.

    A file is far quicker than visiting each node from Python.

    Args:
        manager: OxiDD's manager of the functions.
        functions: The roots. They must reach every terminal.
        terminals: How many terminals this kind of diagram has.

    Example:
        >>> from oxidd.bcdd import BCDDManager
        >>> manager = BCDDManager(1024, 1024, 1)
        >>> [variable] = manager.add_vars(1)
        >>> tests, highs, lows, roots = export_arrays(manager, [manager.var(variable)], terminals=1)
        >>> tests.tolist(), roots.tolist()
        ([-1, 0], [2])
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        manager.export_dddmp(path, functions, ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes\n")
    fields = {key: rest for key, *rest in map(bytes.split, head.splitlines())}
    inner = body.removesuffix(b".end\n").split(b"\n", terminals)[-1]
    del body
    columns = np.fromstring(inner, dtype=np.intp, sep=" ").reshape(-1, 4)
    variables = np.array(fields[b".ids"], dtype=np.intp)[columns[:, 1]]
    tests, highs, lows = (
        np.pad(column, (terminals, 0), constant_values=-1)
        for column in (variables, columns[:, 2], columns[:, 3])
    )
    return tests, highs, lows, np.array(fields[b".rootids"], dtype=np.intp)


def export_pointers(
    manager: BCDDManager, functions: Sequence[BCDDFunction]
) -> tuple[Indices, Indices, Indices, Indices]:
    """As ``export_arrays``, with pointers for the children and the roots.

    Example:
        >>> from oxidd.bcdd import BCDDManager
        >>> manager = BCDDManager(1024, 1024, 1)
        >>> [variable] = manager.add_vars(1)
        >>> tests, highs, lows, roots = export_pointers(manager, [~manager.var(variable)])
        >>> tests.tolist(), roots.tolist()
        ([-1, 0], [3])
    """
    tests, *columns = export_arrays(manager, [manager.true(), *functions], terminals=1)
    highs, lows, roots = (2 * np.abs(ids) - 2 + (ids < 0) for ids in columns)
    return tests, highs, lows, roots[1:]
