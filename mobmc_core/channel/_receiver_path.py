"""How far the molecules of one release go together, because they all meet the same moving receiver."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._model import Channel, receiver_of
from mobmc_core.channel._receivers.base import Places

# Edges of the spans in which a molecule may be counted, as shares of the window.
_EDGES = np.concatenate([[0.0], np.geomspace(1e-6, 0.3, 36), np.linspace(0.4, 1, 7)])


def receiver_path_variance(channel: Channel, r: Places, begin: float, end: float) -> Floats:
    """About Var[p] / E[p]² over the receiver's paths, for the share p of a release from each place r that it counts.

    An absorbing receiver counts from `begin` to `end`, in s after the release, and a passive one at `end`.

    The positions of two molecules, relative to the receiver, are Gaussian with the covariance
    2·D_Rx·min(t1, t2). Their joint density at the receiver, over the product of their own, is averaged over
    the times t1 and t2 at which they are counted. That is exact for a small receiver.
    """
    receiver = receiver_of(channel)
    if receiver.absorbs:
        edges = begin + (end - begin) * _EDGES
        times = (edges[1:] + edges[:-1]) / 2
        weights = np.maximum(np.diff(receiver.share(r[:, None], edges)), 0.0) + 1e-300
    else:
        times, weights = np.array([end]), np.ones((r.size, 1))
    weights /= weights.sum(axis=1, keepdims=True)
    # The receiver's size blurs each position, and an absorbing surface is nearer than its centre.
    first = 2 * channel.d1 * times + channel.a_rx**2 / 5
    second, common = first[:, None], 2 * channel.d_rx * np.minimum(times, times[:, None])
    determinant = first * second - common**2
    pull = (1 / first + 1 / second - (first + second - 2 * common) / determinant) / 2
    point = (Point.of(r) if channel.flow else Point(r, 0 * r)).at(np.s_[:, None, None])
    nearer = np.maximum(1 - receiver.inner / 2 / point.distance, 0)
    along, across = point.along * nearer, point.across * nearer
    log_ratio = (along**2 + across**2) * pull - 1.5 * np.log(determinant / (first * second))
    if channel.flow:
        # The flow has carried the two mean positions by different amounts.
        one, other = channel.flow * times, channel.flow * times[:, None]
        log_ratio += (
            one * (2 * along + one) * (1 / first - second / determinant) / 2
            + other * (2 * along + other) * (1 / second - first / determinant) / 2
            + (along * (one + other) + one * other) * common / determinant
        )
    excess = np.einsum("ri,rij,rj->r", weights, np.expm1(np.minimum(log_ratio, 300.0)), weights)
    return np.maximum(excess, 0.0)
