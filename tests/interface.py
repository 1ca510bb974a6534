"""Describes every function and class of the package. Run it on a release to record that release:

python tests/interface.py > tests/released/interface.json
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil

import geoacc_lib


def arguments(function):
    """Each argument as "name kind default"; a required one has no default."""
    return [
        f"{p.name} {p.kind.name}" + ("" if p.default is p.empty else f" {p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """The public methods with their arguments, and the properties and fields with None."""
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    found = dict.fromkeys([field.name for field in fields] + list(cls.__annotations__))
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("geoacc_lib"):
            for name, member in vars(base).items():
                found[name] = arguments(member) if inspect.isfunction(member) else None
    return {name: found[name] for name in found if name == "__init__" or name[0] != "_"}


def describe(thing):
    if inspect.isclass(thing):
        return members(thing)
    return arguments(thing) if inspect.isfunction(thing) else None


def interface():
    found = {}
    walked = pkgutil.walk_packages(geoacc_lib.__path__, "geoacc_lib.")
    for path in ["geoacc_lib", *(module.name for module in walked if "._" not in module.name)]:
        module = importlib.import_module(path)
        for name, thing in vars(module).items():
            is_own = getattr(thing, "__module__", None) == path and name[0] != "_"
            is_printed = path.startswith("geoacc_lib.papers") and name.isupper()
            if is_own or is_printed or name in getattr(module, "__all__", ()):
                found[f"{path}:{name}"] = describe(thing)
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(shape)}" for name, shape in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
