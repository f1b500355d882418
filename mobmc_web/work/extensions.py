"""Runs the files that add a user's own receivers and motions, so that every process knows them."""

import hashlib
import os
import sys
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

VARIABLE = "MOBMC_EXTENSIONS"


@cache
def load_extensions() -> str:
    """Import the files that the environment names, once. Returns a digest of their code, or "" for none."""
    paths = [Path(text.strip()) for text in os.environ.get(VARIABLE, "").split(os.pathsep) if text.strip()]
    digest = hashlib.sha256()
    for index, path in enumerate(paths):
        spec = spec_from_file_location(f"_mobmc_extension_{index}", path)
        if not (path.is_file() and spec and spec.loader):
            sys.exit(f"{VARIABLE} names “{path}”, which is not a Python file.")
        digest.update(path.read_bytes())
        sys.modules[spec.name] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
    return digest.hexdigest() if paths else ""


def extended(version: str) -> str:
    """With other extensions it is another program, whose chunks must not join those of this one."""
    return f"{version}+{digest[:8]}" if (digest := load_extensions()) else version
