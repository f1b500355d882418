"""The core's public interface as data. `python -m tests.interface` prints it, to be frozen at a release."""

import dataclasses
import inspect
import json

import mobmc_core as mc


def arguments(function):
    """Each as its name, whether it is keyword-only, and its default."""
    return [
        [
            each.name,
            each.kind is each.KEYWORD_ONLY,
            None if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def interface():
    found = {}
    for name in sorted(set(mc.__all__) - {"__version__"}):
        public = getattr(mc, name)
        has_none = inspect.isabstract(public) or public.__init__ is ValueError.__init__
        found[name] = [] if has_none else arguments(public)
        if dataclasses.is_dataclass(public):
            found |= {f"{name}.{each.name}": [] for each in dataclasses.fields(public) if each.name[0] != "_"}
        for key, member in inspect.getmembers(public) if inspect.isclass(public) else ():
            if key[0] != "_" and not inspect.isbuiltin(member) and not hasattr(ValueError, key):
                found[f"{name}.{key}"] = (
                    arguments(member) if inspect.isroutine(member) and callable(member) else []
                )
    return found


if __name__ == "__main__":
    print("{", ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in interface().items()), "}", sep="\n")
