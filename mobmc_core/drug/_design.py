"""The two ways to ask for a release plan."""

from mobmc_core._validation import checked_count, checked_number
from mobmc_core.channel import Channel
from mobmc_core.drug._delivery.path_statistics import Progress
from mobmc_core.drug._kernel.program import Target, checked_program
from mobmc_core.drug._plan import ReleasePlan, optimal_plan
from mobmc_core.drug._reliable import ReliablePlan, reliable_plan


def design_release(
    ch: Channel,
    duration: float = 86400,
    releases: int = 3000,
    target: Target = 1.0,
    beta: float = 1.0,
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    cap: float | None = None,
) -> ReleasePlan:
    """The least total dose that keeps the absorption rate on target: the paper's release program.

    Minimises Σ α_i subject to Σ α_i · (m − βσ)(t_i, t − t_i) ≥ θ(t) at each check t, and 0 ≤ α_i ≤ cap.
    The plan's `lower_bound` proves its `total` least to within 1e-5.

    Args:
        ch: the channel. Its receiver must be absorbing.
        duration: the release period T, in s.
        releases: their number I, at most 100,000. They come every T_b = T/I, from t = 0.
        target: θ in molecules per second: a number, or a function of an array of times.
        beta: how many standard deviations the mean rate must lie above θ.
        checks_per_interval: K, at most 1000. Checks come every T_b/K, and number at most a million.
        horizon: T_Rx, the time of the last check, in s. By default the duration.
        onset: checks before this time, in s, ask for nothing. Nor do those where θ is 0.
        cap: the most molecules in one release.

    Raises:
        UnreachableTargetError: if no plan within the cap, and within 1e18 molecules, meets the target.
        ParameterError: for a bad argument.
    """
    return optimal_plan(
        checked_program(ch, duration, releases, target, beta, checks_per_interval, horizon, onset, cap)
    )


def design_reliable_release(
    ch: Channel,
    duration: float = 86400,
    releases: int = 3000,
    target: Target = 1.0,
    reliability: float = 0.95,
    seed: int = 0,
    *,
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    cap: float | None = None,
    progress: Progress | None = None,
) -> ReliablePlan:
    """A plan that is on target with probability `reliability` at each check, along one shared carrier path.

    This is a heuristic, not an optimum. The plan is fitted to sampled paths and validated on others.
    `reliability` lies between 0.5 and 0.999. `progress` is called often with the fraction done, and may
    raise to cancel. The other arguments and the errors are those of `design_release`.
    """
    program = checked_program(ch, duration, releases, target, 0.0, checks_per_interval, horizon, onset, cap)
    reliability = checked_number("reliability", reliability, at_least=0.5, at_most=0.999)
    return reliable_plan(program, reliability, checked_count("seed", seed, at_least=0), progress)
