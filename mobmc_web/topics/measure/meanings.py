"""The measurement page's numbers and plots, for a student."""

from mobmc_web.topics.common.teaching import Meanings

_DOSE = (
    "The drug page's least dose if this D were that of the {}. The range shows how much the uncertainty of the "
    "measurement matters."
)

MEANINGS = Meanings(
    numbers={
        "diffusion": "The diffusion coefficient D says how fast a particle wanders: in a time t, the mean square of "
        "its displacement along each axis grows by 2·D·t.",
        "tracks": "Each track follows one particle through the film. More and longer tracks narrow the interval.",
        "dose_as_d_tx": _DOSE.format("carrier"),
        "dose_as_d_rx": _DOSE.format("receiver"),
    },
    plots={
        "tracks": "Where some of the particles went, each from its own start. If they all lean one way, the sample "
        "drifted.",
        "msd": "The mean squared displacement (MSD) between two points of a track, against the time between them. "
        "Simple diffusion gives a straight line whose slope is D; camera noise only shifts it up.",
        "fits": "The share of the drug that had left by each time, with five common laws fitted to it.",
        "residuals": "Measured minus fitted. A law that has the right shape leaves scatter about 0, with no streaks.",
    },
)
