"""The paper's figures, for a student who has not read it."""

from mobmc_web.topics.common.teaching import Meanings

# Each of these is drawn for two receivers.
_KEYING = {
    "fig7": "A 1 is sent as a pulse of molecules, and a frame has a budget of A. The best release shares it so "
    "that the worst bit has the fewest errors; a uniform one gives each bit the same.",
    "fig8": "The bit error rate (BER) is the chance that a bit is read wrongly. This is that of the frame's worst "
    "bit, against the budget of molecules, for frames of three lengths T.",
    "fig8-inset": "The chance that each bit of a frame is read wrongly (BER). With a uniform release some bits are "
    "much worse than others; the best release levels them.",
    "fig9": "The chance that the receiver absorbs more than a share ψ of a release, against the time since the "
    "distance was measured. It tells how long a frame may last.",
}

MEANINGS = Meanings(
    plots={
        "fig2": "The channel impulse response (CIR) is the chance per second that a molecule is absorbed a delay "
        "τ after its release. Each curve is its average over carriers that have diffused for a time t.",
        "fig3": "Which values the channel impulse response (CIR) takes, over many carriers. The longer they have "
        "diffused, the more of them deliver almost nothing.",
        "fig4": "The molecules to release at each time, for the least dose that keeps absorption on target. D_Tx "
        "is how fast the carrier diffuses, and β is the safety margin, in standard deviations.",
        "fig5": "The molecules absorbed each second, around two releases: the mean, and a band of one standard "
        "deviation. Each release makes a pulse, which should still reach the target when the next one is due.",
        "fig6": "The chance that the absorption rate is at or above the target, around two releases. The dashed "
        "bound is Chebyshev's floor under that chance at the check times, from the margin β alone.",
        **{figure + variant: text for figure, text in _KEYING.items() for variant in ("", "-slow")},
    }
)
