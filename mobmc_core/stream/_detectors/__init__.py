"""The detectors, by name."""

from mobmc_core.stream._detectors.base import Detector
from mobmc_core.stream._detectors.difference import Difference
from mobmc_core.stream._detectors.feedback import Feedback
from mobmc_core.stream._detectors.sequence import Viterbi
from mobmc_core.stream._detectors.threshold import Threshold

DETECTORS: dict[str, type[Detector]] = {
    "threshold": Threshold,
    "difference": Difference,
    "feedback": Feedback,
    "sequence": Viterbi,
}
