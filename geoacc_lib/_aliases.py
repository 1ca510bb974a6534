"""Keeps the module paths of the first release importable."""

import sys
from importlib import import_module

ALIASES = {
    "boundary": "area._boundary",
    "checks": "_core.checks",
    "covariance": "_core.covariance",
    "helmert_adjustment": "helmert._adjustment",
    "helmert_model": "helmert._model",
    "helmert_results": "helmert.results",
    "least_squares": "_core.least_squares",
    "levelling_input": "levelling._input",
    "levelling_network": "levelling._network",
    "levelling_routes": "levelling.routes",
    "levelling_systematic": "levelling._systematic",
    "network_faults": "network._faults",
    "network_model": "network._model",
    "sparse_inverse": "_core.sparse_inverse",
}

for alias, path in ALIASES.items():
    module = sys.modules[f"{__package__}.{alias}"] = import_module(f".{path}", __package__)
    setattr(sys.modules[__package__], alias, module)
