"""Keeps released module paths importable. Each is loaded only when it is asked for."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# A released path, and the modules that hold its names today.
ALIASES = {
    "boundary": ["area._boundary"],
    "checks": ["_input.checks"],
    "covariance": ["_input.covariance"],
    "helmert_adjustment": ["helmert._adjustment"],
    "helmert_model": ["helmert.model"],
    "helmert_results": ["helmert.results"],
    "least_squares": ["estimation.solver", "estimation.sigma0", "estimation._faults"],
    "levelling_input": ["levelling._input", "_input.checks"],
    "levelling_network": ["levelling._network"],
    "levelling_routes": ["levelling.routes"],
    "levelling_systematic": ["levelling._systematic"],
    "network_faults": ["network._faults"],
    "network_model": ["network._network"],
    "readers.headings": ["_input.headings"],
    "publish.ledger": ["publish.tally", "publish.verification"],
    "sparse_inverse": ["_sparse.inverse"],
    "teaching.agreement": ["audit.agreement"],
    "teaching.answers": ["teaching.exercises.answers"],
    "teaching.equations": ["audit.equations"],
    "teaching.explorer": ["teaching.explorers.explorer"],
    "teaching.latex": ["audit.latex"],
    "teaching.output": ["_notebook.output"],
    "teaching.records": ["audit.records"],
    "teaching.verdicts": ["audit.verdicts"],
    "testing": ["estimation.testing", "estimation.snooping"],
}
_PREFIX = f"{__package__}."


class _AliasFinder(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_alias = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in ALIASES
        return ModuleSpec(name, self) if is_alias else None

    def exec_module(self, module: ModuleType) -> None:
        for path in reversed(ALIASES[module.__name__.removeprefix(_PREFIX)]):
            names = vars(import_module(_PREFIX + path))
            vars(module).update({name: names[name] for name in names if name[:2] != "__"})


def released_module(package: str, name: str) -> ModuleType:
    """A package's `__getattr__`, so that `geoacc_lib.testing` needs no import of its own."""
    path = f"{package}.{name}"
    if path.removeprefix(_PREFIX) not in ALIASES:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(path)


sys.meta_path.append(_AliasFinder())
