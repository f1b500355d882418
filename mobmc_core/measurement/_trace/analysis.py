"""The steps from a recording to what is found in it, with bits or without."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._validation import Floats, ParameterError
from ...stream._pulse import Bits
from . import checks, notes
from .alignment import FOUND, Alignment, align
from .chance import is_chance
from .link import MeasuredLink
from .message import Decoding, decode, trained_model, with_bits
from .model import Model
from .options import Options
from .recording import Recording
from .repeats import repeated_model
from .sequence import detector_cells

FEWEST_TRAINING_BITS = 8
# So few bits after the recording's end are still counted, as those in a gap are.
_FEW = 2


@dataclass(frozen=True, eq=False)
class Found:
    model: Model
    link: MeasuredLink
    r2: float
    notes: list[str]
    doubts: list[str]
    bits: Bits = field(default_factory=lambda: np.zeros(0, dtype=np.uint8))
    tested: int = 0
    decoded: dict[str, Bits] = field(default_factory=dict)


def of_repeats(recording: Recording, duration: float | None, options: Options) -> Found:
    model = repeated_model(recording, duration, options)
    options.report(0.8)
    width = model.pulse.width
    cells = int((model.pulses.times[-1] - model.arrival) / width)
    r2 = checks.r_squared(*model.compared(recording, width, cells))
    noise = model.noise(recording, model.baseline.times[0] - width, recording.end)
    link = MeasuredLink(model.pulse, noise, duration, None)
    said = [notes.no_bits(model.arrivals.size), *notes.findings(model, options.start)]
    return Found(model, link, r2, said, list(notes.model_doubts(recording, model, r2)))


def of_message(
    recording: Recording, given: Floats, nominal: float, training: float, options: Options
) -> Found:
    bits, known, alignment, model = _located(recording, given, nominal, training, options)
    duration = alignment.duration
    decoding = _decoded(recording, known, bits.size, alignment, model, options)

    # From here on the tested bits are used, to judge what was found without them.
    tested = slice(known.size, None)
    sent = bits.astype(np.uint8)
    model = with_bits(decoding.model, bits, duration)
    per_bit = detector_cells(recording, duration, known.size)
    compared = model.compared(recording, duration / per_bit, bits.size * per_bit)
    signal, pulses = (cells.reshape(-1, per_bit) for cells in compared)
    if np.isnan(signal[tested]).all():
        raise ParameterError(
            "bits", "that are to be tested all fall in a gap of the recording, or after its end"
        )
    r2 = checks.r_squared(signal[tested], pulses[tested])
    options.report(0.95)
    if is_chance(sent[tested], [each[tested] for each in decoding.decoded.values()], alignment.chance, r2):
        said = []
        doubts = [notes.CHANCE]
    else:
        said = [
            *notes.findings(model, options.start),
            *notes.decoding_findings(nominal, duration, decoding.bend),
        ]
        doubts = [
            *notes.model_doubts(recording, model, r2),
            *notes.message_doubts(signal, pulses, bits, known.size),
        ]
    if bits.size < given.size:
        doubts.append(notes.cut_short(bits.size, given.size))
    noise = model.noise(recording, model.arrival, model.arrival + known.size * duration)
    link = MeasuredLink(model.pulse, noise, duration, known.size)
    return Found(model, link, r2, said, doubts, sent, bits.size - known.size, decoding.decoded)


def _decoded(
    recording: Recording, known: Floats, size: int, alignment: Alignment, model: Model, options: Options
) -> Decoding:
    """A gain or a baseline that drifts far distorts the pulse, which is then learnt again without it."""
    decoding = decode(recording, known, size, alignment.duration, model, options.between(0.5, 0.7))
    is_curved = np.ptp(decoding.model.baseline.values) > 0.5 * model.pulse.height
    if alignment.chance > FOUND or not (is_curved or np.ptp(decoding.model.gain.values)):
        return decoding
    steady = recording.with_values(model.sign * decoding.model.steady(recording))
    model = trained_model(
        steady, known, alignment, replace(options, baseline="curved") if is_curved else options
    )
    return decode(recording, known, size, alignment.duration, model, options.between(0.7, 0.9))


def _located(
    recording: Recording, given: Floats, nominal: float, training: float, options: Options
) -> tuple[Floats, Floats, Alignment, Model]:
    """The bits that the recording holds, those of them that are for training, and what those show."""
    # The recording may begin after the message does.
    bits = given[: int(1.5 * (recording.end - recording.begin) / nominal) + _FEW]
    for _ in range(2):
        known = _training_bits(bits, training, given.size)
        alignment = align(recording, known, nominal, bits.size, options)
        model = trained_model(recording, known, alignment, options)
        recorded = max(int((recording.end - model.arrival) / alignment.duration + 0.5), 0)
        if bits.size <= recorded + _FEW:
            break
        # If the recording ends so early that few bits are left to test, the rest are shared out anew.
        is_enough = recorded - known.size > (bits.size - known.size) / 2
        bits = bits[:recorded]
        if is_enough:
            break
    if bits.size <= known.size:
        raise _too_short(bits.size, given.size)
    return bits, known, alignment, model


def _training_bits(bits: Floats, training: float, given: int) -> Floats:
    count = int(training * bits.size + 1e-9)
    if bits.size < given:
        if bits.size <= FEWEST_TRAINING_BITS:
            raise _too_short(bits.size, given)
        count = max(count, FEWEST_TRAINING_BITS)
    known = bits[: min(count, bits.size - 1)]
    if known.size < FEWEST_TRAINING_BITS:
        raise ParameterError(
            "bits", f"are too few: training needs {FEWEST_TRAINING_BITS}, and has {known.size}"
        )
    if min(known.sum(), known.size - known.sum()) < 2:
        raise ParameterError(
            "bits", f"must have two 0s and two 1s among the first {known.size:,}, which are for training"
        )
    return known


def _too_short(recorded: int, given: int) -> ParameterError:
    return ParameterError(
        "bits",
        f"are {given:,}, but the recording ends after {recorded:,} of them, which is too few to learn from and "
        "to test. Check the bit duration",
    )
