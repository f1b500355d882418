"""A column of rates or amounts, in molecules."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from mobmc_core._validation import InputError

from ..._validation import ParameterError
from .._roles.fields import Field, Kind
from .._roles.header_units import Measure, kind_of, measure_of
from .._text import quoted
from .._units import MASS, MASS_RATE, MOLAR_RATE, SUBSTANCE, parse_unit
from .layout import Layout
from .rows import Rows

AVOGADRO = Decimal("6.02214076e23")  # 1/mol, exact by the definition of the mole
BY_MASS = "Mass became molecules"  # How the note on the molar mass starts.


@dataclass(frozen=True)
class Drug:
    """What turns other amounts into molecules: the molar mass in kg/mol, and the molecules in 100%."""

    molar_mass: float | None
    total: float | None


def share_units(layout: Layout) -> None:
    """In dosing records, a rate is in the amount's unit for each unit of time. One unit gives the other."""
    rate, amount = layout.rate, layout.amount
    if amount and amount.measure is Measure.AMOUNT and not (amount.unit or amount.unit_in_rows):
        layout.amount = amount = replace(amount, written="molecules", given_kind=amount.kind)
    if not (rate and amount):
        return
    time_unit = layout.time.unit if layout.time and layout.has_records else ""
    if amount.measure is Measure.NONE and not amount.written and rate.unit:
        unit = "molecules" if rate.measure is Measure.PER_TIME else re.split("[/ ·*.]", rate.unit)[0]
        layout.amount = replace(amount, written=unit, given_kind=amount.kind)
    elif rate.measure is Measure.NONE and not rate.written and amount.unit and time_unit:
        layout.rate = replace(rate, written=f"{amount.unit}/{time_unit}", given_kind=Kind.RATE)


def molecules_in(rows: Rows, field: Field, drug: Drug) -> list[Decimal | None]:
    """A column of rates in molecules a second, or of amounts in molecules."""
    is_rate = field.kind is Kind.RATE
    noun = "rate" if is_rate else "amount"
    fitting = (Measure.PER_TIME, Measure.RATE) if is_rate else (Measure.AMOUNT, Measure.PERCENT)

    def read(cell: str, unit_of_row: str) -> tuple[Decimal, str]:
        if is_rate and cell in ("-1", "-2") and field.words == "rate":
            raise InputError(
                "is negative. If it leaves the rate to a model, as in NONMEM, give the rate itself"
            )
        if cell == "0" and field.measure is not Measure.NONE:
            return Decimal(0), ""
        number, unit = rows.quantity(cell, unit_of_row, field, noun)
        if measure_of(_known(unit)) not in fitting:
            kind = kind_of(unit if unit != field.unit else field.written) or f"in {quoted(unit)}"
            raise InputError(f"is {kind}, and not {'a rate' if is_rate else 'an amount'} of molecules")
        return number, unit

    quantities = rows.each(field, noun, read)
    factors = {"": (Decimal(1), Decimal(1))}
    for position, quantity in enumerate(quantities):
        if quantity and quantity[1] not in factors:
            factors[quantity[1]] = _factor(rows, position, field, quantity[1], drug)
    return [each and each[0] * factors[each[1]][0] / factors[each[1]][1] for each in quantities]


def _known(unit: str) -> str:
    parse_unit(unit)
    return unit


def _factor(rows: Rows, position: int, field: Field, unit: str, drug: Drug) -> tuple[Decimal, Decimal]:
    """What to multiply by, and what to divide by. Dividing last keeps 3600/h at exactly 1/s."""
    parsed = parse_unit(unit)
    top, bottom = Decimal(parsed.scale.numerator), Decimal(parsed.scale.denominator)
    if measure_of(unit) is Measure.PERCENT:
        if drug.total is None:
            raise rows.refusal(position, field, "amount", "is in per cent. A percentage needs a total")
        rows.note(f"100% is {drug.total:.6g} molecules.")
        return top * Decimal(repr(drug.total)), bottom
    if parsed.dimension in (MASS, MASS_RATE):
        if drug.molar_mass is None:
            raise ParameterError(
                "molar_mass",
                f"is needed: row {rows.numbers[position]} gives a mass, in {field.label}, "
                "and only the drug's molar mass turns that into molecules",
            )
        rows.note(f"{BY_MASS} with a molar mass of {drug.molar_mass * 1000:,.10g} g/mol.")
        return top * AVOGADRO, bottom * Decimal(repr(drug.molar_mass))
    return (top * AVOGADRO if parsed.dimension in (SUBSTANCE, MOLAR_RATE) else top), bottom
