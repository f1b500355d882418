"""The on-off keying page's numbers and plots, for a student who has not read the paper."""

from mobmc_web.topics.common.teaching import Meanings

_INDEPENDENT = (
    "The simulated error rate if each molecule met a receiver of its own. In the full model all meet the same "
    "moving receiver, which makes the counts vary more and the errors more frequent."
)
_PARTICLES = (
    "The error rate when every molecule is followed on its way to one moving receiver. That is slow, so there "
    "are few frames: mind the interval."
)

MEANINGS = Meanings(
    numbers={
        "max_ber": "The bit error rate (BER) is the chance that a bit is read wrongly: 0.001 is one in a "
        "thousand, and 0.5 is guessing. This is that of the frame's worst bit, as the selected model predicts it.",
        "real_ber": "The bit error rate (BER) of the same design in the full model: Poisson counts, interference "
        "from all earlier bits, and the receiver's motion where it matters. Where the two rates differ, trust "
        "this one.",
        "mean_ber": "The bit error rate (BER) is the chance that a bit is read wrongly. This is its mean over the "
        "frame, as the selected model predicts it.",
        "real_mean_ber": "The mean bit error rate (BER) of the same design in the full model: Poisson counts, "
        "interference from all earlier bits, and the receiver's motion where it matters. Where the two rates "
        "differ, trust this one.",
        "independent_ber": _INDEPENDENT,
        "independent_mean_ber": _INDEPENDENT,
        "particle_ber": _PARTICLES,
        "particle_mean_ber": _PARTICLES,
        "fixed_ber": "The error rate of a receiver that compares each count with one threshold.",
        "feedback_ber": "The error rate of a receiver that first subtracts the interference that it expects from "
        "the bits that it has already decided.",
        "threshold": "The receiver counts molecules during a bit, and reads 1 if the count is above the "
        "threshold. Too low, and noise reads as 1; too high, and a weak 1 is missed.",
        "gain": "How many times smaller the error rate is than with the same number of molecules for every bit. "
        "Both spend the same budget.",
        "longest_frame": "The distance is measured when a frame starts, and grows less certain with time. This "
        "is the longest frame in which each bit still gets a share ψ of its molecules across, with probability P.",
    },
    plots={
        "ber": "On-off keying sends a 1 as a pulse of molecules and a 0 as nothing, and the bit error rate (BER) "
        "is the chance of reading one as the other. It differs along the frame, because the distance is known "
        "only at its start.",
        "release": "How the frame's budget of molecules is shared among its bits; a bit that is 0 releases "
        "none. The best release moves molecules from the bits that are safe to those that are at risk.",
        "ber_budget": "The bit error rate (BER) against the budget of molecules, with a new design for each "
        "budget. More molecules drown the noise, but the late ones spill into later bits, which the paper's model "
        "leaves out.",
        "detectors": "The bit error rate (BER) of two receivers. One compares each count with a threshold; the "
        "other first subtracts the interference that it expects from its earlier decisions.",
        "ber_threshold": "A low threshold reads noise and interference as 1, and a high one misses weak 1s. The "
        "best lies at the bottom of the valley, which is drawn for the best release and for the uniform one.",
        "ber_interval": "Short bits send faster, but their molecules spill into the next. Long bits gather more, "
        "but the frame lasts longer and the distance grows uncertain.",
        "counts": "How many molecules the receiver counts when a 0 or a 1 was sent. The less the two curves "
        "overlap, the fewer the errors.",
        "taps": "The share of a release that is counted in its own bit, and in each bit after it. All but the "
        "first is interference.",
        "efficiency": "The chance that the receiver gets more than a share ψ of a release, against the time "
        "since the distance was measured. Where it sinks below P, it is time to measure again.",
        "joint_release": "The molecules for each bit when the threshold is chosen along with them, beside the "
        "paper's way of fixing the threshold first.",
        "joint_ber": "The chance that each bit is read wrongly, when threshold and release are chosen together "
        "and when they are chosen one by one. Lower is better.",
        "frames_ber": "The error rate of each frame, as the carrier wanders on. Measuring the "
        "distance and designing anew is compared with keeping the first design.",
        "frames_distance": "Where the carrier happened to be when each frame began, in this one simulated run. "
        "The farther it is, the fewer molecules arrive.",
    },
)
