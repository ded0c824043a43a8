"""What a workbook's number formats add to a number: a date, a time, a percentage or a unit."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element

from warmlap.cli.files.spelling import UNITS

# A workbook does not spell these formats out. Those from 27 up are East Asian or Thai.
_BUILT_IN = {
    str(number): code
    for code, numbers in {
        "y": [
            *range(14, 18),
            22,
            *range(27, 32),
            34,
            35,
            36,
            *range(50, 59),
            71,
            72,
            73,
            74,
            77,
            81,
        ],
        "h": [*range(18, 22), 32, 33, 45, 46, 47, 75, 76, 78, 79, 80],
        "%": [9, 10, 67, 68],
    }.items()
    for number in numbers
}
_MINUTES_A_DAY = 1440


def read(styles: Element, starts_in_1904: bool) -> dict[str | None, Callable[[str], str]]:
    epoch = datetime(1904, 1, 1) if starts_in_1904 else datetime(1899, 12, 30)
    codes = _BUILT_IN | {
        k.get("numFmtId", ""): k.get("formatCode", "") for k in styles.iterfind("{*}numFmts/*")
    }
    spellers = {number: _speller(code.lower(), epoch) for number, code in codes.items()}
    found = [spellers.get(each.get("numFmtId", "")) for each in styles.iterfind("{*}cellXfs/*")]
    named = [(None, found[0] if found else None), *((str(k), each) for k, each in enumerate(found))]
    return {style: speller for style, speller in named if speller}


def number_in(text: str) -> float:
    with suppress(ValueError):
        if abs(number := float(text)) < 1e300:
            return number
    raise ValueError(f"it is not a sound .xlsx workbook: {text!r:.40} should be a number")


def _speller(code: str, epoch: datetime) -> Callable[[str], str] | None:
    shown = re.sub(r'"[^"]*"|\\.|_.|\[(?![hms]+\])[^\]]*\]|general|e[+-]', "", code)
    if "%" in shown:
        return lambda value: f"{100 * number_in(value):.15g}%"
    if re.search("[dy]", shown):
        return partial(_as_a_date, epoch)
    if re.search("[hs]", shown):
        return _as_a_time
    units = re.findall(r'\[\$([^\]-]+)|"\s*([^"\s]+)\s*"|([€$£¥])', code.partition(";")[0])
    unit = next((k for k in map("".join, units) if k in UNITS), None)
    return (lambda value: f"{value} {unit}") if unit else None


def _as_a_date(epoch: datetime, value: str) -> str:
    try:
        moment = epoch + timedelta(seconds=round(60 * _MINUTES_A_DAY * number_in(value)))
    except OverflowError:
        return "a date"
    return moment.isoformat(" ", "seconds" if moment.second else "minutes").removesuffix(" 00:00")


def _as_a_time(value: str) -> str:
    """In hours and minutes, which reads as a label, and counts as minutes."""
    minutes = round(_MINUTES_A_DAY * number_in(value), 9)
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' * (minutes < 0)}{hours:02.0f}:{rest:012.9f}".rstrip("0").removesuffix(".")
