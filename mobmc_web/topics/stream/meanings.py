"""The bit stream page's numbers and plots, for a student."""

from mobmc_web.topics.common.teaching import Meanings

DETECTOR_RULES = {
    "threshold": "reads a 1 when a slot's count is above the threshold ξ.",
    "difference": "reads a 1 when the count has risen by more than ξ since the slot before. That removes a slow "
    "background. Two 1s in a row give no rise, so long bits do not help it.",
    "feedback": "subtracts what its own earlier decisions would have added, and then compares with ξ. One wrong "
    "decision can cause the next.",
    "sequence": "finds the likeliest sequence of bits for all the counts, by Viterbi's algorithm. It also uses the "
    "late molecules as evidence.",
}
_INFORMATION = (
    "The information rate is the most that an ideal error-correcting code could carry with no errors, for equally "
    "likely 0s and 1s."
)

MEANINGS = Meanings(
    numbers={
        **{
            f"{name}_ber": f"The bit error rate (BER) is the share of bits read wrongly; ± is its 95% interval. This "
            f"detector {how}"
            for name, how in DETECTOR_RULES.items()
        },
        **{
            f"{name}_bit_rate": "The most bits per second at which this detector meets the target error rate, with "
            "the same molecules per bit."
            for name in DETECTOR_RULES
        },
        **{
            f"{name}_errors": f"Your message, as read by the detector that {how} A dot is a byte that is no text."
            for name, how in DETECTOR_RULES.items()
        },
        "information": f"{_INFORMATION} A slot carries 1 bit at most.",
        "information_rate": f"{_INFORMATION} This is the rate per slot, divided by the bit duration.",
    },
    plots={
        "ber": "Short bits send faster, but their molecules spill into the next slots. Each detector has its best "
        "threshold and delay at each point. A band is the 95% interval of a sampled rate.",
        "ber_molecules": "More molecules drown the noise, but the interference grows with them. A detector that does "
        "not remove it may level off.",
        "ber_threshold": "A low threshold reads noise and interference as 1, and a high one misses weak 1s. Each "
        "detector compares a different quantity, so each has its own valley.",
        "pulse": "What a single 1 adds to the count, as time passes. The receiver reads it once per slot, and those "
        "readings are the taps. All but one of them fall on other bits.",
        "information": f"{_INFORMATION} Shorter bits carry less each, but there are more of them.",
        "message": "One random run. Each point is the count in which a bit shows most, and its colour is what the "
        "detector made of it.",
    },
)
