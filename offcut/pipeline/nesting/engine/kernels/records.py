"""The vocabulary of the engine, as the records that its kernels work on.

A *figure* is a part's polygon, grown by half the spacing, at one angle; or an obstacle's polygon.
A *form* is a figure after 0 to 3 quarter turns, numbered 4 x figure + quarter turns.
A *kind* is a type of part, and its *orientations* are the forms that it may take.
Its *square* orientations, which lie along the sheet's axes, come first. The others are *slanted*.
A *piece* is a form standing somewhere on a *sheet*: a copy of a part, or an obstacle.
A *board* holds the pieces of a few sheets, which share one coordinate system.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from offcut.pipeline.geometry.arrays import Integers, Reals
from offcut.pipeline.geometry.bits import Bits

Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
Place: TypeAlias = tuple[int, int, float, float]
"""Form, sheet, x and y."""

OBSTACLE = -1
"""The kind of a piece that never moves."""
SOLID = -(2**30)
"""The quality of a piece that no part may cover."""
FLAWLESS = 2**30
"""The least quality of a part that may cover no zone."""

NO_FORM = -1
"""The form of a sample that is empty."""

NO_TURNS, COARSE_TURNS, FINE_TURNS = range(3)
"""The steps by which an overlapping piece may turn where it stands."""

BINS = 128
"""Along each axis of the neighbour index."""
MOST_SPANS = 32
"""In one row of a no-fit table. More are merged, which errs on the safe side."""

_BOX = [("left", "f8"), ("bottom", "f8"), ("right", "f8"), ("top", "f8")]


def _record(*fields: tuple[str, str]) -> np.dtype[Any]:
    return np.dtype(list(fields), align=True)


FORM = _record(
    *_BOX,
    # The box of the part itself, not grown, which must lie within the sheet's margins.
    *[(f"true_{side}", number) for side, number in _BOX],
    ("shape_penalty", "f8"),  # grows with its convex hull's area, and is about 1 for a typical part
    ("bands", "i8"),
    ("first_chain", "i8"),
    ("last_chain", "i8"),
    # The same part turned a little either way, or this form itself where it may not turn.
    ("next_coarse", "i4"),
    ("previous_coarse", "i4"),
    ("next_fine", "i4"),
    ("previous_fine", "i4"),
)
CHAIN = _record(("first_band", "i8"), ("bands", "i8"), ("first_node", "i8"))
KIND = _record(
    ("first_orientation", "i8"),
    ("orientations", "i8"),
    ("square_orientations", "i8"),
    ("min_quality", "i8"),
    ("size", "f8"),
)
SHEET = _record(*_BOX)
PIECE = _record(
    ("x", "f8"), ("y", "f8"), *_BOX, ("form", "i8"), ("sheet", "i8"), ("kind", "i8"), ("quality", "i8")
)

# Forbidden offsets along one row of a table: from `low` to `high` at the row's foot, changing linearly.
SPAN = _record(("low", "f4"), ("low_change", "f4"), ("high", "f4"), ("high_change", "f4"))
# Where the two tables of a pair of figures hold the offset zero, as a fractional index of `spans`.
SLOT = _record(("key", "i8"), ("row_zero", "f8"), ("column_zero", "f8"))
CACHE = _record(
    ("bands_per_mm", "f8"), ("tolerance", "f8"), ("spans_used", "i8"), ("slots_used", "i8"), ("work", "i8")
)

# A place that a piece might take, and what it would cost.
SAMPLE = _record(("x", "f8"), ("y", "f8"), ("loss", "f8"), ("form", "i8"), ("sheet", "i8"))
# A straight wall: the point p is in the clear where normal . p >= offset.
WALL = _record(("normal_x", "f8"), ("normal_y", "f8"), ("offset", "f8"), ("weight", "f8"), ("piece", "i8"))
OVERLAP = _record(("first", "i8"), ("second", "i8"), ("loss", "f8"))
STATE = _record(
    ("pieces", "i8"),
    ("sheets", "i8"),
    ("bins_per_x", "f8"),
    ("bins_per_y", "f8"),
    ("origin_x", "f8"),
    ("origin_y", "f8"),
    ("fixed_charge", "f8"),  # added to each overlap's depth, so that few deep ones beat many shallow
    ("random", "u8"),
    ("turns", "i8"),
    ("slants", "?"),  # samples are drawn from slanted orientations too
    ("walls", "i8"),
    ("queued", "i8"),
    ("jumps", "i8"),
    ("base_weight", "f8"),
    ("top_weight", "f8"),
    ("best_loss", "f8"),
    ("loss_at_return", "f8"),
    ("idle_rounds", "i8"),
)


def new_pieces(kinds: Sequence[int], forms: Sequence[int], places: Sequence[complex]) -> Records:
    """Parts on the first sheet."""
    pieces = np.zeros(len(kinds), PIECE)
    pieces["kind"], pieces["form"], pieces["quality"] = kinds, forms, SOLID
    pieces["x"], pieces["y"] = np.real(places), np.imag(places)
    return pieces


NO_PIECES = new_pieces([], [], [])


class Tables(NamedTuple):
    """The forms, and a bounded cache of the no-fit tables of their pairs."""

    forms: Records
    chains: Records
    nodes: NDArray[np.float32]
    """Two rows: the left and the right end of each chain on each scan line."""
    slots: Records
    spans: Records
    cache: Records
    """One record."""
    reach: NDArray[np.float32]
    """Scratch: the least and the greatest forbidden offset of two chains, on each scan line."""
    draft: Records
    """Scratch: `MOST_SPANS` for each row of the table that is being built."""
    draft_counts: NDArray[np.int32]


class Board(NamedTuple):
    state: Records
    """One record."""
    kinds: Records
    orientations: Integers
    """The forms to sample from, kind after kind."""
    sheets: Records
    pieces: Records
    bit_sets: Bits
    """Of pieces: see `neighbours.py`."""
    weights: Reals
    """The penalty weight of each pair of pieces."""
    walls: Records
    samples: Records
    good_places: Records
    """For each kind, the best samples of late. Their losses are in base weights."""
    vacated: Records
    """A ring of the places that pieces have last jumped from."""
    usual_losses: Reals
    """For each kind, a running mean of the loss at the sampled places that it has moved to."""


class Tracker(NamedTuple):
    """What a separation remembers between rounds."""

    best: Records
    queue: Integers
    in_queue: NDArray[np.bool_]
    overlaps: Records
