"""The channel page's numbers and plots, for a student who has not read the paper."""

from mobmc_web.topics.common.teaching import Meanings

_PDF = (
    "A probability density (PDF) is high at likely values, and the area under it over a range is its chance."
)
_CDF = "A cumulative distribution (CDF) gives the chance of being at or below each value"

MEANINGS = Meanings(
    numbers={
        "cir_mean": "The channel impulse response (CIR) h is the chance per second that a molecule is absorbed a "
        "delay τ after its release; for a passive receiver, the chance that it is inside then. This is its "
        "average over all the places that the carrier may have reached.",
        "cir_std": "The standard deviation of the channel impulse response: how much it differs from one carrier "
        "to the next, since each has moved elsewhere. Once it nears the mean, the mean says little about any one "
        "carrier.",
        "distance_mean": "The average distance between the centres of carrier and receiver at the release. It "
        "grows although diffusion has no direction, because there is more room far away than near. Advection "
        "can add to that, or undo it.",
        "absorption_mean": "p is the chance that one released molecule is received: absorbed within the window "
        "T_b, or inside a passive receiver at its end. Of 1000 molecules, about 1000 p are counted.",
        "coherence_time": "How long a measurement of the channel stays useful. After this time, the response "
        "has a correlation of only 0.5 with the one that was measured.",
    },
    plots={
        "cir_tau": "The channel impulse response (CIR) is what the receiver sees of one pulse of molecules: "
        "nothing at first, then a peak, then a long tail. Each carrier has moved elsewhere. Nine in ten give a "
        "response inside the band, and half give less than the median.",
        "cir_t": "The response at one fixed delay, against how long the carrier moved before it released. At "
        "first the distance is known and the band is narrow; later the same release may give much or little.",
        "r_pdf": f"How far the carrier is from the receiver when it releases. {_PDF}",
        "h_pdf": "Which values the impulse response h takes, over many carriers. At a given delay one place "
        "gives the largest h and those around it nearly as much, so the density piles up at that value.",
        "p_pdf": f"p is the share of a release that is received, and differs between carriers. {_PDF}",
        "r_cdf": f"{_CDF}: here, that the carrier is no farther than r. It crosses 0.5 at the median.",
        "h_cdf": f"{_CDF}: here, that the impulse response is no stronger than h. Read it at the weakest "
        "response that you can use, to see how often the channel fails you.",
        "p_cdf": f"{_CDF}: here, that no more than a share p of the release is received.",
        "correlation": "How alike the responses to two releases are, against the time between them. At 1 the "
        "first predicts the second; near 0 the carrier has moved so far that it says almost nothing.",
        "scene": "One possible history: the carrier wanders, and releases molecules that each take a random "
        "walk of their own. The other plots describe all such histories at once.",
        "molecules": "Single molecules were walked step by step, with no formula. Where their points agree with "
        "the curve, within the bars, the formula describes them.",
    },
)
