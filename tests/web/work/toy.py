"""A small kind of work whose behaviour the request dictates. As a program, a run of it on a pool."""

import json
import os
import random
import sys
import time
from pathlib import Path

from mobmc_core import InputError
from mobmc_web.work import Pool, run
from mobmc_web.work.engine import one_thread


def request(**options):
    """chunks; enough: stop at this total; notes: a folder for `runs`; gate: chunks from `gate_from` on
    wait for this file; fault: what chunk 1 does wrong; padding: characters added to each result."""
    return json.dumps({"chunks": 4, **options}, default=str)


def draw(index):
    return random.Random(index).random()


def runs(notes):
    """(chunk, process id) for every start of a chunk."""
    return [tuple(map(int, path.name.split("-")[1:3])) for path in notes.glob("run-*")]


class Toy:
    def chunk_count(self, request):
        chunks = json.loads(request)["chunks"]
        if chunks < 0:
            raise InputError("chunks must not be negative")
        return chunks

    def run_chunk(self, request, index, tick):
        options = json.loads(request)
        if "notes" in options:
            Path(options["notes"], f"run-{index}-{os.getpid()}-{time.time_ns()}").touch()
        if "gate" in options and index >= options.get("gate_from", 0):
            while not Path(options["gate"]).exists():
                tick(0.5)
                time.sleep(0.01)
        if index == 1:
            self._misbehave(options.get("fault"))
        # Early chunks take longest, so that several workers finish them out of order.
        time.sleep(options.get("seconds", 0) / (1 + index % 3))
        return {"index": index, "draw": draw(index), "padding": "x" * options.get("padding", 0)}

    def _misbehave(self, fault):
        if fault == "refusal":
            raise InputError("the target cannot be met")
        if fault == "bug":
            raise ValueError("secret detail")
        if fault == "memory":
            raise MemoryError
        if fault == "crash":
            os._exit(9)
        while fault == "never ticks":
            pass

    def is_complete(self, request, chunks):
        return sum(chunk["draw"] for chunk in chunks) >= json.loads(request).get("enough", float("inf"))

    def summarize(self, request, chunks):
        return {"draws": [chunk["draw"] for chunk in chunks], "padding": chunks[0]["padding"]}


if __name__ == "__main__":
    one_thread()  # loads SciPy, which would not survive the disguise
    sys.platform, text = sys.argv[1:]
    finished = {}
    try:
        run(Toy(), text, Pool(2), finished=finished)
    except KeyboardInterrupt:
        print("kept", sorted(finished))
