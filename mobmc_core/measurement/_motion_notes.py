"""What a ranking of motions does and does not show, in plain sentences."""

import math

import numpy as np

from ..inputs import Tracks
from ._diffusion import DiffusionEstimate
from ._ranking import Ranking

_MICRON = 1e-6
_NEARLY_BROWNIAN = (0.85, 1.15)  # Exponents.
_OFTEN_STILL = 0.4  # Of the steps. With fewer, rounding acts as noise.
_MATERIAL, _SURE = 0.1, 4  # A share of the MSD, and standard errors.


def verdict(ranking: Ranking, name: str) -> list[str]:
    """How a motion that is not the best compares with it."""
    if name == ranking.name:
        return []
    motion = f"{name.capitalize()} motion"
    if not ranking.allows(name):
        return [f"{motion} does not fit these tracks, so its intervals mean little."]
    if ranking.name != "brownian":
        return [f"{motion} fits about as well as {ranking.name} motion."]
    fit = ranking.fits[name]
    if name == "anomalous":
        limit = "The exponent is between {:.2f} and {:.2f}.".format(*fit.intervals["msd_exponent"])
    else:
        limit = (
            f"The tracks allow a confinement of {fit.intervals['confinement'][0] / _MICRON:.2g} µm or more."
        )
    return [f"{motion} cannot be told from Brownian motion here, which is simpler. {limit}"]


def limits(ranking: Ranking, name: str) -> list[str]:
    """Settings that the tracks do not fix, or that seldom mean what they say."""
    fit, notes = ranking.fits[name], []
    if not ranking.allows(name):
        return []
    if math.isinf(fit.intervals["d_tx"][1]):
        notes.append(
            "The particles may cross their confinement between two frames, so D has no upper bound, and the "
            "confinement cannot be told from noise. Film faster."
        )
    if name == "confined" and math.isinf(fit.intervals["confinement"][1]):
        notes.append("The confinement has no upper bound, so its value is only one of many that fit.")
    if name == "anomalous" and fit.reaches(0):
        notes.append(f"The exponent may be below {fit.limits[0]}, the least that is fitted.")
    if name == ranking.name == "anomalous" and fit.settings["msd_exponent"] > 1:
        notes.append(
            "An exponent above 1 often comes from a flow, from swimming or from video smoothing, and then it "
            "does not hold for longer times."
        )
    return notes


def findings(ranking: Ranking, tracks: Tracks, estimate: DiffusionEstimate) -> list[str]:
    """What bears on all three fits."""
    artefacts = [*_rounding(tracks), *_unlike_lengths(ranking)]
    return [*artefacts, *_misfit(ranking), *_ties(ranking), *_disagreement(ranking, estimate)]


def _rounding(tracks: Tracks) -> list[str]:
    steps = np.diff(tracks.positions, axis=0)[np.diff(tracks.track) == 0]
    share = 1 - steps.any(axis=1).mean()
    if share < _OFTEN_STILL:
        return []
    return [
        f"{share:.0%} of the steps are exactly zero, as when positions are rounded to whole pixels. That makes "
        "free particles look hindered. Locate them more finely, or leave more time between frames."
    ]


def _misfit(ranking: Ranking) -> list[str]:
    if not ranking.fits_well:
        return [
            f"None of the three motions fits these tracks. The closest is {ranking.name} motion, but do not rely "
            "on its intervals, or on it beyond the lags measured. Look for a flow, swimming or unlike particles."
        ]
    if ranking.first > 1:
        return [
            f"The fits leave out the lags below {ranking.first} frames, which do not follow the same law as the "
            "longer ones. Video smoothing often does that, and so does a second, faster motion."
        ]
    return []


def _ties(ranking: Ranking) -> list[str]:
    advice = "They differ greatly over longer times, so film more or longer tracks."
    if ranking.allows("anomalous") and ranking.allows("confined") and ranking.name != "brownian":
        return [f"These tracks cannot tell anomalous from confined motion. {advice}"]
    low, high = ranking.fits["anomalous"].intervals["msd_exponent"]
    if ranking.allows("brownian") and (low < _NEARLY_BROWNIAN[0] or high > _NEARLY_BROWNIAN[1]):
        return [
            "These tracks cannot tell Brownian from anomalous or confined motion: the exponent may be anywhere "
            f"from {low:.2f} to {high:.2f}. {advice}"
        ]
    return []


def _unlike_lengths(ranking: Ranking) -> list[str]:
    """Whether the tracks that reach a long lag take other single steps than the rest."""
    data = ranking.measured.data
    stepping = data.pairs[0] > 0
    relative = data.sums[0, stepping] / data.pairs[0, stepping] / max(data.mean[0], 1e-300) - 1
    shares = data.pairs[:, stepping] / data.pairs.sum(axis=1, keepdims=True)
    pulls = (shares - shares[0]) * relative
    changes = pulls.sum(axis=1)
    changes *= abs(changes) > _SURE * np.linalg.norm(pulls, axis=1)
    if abs(change := changes[abs(changes).argmax()]) < _MATERIAL:
        return []
    size, likeness = ("smaller", "hindered or confined") if change < 0 else ("larger", "directed")
    return [
        f"The long tracks are unlike the rest: their mean squared step is {abs(change):.0%} {size}. That bends "
        f"the mean squared displacement, and can make free particles look {likeness}. Compare a fit to the long "
        "tracks alone."
    ]


def _disagreement(ranking: Ranking, estimate: DiffusionEstimate) -> list[str]:
    """With the straight line of `estimate_diffusion`."""
    if not ranking.fits_well:
        return []
    line = f"D = {estimate.value / _MICRON**2:.3g} µm²/s over lags {estimate.lags[0]}–{estimate.lags[1]}"
    if ranking.name != "brownian":
        if estimate.motion == "anomalous":
            return []
        return [
            f"A straight line also passes, with {line}. The case for {ranking.name} motion rests on "
            + (
                "a slight bend, or on longer lags."
                if estimate.motion == "simple"
                else "the shorter or longer lags."
            )
        ]
    low, high = ranking.best.intervals["d_tx"]
    if estimate.motion != "simple" and ranking.first == 1:
        return [
            "The mean squared displacement bends, but neither anomalous nor confined motion describes the bend "
            f"clearly better than Brownian motion. A straight line gives {line}."
        ]
    if high < estimate.interval[0] or low > estimate.interval[1]:
        return [f"D depends on the lags fitted: a straight line gives {line}."]
    return []
