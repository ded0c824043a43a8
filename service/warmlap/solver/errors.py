"""What the solver raises."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias, TypeVar

_Error = TypeVar("_Error", bound=Exception)

_MOST_NAMED = 6


# In the order of the proto's.
ShortageKind: TypeAlias = Literal["capacities", "repeats", "minimums", "amounts"]

_FILL = "pass partial=True to match as many as possible"
_ADVICE = {
    "capacities": _FILL,
    "repeats": f"a pair is made only once, so for amounts pass supply and demand, or {_FILL}",
    "minimums": "lower those minimums, or allow more pairs",
    "amounts": "pass partial=True to ship as much as possible",
}


class InvalidCostError(ValueError):
    """The costs cannot be solved as they are. The message names the place."""


class Shortage(NamedTuple):
    """How many partners, or how much, the short members need, and what they can get."""

    are_rows_short: bool
    needed: float
    room: float
    # "repeats" is one of capacities that would suffice if a pair could be made more than once.
    kind: ShortageKind = "capacities"


class InfeasibleError(ValueError):
    """The side with the smaller total capacity cannot be filled, or a minimum cannot be met.

    `rows` and `cols` show why: those of that side can only pair with the others, which have too
    little room for them. With no capacities, the others are simply fewer.
    """

    def __init__(
        self, rows: Iterable[int], cols: Iterable[int], _shortage: Shortage | None = None
    ) -> None:
        self.rows, self.cols, self._shortage = sorted(rows), sorted(cols), _shortage
        advice = _ADVICE[_shortage.kind if _shortage else "capacities"]
        super().__init__(f"{describe_blockage(self.rows, self.cols, _shortage)}; {advice}")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.rows, self.cols, self._shortage), {"args": self.args}


class VerificationError(ValueError):
    """A result is not proven optimal for the costs that it was checked against."""


def placed(error: _Error, place: str) -> _Error:
    """The same error, with a message that says which of several problems it is from."""
    error.args = (f"{place}: {error}",)
    return error


def describe_blockage(
    rows: Sequence[object], cols: Sequence[object], shortage: Shortage | None
) -> str:
    sides = [("row", rows), ("column", cols)]
    are_rows_short = shortage.are_rows_short if shortage else len(rows) > len(cols)
    (noun, needy), (other_noun, scarce) = sides if are_rows_short else sides[::-1]
    none = f"{'has' if len(needy) == 1 else 'have'} no allowed {other_noun}"
    choice = f"can only take {_name_all(other_noun, scarce)}" if scarce else none
    blockage = f"{_name_all(noun, needy)} {choice}"
    if shortage and shortage.kind in ("minimums", "amounts"):
        what = "the minimum of" if shortage.kind == "minimums" else "the amount of"
        missing = shortage.needed - shortage.room
        return f"{blockage}, which leaves {what} {shortage.needed:.15g} short by {missing:.15g}"
    if not shortage or not scarce:
        return blockage
    return f"{blockage}, with room for {shortage.room} of the {shortage.needed} pairs needed"


def _name_all(noun: str, members: Sequence[object]) -> str:
    names = [str(member) for member in members[:_MOST_NAMED]]
    if len(members) == 1:
        return f"{noun} {names[0]}"
    if len(members) > _MOST_NAMED:
        names.append(f"{len(members) - _MOST_NAMED} more")
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"
