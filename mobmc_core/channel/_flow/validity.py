"""How far a uniform flow, which passes through the receiver, is from a real one that goes round it."""

from mobmc_core.channel._model import MOST_PECLET, Channel


def fastest_flow(channel: Channel) -> float:
    """The greatest flow, in m/s, that the formulas take for an absorbing receiver of this size."""
    return MOST_PECLET * channel.d1 / channel.a_rx
