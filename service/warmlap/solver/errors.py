"""What the solver raises."""

from collections.abc import Iterable, Sequence

_MOST_NAMED = 6


class InvalidCostError(ValueError):
    """The costs cannot be solved as they are. The message names the place."""


class InfeasibleError(ValueError):
    """The smaller side cannot be matched in full.

    `rows` and `cols` show why: the longer of the two can only pair with the shorter.
    """

    def __init__(self, rows: Iterable[int], cols: Iterable[int]) -> None:
        self.rows, self.cols = sorted(rows), sorted(cols)
        advice = "pass partial=True to match as many as possible"
        super().__init__(f"{describe_blockage(self.rows, self.cols)}; {advice}")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.rows, self.cols), {"args": self.args}


class VerificationError(ValueError):
    """A result is not proven optimal for the costs that it was checked against."""


def describe_blockage(rows: Sequence[object], cols: Sequence[object]) -> str:
    sides = [("row", rows), ("column", cols)]
    (noun, needy), (other_noun, scarce) = sides if len(rows) > len(cols) else sides[::-1]
    if not scarce:
        return f"{_name_all(noun, needy)} has no allowed {other_noun}"
    return f"{_name_all(noun, needy)} can only take {_name_all(other_noun, scarce)}"


def _name_all(noun: str, members: Sequence[object]) -> str:
    names = [str(member) for member in members[:_MOST_NAMED]]
    if len(members) == 1:
        return f"{noun} {names[0]}"
    if len(members) > _MOST_NAMED:
        names.append(f"{len(members) - _MOST_NAMED} more")
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"
