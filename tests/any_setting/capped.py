"""Asking a case's questions in a process with capped memory and time, so that a runaway spares the machine."""

import multiprocessing
import os
import re
import resource
import signal
import time
import traceback
import warnings
from dataclasses import dataclass

from mobmc_web.work.engine import one_thread

MOST_BYTES = 2_000_000_000
MOST_SECONDS = 600  # Of processor time for one question, so a busy machine changes nothing.
_WORTH_SHRINKING_SECONDS = 5


@dataclass(frozen=True)
class Outcome:
    question: str
    answered: bool = False
    fault: str = ""
    seconds: float = 0.0
    peak_bytes: int = 0

    @property
    def kind(self):
        """Alike for faults that have one cause."""
        return self.question, re.sub(r"[\d.]+", "", self.fault.split(": ")[0])


def outcomes(make_questions, case, only=None, most_bytes=MOST_BYTES, most_seconds=MOST_SECONDS):
    """One for each question, or for those in `only`, up to the one that passes a cap."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.any_setting.questions"])
    replies, other_end = context.Pipe(duplex=False)
    process = context.Process(
        target=_ask, args=(make_questions, case, only, most_bytes, most_seconds, other_end)
    )
    with other_end:
        process.start()
    found, pending = [], "start"
    with replies:
        try:
            while (reply := replies.recv()) is not None:
                if isinstance(reply, str):
                    pending = reply
                else:
                    found.append(reply)
        except EOFError:
            process.join()
            is_late = process.exitcode == -signal.SIGPROF
            cause = f"takes over {most_seconds} s" if is_late else f"ends with status {process.exitcode}"
            found.append(Outcome(pending, fault=cause, seconds=most_seconds * is_late))
        finally:
            process.kill()
            process.join()
    return found


def shrunk(make_questions, case, outcome):
    """The case without the settings that its fault does not need. A slow fault is left as it is."""
    if outcome.seconds > _WORTH_SHRINKING_SECONDS:
        return case
    for key in case.settings:
        again = outcomes(make_questions, case.without(key), {"headline", outcome.question})
        if outcome.kind in [each.kind for each in again]:
            case = case.without(key)
    return case


def _ask(make_questions, case, only, most_bytes, most_seconds, replies):
    one_thread()
    warnings.simplefilter("error", RuntimeWarning)
    resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    for name, ask in make_questions(case).items():
        if only is not None and name not in only:
            continue
        replies.send(name)
        # The signal's default action ends the process, even inside a library's loop.
        signal.setitimer(signal.ITIMER_PROF, most_seconds)
        start, answered, fault = time.process_time(), False, ""
        try:
            answered = ask()
        except Exception as error:
            fault = _described(error)
        peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        replies.send(Outcome(name, answered, fault, time.process_time() - start, peak))
    replies.send(None)


def _described(error):
    if isinstance(error, AssertionError) and str(error):
        return str(error)[:600]
    frames = traceback.extract_tb(error.__traceback__)
    place = next((frame for frame in reversed(frames) if "mobmc_" in frame.filename), frames[-1])
    where = f"{os.path.relpath(place.filename)}:{place.lineno}"
    return f"{type(error).__name__} in {place.name} at {where}: {str(error)[:300]}"
