"""Named settings. Whatever a preset leaves out takes its default."""

from dataclasses import dataclass, field
from typing import Any

from mobmc_web.parameters import SLOW_RECEIVER


@dataclass(frozen=True)
class Preset:
    name: str
    about: str
    settings: dict[str, Any] = field(default_factory=dict)


_TABLE_I = Preset("Table I", "The paper's drug carrier and anchored receiver.", {"d_rx": 0.0})
_PRINTED = Preset(
    "Printed OOK values",
    "D_Rx = 10⁻¹¹ m²/s, as the paper prints it. The link barely works.",
    {"d_rx": 1e-11},
)
_SLOW = Preset(
    "Slow receiver",
    "D_Rx = 10⁻¹³ m²/s: our guess, not the authors' word. It comes close to their OOK results.",
    {"d_rx": SLOW_RECEIVER},
)

PRESETS = {
    "channel": (_TABLE_I, _PRINTED, _SLOW),
    "drug": (
        _TABLE_I,
        Preset("Fast carrier", "The fastest carrier of Fig. 4.", {"d_tx": 1e-13, "beta": 0.4}),
        Preset("Daily cycle", "Table I, with a target that follows the day.", {"target_shape": "daily"}),
    ),
    "ook": (_SLOW, _PRINTED, _TABLE_I),
}
