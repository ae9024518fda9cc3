"""When to turn from passing messages to searching, and for how long."""

from fractions import Fraction

_LEAST_EFFORT = 100_000  # a tenth of a second, which no one minds
_EFFORT_A_SLACK_NODE = 3000  # about what the search around it takes
_LATELY = 1.4  # the factor by which the messages' effort has grown
# Shares of the gap that are left after that.
_SLOW, _CRAWLING, _STALLED = Fraction(1, 2), Fraction(3, 4), Fraction(9, 10)
_FEW_ROUNDS = 5  # in which a gap that stands still does not yet mean that the messages have stalled


class Schedule:
    """A search gets about as much effort as the messages have had, or ever more once they stall."""

    def __init__(self) -> None:
        self._gaps: list[tuple[float, Fraction]] = []
        self._searched_at, self._last_effort = 0.0, 0.0
        self.is_crawling = (
            False  # whether the gap has lately shrunk so little that a heuristic may pay
        )

    def effort_for(self, spent: float, gap: Fraction, slack_nodes: int) -> float:
        """Given what the messages have spent and what they leave. It is 0 if they should go on."""
        before = [old for effort, old in self._gaps if effort * _LATELY <= spent][-1:]
        self._gaps.append((spent, gap))
        needed, effort = slack_nodes * _EFFORT_A_SLACK_NODE, max(spent, _LEAST_EFFORT)
        is_slow = bool(before) and gap >= _SLOW * before[0]
        self.is_crawling = bool(before) and gap >= _CRAWLING * before[0]
        if spent < self._searched_at * _LATELY:
            return 0
        if is_slow and gap >= _STALLED * before[0] and len(self._gaps) > _FEW_ROUNDS:
            effort = max(effort, 3 * self._last_effort)
        elif needed > (spent if is_slow else spent / 4):
            return 0
        self._searched_at, self._last_effort = spent, effort
        return effort
