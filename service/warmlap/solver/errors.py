"""What the solver raises."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

_Error = TypeVar("_Error", bound=Exception)

_MOST_NAMED = 6


class InvalidCostError(ValueError):
    """The costs cannot be solved as they are. The message names the place."""


class Shortage(NamedTuple):
    """With capacities: how many partners the short members need, and how many they can get."""

    are_rows_short: bool
    needed: int
    room: int


class InfeasibleError(ValueError):
    """The side with the smaller total capacity cannot be filled.

    `rows` and `cols` show why: those of that side can only pair with the others, which have too
    little room for them. With no capacities, the others are simply fewer.
    """

    def __init__(
        self, rows: Iterable[int], cols: Iterable[int], _shortage: Shortage | None = None
    ) -> None:
        self.rows, self.cols, self._shortage = sorted(rows), sorted(cols), _shortage
        advice = "pass partial=True to match as many as possible"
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
    if not scarce:
        return f"{_name_all(noun, needy)} has no allowed {other_noun}"
    blockage = f"{_name_all(noun, needy)} can only take {_name_all(other_noun, scarce)}"
    if not shortage:
        return blockage
    return f"{blockage}, with room for {shortage.room} of the {shortage.needed} pairs needed"


def _name_all(noun: str, members: Sequence[object]) -> str:
    names = [str(member) for member in members[:_MOST_NAMED]]
    if len(members) == 1:
        return f"{noun} {names[0]}"
    if len(members) > _MOST_NAMED:
        names.append(f"{len(members) - _MOST_NAMED} more")
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"
