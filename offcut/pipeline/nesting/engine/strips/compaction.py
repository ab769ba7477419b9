"""Sliding all parts at once, by linear programming on their polygons (after Li and Milenkovic).

The search moves one part at a time and keeps to its tables, which leaves hairline gaps. Here each
*contact* is a corner of one piece that could run into an edge of another: it must stay in front of
that edge's line. Since parts move in straight lines and only a short way, no other overlap can arise.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from offcut.pipeline.geometry.arrays import Edges, Integers, Points, Reals
from offcut.pipeline.nesting.engine.kernels.records import OBSTACLE, PIECE, Records
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue, Stock
from offcut.pipeline.solving.highs import Solver, Status

MOST_COMPACTED = 400
_STEP = 0.01
"""How far a part may slide along each axis in one round, as a share of a typical part's size."""
_MOST_ROUNDS = 12
_PARALLEL = 1e-9
_SAME_CORNER, _SAME_RING = 1e-8, 1e-6
_DRIFT = 1e-3
"""All parts are drawn gently to the left, which opens gaps for the next round."""


class _Contacts(NamedTuple):
    """For a moving form about a fixed one: the lines of offsets at which a corner lies on an edge."""

    starts: Points
    directions: Points
    lengths: Reals


class _Limits(NamedTuple):
    """normal . (shift of moving - shift of fixed) >= -gap"""

    fixed: Integers
    moving: Integers
    normals: Points
    gaps: Reals


def compact(catalogue: Catalogue, stock: Stock, pieces: Records, may_go_on: Callable[[], bool]) -> Records:
    """The pieces of one sheet, slid together in rounds for as long as that shortens it."""
    compactor = _Compactor(catalogue, stock)
    for _ in range(_MOST_ROUNDS):
        if not may_go_on():
            break
        slid = compactor.slide(pieces)
        if catalogue.right_ends(slid).max() > catalogue.right_ends(pieces).max() - 10 * catalogue.tolerance:
            break
        pieces = slid
    return pieces


class _Compactor:
    def __init__(self, catalogue: Catalogue, stock: Stock) -> None:
        self.catalogue, self.stock = catalogue, stock
        self.step = _STEP * catalogue.size
        self.contacts = cache(lambda fixed, moving: _contacts(self._edges(fixed), self._edges(moving)))

    def slide(self, pieces: Records) -> Records:
        limits = self._limits(np.concatenate([pieces, self.stock.obstacles], dtype=PIECE))
        shifts = self._solve(pieces, limits)
        slid = pieces.copy()
        slid["x"] += shifts[:, 0]
        slid["y"] += shifts[:, 1]
        return slid

    def _edges(self, form: int) -> Edges:
        """Without those between two copies of a corner, whose chance direction would hide the corner."""
        edges = self.catalogue.edges(form)
        kept: Edges = edges[np.abs(edges[:, 1] - edges[:, 0]) > _SAME_CORNER]
        return kept

    def _limits(self, pieces: Records) -> _Limits:
        forms, places = self.catalogue.forms[pieces["form"]], pieces["x"] + 1j * pieces["y"]
        x, y, step = places.real, places.imag, self.step
        boxes = shapely.box(
            x + forms["left"] - step,
            y + forms["bottom"] - step,
            x + forms["right"] + step,
            y + forms["top"] + step,
        )
        fixed, moving = shapely.STRtree(boxes).query(boxes)
        is_part = pieces["kind"] != OBSTACLE
        demands = np.where(
            is_part, self.catalogue.kinds["min_quality"][pieces["kind"]], np.iinfo(np.int32).min
        )
        barred = (pieces["quality"][fixed] < demands[moving]) | (pieces["quality"][moving] < demands[fixed])
        fixed, moving = fixed[barred & (fixed != moving)], moving[barred & (fixed != moving)]
        found = [
            self.contacts(*forms) for forms in zip(pieces["form"][fixed], pieces["form"][moving], strict=True)
        ]
        if not found:
            return _Limits(fixed, moving, places[:0], x[:0])
        pair = np.repeat(np.arange(len(found)), [len(contacts.starts) for contacts in found])
        starts, directions, lengths = map(np.concatenate, zip(*found, strict=True))
        # Along the edge, and to its left, which is inside.
        local = ((places[moving] - places[fixed])[pair] - starts) / directions
        near = np.abs(local - np.clip(local.real, 0, lengths)) < 2 * np.sqrt(2) * step
        kept = near & (local.imag < 3 * self.catalogue.tolerance)
        return _Limits(
            fixed[pair[kept]], moving[pair[kept]], -1j * directions[kept], np.maximum(-local.imag[kept], 0)
        )

    def _solve(self, pieces: Records, limits: _Limits) -> Reals:
        """Each part's shift in x and y. The last variable is the shift of the right end."""
        count, room, forms = len(pieces), self.stock.room, self.catalogue.forms[pieces["form"]]
        ends = self.catalogue.right_ends(pieces)
        least = np.column_stack(
            [room.left - pieces["x"] - forms["true_left"], room.bottom - pieces["y"] - forms["true_bottom"]]
        )
        most = np.column_stack([room.right - ends, room.top - pieces["y"] - forms["true_top"]])
        solver = Solver()
        solver.addVars(2 * count, np.clip(least, -self.step, 0).ravel(), np.clip(most, 0, self.step).ravel())
        solver.addVar(-self.step, 0)
        costs = np.append(np.tile([_DRIFT / count, 0], count), 1)
        solver.changeColsCost(len(costs), np.arange(len(costs)), costs)

        def add_rows(lower: Records, columns: list[Records], factors: list[Records], used: Records) -> None:
            starts = np.cumsum(used.sum(axis=1)) - used.sum(axis=1)
            entries = np.column_stack(columns)[used], np.column_stack(factors)[used]
            solver.addRows(len(lower), lower, np.full(len(lower), np.inf), used.sum(), starts, *entries)

        ones = np.ones(count)
        add_rows(
            ends - ends.max(),
            [2 * np.arange(count), np.full(count, 2 * count)],
            [-ones, ones],
            np.ones((count, 2), bool),
        )
        fixed, moving, normals, gaps = limits
        add_rows(
            -gaps,
            [2 * moving, 2 * moving + 1, 2 * fixed, 2 * fixed + 1],
            [normals.real, normals.imag, -normals.real, -normals.imag],
            np.column_stack([moving, moving, fixed, fixed]) < count,
        )
        if solver.run() != Status.kOptimal:
            return np.zeros((count, 2))
        return np.array(solver.getSolution().col_value[:-1]).reshape(count, 2)


def _contacts(fixed: Edges, moving: Edges) -> _Contacts:
    """Each edge of `fixed`, with the corners of `moving` that can touch it and not cut into it."""
    leaving = moving[:, 1] - moving[:, 0]
    arriving = leaving[_previous_edges(moving)]
    bend = np.angle(leaving / arriving)
    corners = np.flatnonzero(bend > -_PARALLEL)
    along = fixed[:, 1] - fixed[:, 0]
    order = np.argsort(np.angle(-along))
    headings = np.concatenate([np.angle(-along[order]) + turns * 2 * np.pi for turns in (-1, 0, 1)])
    first = np.searchsorted(headings, np.angle(arriving[corners]) - _PARALLEL)
    counts = (
        np.searchsorted(headings, np.angle(arriving[corners]) + bend[corners] + _PARALLEL, side="right")
        - first
    )
    positions = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    edges, corners = order[positions % len(order)], np.repeat(corners, counts)
    lengths = np.abs(along[edges])
    return _Contacts(fixed[edges, 0] - moving[corners, 0], along[edges] / lengths, lengths)


def _previous_edges(edges: Edges) -> Integers:
    previous = np.arange(len(edges)) - 1
    ring_starts = np.flatnonzero((np.abs(edges[:, 0] - edges[previous, 1]) > _SAME_RING) | (previous < 0))
    previous[ring_starts] = np.append(ring_starts[1:], len(edges)) - 1
    return previous
