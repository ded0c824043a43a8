"""What one cell can be, as people type them."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
MISSING = re.compile(r"[+-]?nan|#?n/?a|null|none", re.IGNORECASE)
CROSSED_OUT = re.compile(r"[xX\xd7\u2715\u2717]|[-\u2010-\u2015\u2212]{1,3}")

_SPACERS = " '\u2019\xa0\u2009\u202f"
_MONEY = (
    "€|eur $|usd|us$ £|gbp ¥|jpy ₹|inr|rs chf|fr cad aud cny sek nok dkk kr zł|pln ₽|rub r$|brl ₩"
)
_MEASURES = (
    "% km m mi|mile|miles ft h|hr|hrs|hour|hours|std min|mins|minute|minutes "
    "s|sec|secs|second|seconds ms day|days kg lb|lbs kwh pt|pts|points"
)
# Each spelling, with the first of its kind.
UNITS = {k: each.split("|")[0] for each in f"{_MONEY} {_MEASURES}".split() for k in each.split("|")}
CURRENCIES = {each.split("|")[0] for each in _MONEY.split()}
_DRESSED = re.compile(
    r"(?P<sign>[+-]?)\s*(?P<before>[^\d\s.,+-]*)\.?\s*(?P<digits>[+-]?[.,]?\d(?:.*\d)?)\s*(?P<after>\D*?)\.?"
)
_DURATION = re.compile(r"(-?)(\d{1,9}(?::[0-5]\d){1,2})([.,]\d+)?", re.ASCII)
# A longer cell is text, which keeps the patterns quick.
_LONGEST_NUMBER = 400


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}([{other}{_SPACERS}])\d{{3}}(\1\d{{3}})*"
    grouped = rf"{western}|[1-9]\d?([{other}]\d\d)+[{other}]\d{{3}}"  # Or as in India.
    return re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:{grouped}|\d*)([{mark}]\d*)?([eE][+-]?\d+|[dD][+-]\d+)?", re.ASCII
    )


# By the decimal mark.
SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    MARK = auto()  # In the place of a number.
    TEXT = auto()


class Amount(NamedTuple):
    digits: str  # Under one of the SPELLINGS.
    unit: str = ""


@lru_cache(maxsize=1 << 16)
def amount_of(cell: str) -> Amount | None:
    if len(cell) > _LONGEST_NUMBER:
        return None
    if _is_plain(cell := cell.replace("\u2212", "-")):
        return Amount(cell)
    if duration := _DURATION.fullmatch(cell):
        parts = duration[2].split(":")
        count = sum(int(part) * 60**k for k, part in enumerate(reversed(parts)))
        return Amount(f"{duration[1]}{count}{duration[3] or ''}", "0" + ":00" * (len(parts) - 1))
    # As accountants write a loss.
    if loss := re.fullmatch(r"([^(]*)\(([^()+-]+)\)([^)]*)", cell):
        cell = "-" + "".join(loss.groups())
    if not (dressed := _DRESSED.fullmatch(cell)):
        return None
    sign, before, digits, after = (part.lower() for part in dressed.groups())
    is_known = before in UNITS and UNITS[before] in CURRENCIES and not after if before else True
    if is_known and (not after or after in UNITS) and _is_plain(sign + digits):
        return (
            Amount(sign + digits, UNITS.get(before or after, ""))
            if before or after or loss
            else None
        )
    return None


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if amount_of(cell):
        return Kind.NUMBER
    is_a_mark = any(form.fullmatch(cell) for form in (INFINITY, MISSING, CROSSED_OUT))
    return Kind.MARK if is_a_mark else Kind.TEXT


def is_number(cell: str) -> bool:
    return amount_of(cell) is not None


def is_text(cell: str) -> bool:
    return kind_of(cell) is Kind.TEXT


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 20


def roughly(cell: str) -> float:
    """A number's size, while the decimal mark is still open."""
    amount = amount_of(cell)
    assert amount
    mark = "." if SPELLINGS["."].fullmatch(amount.digits) else ","
    return float(plain(amount.digits, mark))


def plain(digits: str, mark: str) -> str:
    # Fortran writes its exponents with a D.
    return re.sub(rf"[^\d{mark}de+-]", "", digits.lower()).replace(",", ".").replace("d", "e")


def shown_mark(numbers: Iterable[str]) -> str | None:
    """From the first that is a number under only one mark."""
    fits = ([mark for mark, form in SPELLINGS.items() if form.fullmatch(k)] for k in numbers)
    return next((marks[0] for marks in fits if len(marks) == 1), None)


def _is_plain(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in SPELLINGS.values())
