"""The paper's three channels, which several pages offer."""

from mobmc_web.topics.common.topic import Preset

# Slow enough for the paper's claims on OOK to hold.
SLOW_RECEIVER = 1e-13

TABLE_I = Preset("Table I", "The paper's drug carrier and anchored receiver.", {"d_rx": 0.0})
PRINTED = Preset(
    "Printed OOK values",
    "D_Rx = 10⁻¹¹ m²/s, as the paper prints it. The link barely works.",
    {"d_rx": 1e-11},
)
SLOW = Preset(
    "Slow receiver",
    "D_Rx = 10⁻¹³ m²/s: our guess, which comes close to the paper's OOK results.",
    {"d_rx": SLOW_RECEIVER},
)
