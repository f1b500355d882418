"""How many realisations a job takes, and how they are cut into chunks."""

import math
from dataclasses import dataclass

import mobmc_core as mc
from mobmc_web.results import Answer, Notice, Number, Remedy
from mobmc_web.results.formatting import count
from mobmc_web.scenario import Scenario

USUAL_SAMPLES = 100_000
_FEWEST_SAMPLES = 100
_CHUNK_SECONDS = 1.0
# Even a quick job comes in several chunks, so that its intervals are seen to tighten.
_FEWEST_CHUNKS = 8
_WORTH_TRYING = 3


@dataclass(frozen=True)
class Allowance:
    """Seconds of simulation, by the job's estimate of its cost. A clock would tie the result to the machine."""

    automatic: float
    most: float


SIMULATION = Allowance(automatic=25, most=900)
# A design is one long chunk, during which its worker serves nobody else.
AFTER_DESIGN = Allowance(automatic=10, most=60)


@dataclass(frozen=True)
class TooFew(Notice):
    """A question that about `growth` times the realisations would settle. `Workload.advised` adds how many."""

    growth: float = math.inf


@dataclass(frozen=True)
class Workload:
    samples: int
    chunks: int
    reduced: bool  # whether an automatic count was cut down to fit the time
    most: int  # the largest count that the job takes

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        seconds_each: float,
        allowance: Allowance = SIMULATION,
        *,
        least_chunk: int = 20,
        chunks: int | None = None,
    ) -> "Workload":
        """The scenario's realisations, given what one costs. Raises InputError if they would take too long."""
        samples, most = (
            scenario["samples"],
            max(_rounded_down(allowance.most / seconds_each), _FEWEST_SAMPLES),
        )
        if samples is None:
            fitting = _rounded_down(allowance.automatic / seconds_each)
            samples = min(max(fitting, _FEWEST_SAMPLES), USUAL_SAMPLES)
        if samples > most:
            raise mc.InputError(
                f"{count(samples)} realisations pass this job's limit of about {allowance.most:g} s of simulation. "
                f"With these settings, ask for at most {most:,}."
            )
        if chunks is None:
            wanted = max(math.ceil(samples * seconds_each / _CHUNK_SECONDS), _FEWEST_CHUNKS)
            chunks = max(min(wanted, samples // least_chunk), 1)
        return cls(samples, chunks, scenario["samples"] is None and samples < USUAL_SAMPLES, most)

    def chunk_size(self, index: int) -> int:
        return self.samples * (index + 1) // self.chunks - self.samples * index // self.chunks

    def advised(self, notice: Notice, done: int) -> Notice:
        if not isinstance(notice, TooFew):
            return notice
        wanted = done * notice.growth
        # The growth is a rough figure, so the largest run is worth a try even if it looks somewhat too small.
        if wanted > _WORTH_TRYING * self.most or self.most < 2 * done:
            needed = "far more" if wanted > 1e12 else f"about {count(_rounded_down(wanted))}"
            text = f"That would take {needed} realisations, and this job takes at most {count(self.most)}."
            return Notice(f"{notice.text} {text}", notice.level)
        samples = _rounded_down(min(wanted, self.most))
        remedy = Remedy(f"Use {samples:,} realisations", {"samples": samples})
        return Notice(
            f"{notice.text} A run with {samples:,} realisations may settle it.", notice.level, remedy
        )

    def account(self, done: int, what: str) -> Answer:
        """The number of realisations behind a result, and the reason if it is fewer than usual."""
        detail = what if done == self.samples else f"{what}, of at most {self.samples:,}"
        reason = (
            f"To keep the wait short, this run takes at most {self.samples:,} realisations rather than "
            f"{USUAL_SAMPLES:,}. Set “Realisations” for more."
        )
        return Answer(
            numbers=(Number("samples", "Realisations", done, f"{done:,}", detail),),
            notices=(Notice(reason),) if self.reduced else (),
        )


def sums_series(channel: mc.Channel) -> bool:
    """Whether h and p have no closed form, and so cost several times as much."""
    return channel.flow > 0 and channel.receiver == "absorbing"


def _rounded_down(value: float) -> int:
    """To two digits."""
    unit = 10 ** max(math.floor(math.log10(value)) - 1, 0)
    return int(value // unit * unit)
