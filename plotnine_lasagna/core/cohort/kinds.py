"""What the rows of a block are, and which kinds of row and axis a step can work on."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal


class Kind(Enum):
    """What a block shows. Each value says so in the words of a message."""

    SUBJECTS = "each row is a subject"
    PATTERNS = "a row is a pattern that several subjects share"
    MEDOIDS = "a row stands for a band of subjects"
    STACKS = "subjects have no rows"
    PROBABILITIES = "the plot shows probabilities, and subjects have no rows"
    FLOWS = "subjects have no rows of their own"
    LAZY_BANDS = "a lazy table's subjects share their rows"
    LAZY_STACKS = "a lazy table gives only counts of subjects"


TimeAxis = Literal["time", "spent", "sorted"]

# A row is one subject's trajectory, though it may stand for others too.
WHOLE_ROWS = frozenset({Kind.SUBJECTS, Kind.PATTERNS, Kind.MEDOIDS})
LAZY = frozenset({Kind.LAZY_BANDS, Kind.LAZY_STACKS})
IN_MEMORY = frozenset(Kind) - LAZY
ANY_AXIS: frozenset[TimeAxis] = frozenset({"time", "spent", "sorted"})
TIME: frozenset[TimeAxis] = frozenset({"time"})


@dataclass(frozen=True)
class Takes:
    """What a stat, a side geom or a table can work on. `Panel.require` checks it."""

    kinds: frozenset[Kind] = WHOLE_ROWS
    axes: frozenset[TimeAxis] = ANY_AXIS
    can_come_first: bool = False  # it would work if it were put before the step that is in its way


ANYTHING = Takes(frozenset(Kind))
