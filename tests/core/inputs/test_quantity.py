import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

from mobmc_core import InputError
from mobmc_core.inputs import parse_quantity, stokes_einstein

D = "m^2/s"


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1e-9", D, 1e-9),
        ("79.4*10^-12", D, 7.94e-11),
        ("10**(-6)", "m", 1e-6),
        ("0.47 × 10-7 cm2/s", D, 4.7e-12),
        ("80 µm²/s", D, 8e-11),
        ("1,5 um", "m", 1.5e-6),
        ("24 h", "s", 86400),
        ("10", "µm", 10),
        ("10 μm", "m", 1e-5),
        ("250 nm", "µm", 0.25),
        ("1.5 Days", "h", 36),
        ("−3", "", -3),
        (".5", "", 0.5),
        ("95 %", "", 0.95),
        ("7.5 million molecules", "", 7.5e6),
        ("0,001", "", 0.001),
        ("1.000", "", 1),
        ("1,000,000", "", 1e6),
        ("1,000.5", "", 1000.5),
        ("1.000,5", "", 1000.5),
        ("10\u202f000", "", 1e4),
        ("10'000", "", 1e4),
        ("1/s", "1/s", 1),
        ("120 1/min", "1/s", 2),
        ("3600/h", "1/s", 1),
        ("60 molecules per minute", "1/s", 1),
        ("37 °C", "K", 310.15),
        ("37℃", "K", 310.15),
        ("98.6 F", "K", 310.15),
        ("0.89 mPa·s", "Pa*s", 8.9e-4),
        ("1 cP", "mPa*s", 1),
        ("1 mPas", "Pa*s", 1e-3),
        ("1 kg/(m s)", "mPa*s", 1000),
        ("1 N s/m2", "Pa*s", 1),
        ("543.5 g/mol", "kg/mol", 0.5435),
        ("66.5 kDa", "g/mol", 66500),
        ("3 million molecules/h", "1/min", 50000),
        ("1 mPa s/(g/cm3)", D, 1e-6),
        # Out of PDFs, Word and LaTeX.
        ("8 × 10⁻¹¹ m² s⁻¹", D, 8e-11),
        ("8×10−11 m2s−1", D, 8e-11),
        ("8 x 10–11 m2/sec", D, 8e-11),
        ("8 · 10\u00ad11", D, 8e-11),
        ("8 \uf0b4 10\uf02d11", D, 8e-11),
        ("D = 8 × 10 −11 m 2 /s,", D, 8e-11),
        ("8\u00a0×\u200910^{-11}\n[m^2/s]", D, 8e-11),
        ("8E−11\u200b", D, 8e-11),
        (r"$8\times 10^{-11}~\mathrm{m^2/s}$", D, 8e-11),
        (r"10 \mu m", "m", 1e-5),
        ("10 µ m.", "m", 1e-5),
        ("≈ 1.65 × 107", "", 1.65e7),
        ("10⁴", "", 1e4),
        ("104", "", 104),
        ("１２", "", 12),
    ],
)
def test_reads_the_exact_value(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,000", "", "ambiguous.*1000 or 1"),
        ("12,500 µm", "m", "ambiguous.*12500 or 12.5"),
        ("1,00,0", "", "misplaced"),
        ("5 s", "m", "dimension.*a time.*a length"),
        ("80 µm/s", D, "a speed.*diffusion coefficient"),
        ("5 µM", "m", "concentration.*Did you mean"),
        ("5 %", "m", "dimension"),
        ("5 m", "", "Leave the unit out"),
        ("1 mol/s", "1/s", "dimension"),
        ("60 rpm", "1/s", "speed of rotation"),
        ("60 RPM", "1/s", "speed of rotation"),
        ("2 rad/s", "1/s", "speed of rotation"),
        ("2 revolutions per minute", "1/s", "speed of rotation"),
        ("90 deg", "", "an angle"),
        ("1 sr", "", "an angle"),
        ("5 kBq", "1/s", "radioactivity"),
        ("5 mg/kg/h", "1/s", "relative to a weight"),
        ("5 %/h", "1/s", "relative to a weight or a total"),
        ("5 mg/kg", "", "ratio"),
        ("5 h/d", "", "ratio"),
        ("9600 baud", "1/s", "unknown unit"),
        ("5 furlogs", "m", "unknown unit.*furlogs"),
        ("2 pi", "", "unknown unit"),
        ("3 dB", "", "unknown unit"),
        ("1 °C/s", "1/s", "temperature scale"),
        ("", "m", "empty"),
        ("nan", "", "number"),
        ("inf", "", "number"),
        ("1e400", "", "too large"),
        ("1e-400", "", "too small"),
        ("10^99999999999", "", "too large"),
        ("9**9**9", "", "arithmetic"),
        ("1/3", "", "arithmetic"),
        ("1 + 1", "", "arithmetic"),
        ("5 × 100", "", "arithmetic"),
        ("1 h 30 min", "s", "one number"),
        ("5 ± 1", "", "one number"),
        ("5 m/", "m", "one number"),
        ("5 ×", "", "one number"),
        ("__import__('os')", "", "number"),
        ("1" * 101, "", "too long"),
        (None, "", "real number"),
    ],
)
def test_names_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, unit)


def test_any_float_survives_being_written_in_another_unit():
    rng = np.random.default_rng(0)
    for value in (10 ** rng.uniform(-20, 5, 300)).tolist():
        assert parse_quantity(repr(value), D) == value
        assert parse_quantity(f"{Decimal(repr(value)).scaleb(12)} µm²/s", D) == value


@pytest.mark.slow
def test_a_plain_number_does_not_load_pint():
    code = (
        "import sys; from mobmc_core.inputs import parse_quantity as parse; "
        "parse('8 × 10-11', 'm^2/s'); parse('3 s', 's'); print('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def test_stokes_einstein_matches_the_textbook_sphere():
    # A sphere 1 µm across, in water at 20 °C, diffuses at 0.43 µm²/s.
    assert stokes_einstein([0.5e-6, 1e-6], 293.15, 1.002e-3) == pytest.approx([4.286e-13, 2.143e-13], 1e-3, 0)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((0, 300, 1), "radius"),
        ((1, -5, 1), "temperature"),
        ((1, 300, np.nan), "viscosity"),
        ((1e-300, 1, 1e-300), "radius"),
    ],
)
def test_stokes_einstein_names_a_bad_argument(arguments, name):
    with pytest.raises(InputError, match=name):
        stokes_einstein(*arguments)
