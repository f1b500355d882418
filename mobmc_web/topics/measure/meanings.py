"""The measurement page's numbers and plots, for a student."""

from mobmc_web.topics.common.teaching import Meanings
from mobmc_web.topics.stream.meanings import DETECTOR_RULES

_DOSE = (
    "The drug page's least dose if this D were that of the {}. The range shows how much the uncertainty of the "
    "measurement matters."
)

MEANINGS = Meanings(
    numbers={
        **{
            f"{name}_errors": f"Wrong bits among those that were not learnt from, by the detector that {how} Few bits "
            "prove little, so the interval says what the error rate may be."
            for name, how in DETECTOR_RULES.items()
        },
        "start": "When the first pulse starts to arrive at the sensor.",
        "pulse_height": "The most that one pulse adds to the signal, with its 95% interval.",
        "noise": "The standard deviation of what the fitted signal leaves unexplained.",
        "r2": "The share of the signal's variance about its baseline that the pulses explain.",
        "diffusion": "The diffusion coefficient D says how fast a particle wanders: in a time t, the mean square of "
        "its displacement along each axis grows by 2·D·t.",
        "msd_exponent": "The mean squared displacement grows as time to this power: 1 for Brownian motion, and less in "
        "a gel.",
        "confinement": "The standard deviation of a particle's place about its tether's centre, along each axis.",
        "tracks": "Each track follows one particle through the film. More and longer tracks narrow the interval.",
        "dose_low": "The drug page's least dose, from the least to the most that these tracks allow: under each motion "
        "that fits them, and over the intervals of its settings.",
        "stretch": "A film lasts seconds, and a treatment hours. Motions that look alike in the film take a carrier to "
        "very different distances by then.",
        "dose_as_d_tx": _DOSE.format("carrier"),
        "dose_as_d_rx": _DOSE.format("receiver"),
    },
    plots={
        "recording": "Your signal, and the fit: a baseline, and one pulse for each 1 that was sent. The start, the "
        "pulse and the detectors are learnt before the dotted line, and tested after it.",
        "close_up": "The same, bit by bit. Each pulse outlasts its own bit, and so interferes with the next ones.",
        "eye": "The signal around each bit's peak, with many bits laid over each other. An open eye, with a gap "
        "between the 0s and the 1s, means that a threshold can read them.",
        "pulse": "What a single 1 adds to the signal, and the nearest pulse that each of three media can give. A shape "
        "fixes times and pure numbers, but no length or speed on its own.",
        "prediction": "Each detector is run on made-up bits, with your pulse and your noise. A real link at another "
        "speed may differ, so test it.",
        "tracks": "Where some of the particles went, each from its own start. If they all lean one way, the sample "
        "drifted.",
        "msd": "The mean squared displacement (MSD) between two points of a track, against the time between them. "
        "Simple diffusion gives a straight line whose slope is D. A gel bends it down, and a tether levels it off.",
        "spread": "How far from its start each motion takes a carrier. Left of the mark that was measured, and to its "
        "right it is assumed.",
        "fits": "The share of the drug that had left by each time, with five common laws fitted to it.",
        "residuals": "Measured minus fitted. A law that has the right shape leaves scatter about 0, with no streaks.",
    },
)
