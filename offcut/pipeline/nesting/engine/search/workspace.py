"""One worker's arrays, and the calls into the kernels that use them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offcut.model.geometry import Box
from offcut.pipeline.geometry.bits import WORD
from offcut.pipeline.nesting.engine.kernels import records
from offcut.pipeline.nesting.engine.kernels.descent import MOST_WALLS
from offcut.pipeline.nesting.engine.kernels.greedy import RIGHT, place_copies, slide
from offcut.pipeline.nesting.engine.kernels.neighbours import SETS_BEFORE_SHEETS
from offcut.pipeline.nesting.engine.kernels.records import Board, Records, Tables, Tracker
from offcut.pipeline.nesting.engine.kernels.sampling import GOOD_PLACES, SAMPLES, VACATED
from offcut.pipeline.nesting.engine.kernels.separation import separate
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue, SlicedForms, Stock

MOST_SHEETS = 8
"""On one board."""
MOST_SEPARATED = 2500
"""Pieces on a board that is separated, since every pair of them has a weight."""
_OVERLAPS_PER_PIECE = 16
_SPANS_PER_SLOT = 64
_SLOTS_PER_PAIR = 32
"""For each ordered pair of figures. A sparse hash table spares the processor wrong guesses."""
_FIXED_CHARGE = 0.015
"""As a share of a typical part's size."""


class Effort(NamedTuple):
    patience: int
    """Rounds without progress before a separation returns to its best state."""
    turns: int = records.COARSE_TURNS
    slants: bool = False
    """Whether a piece that goes elsewhere tries its slanted orientations too."""


class Workspace:
    _board: Board
    _tracker: Tracker

    def __init__(
        self, catalogue: Catalogue, sliced: SlicedForms, cache_bytes: int, seed: Sequence[int]
    ) -> None:
        self.catalogue = catalogue
        self.random = np.random.default_rng(seed)
        self._cache = np.zeros(1, records.CACHE)
        self._state = np.zeros(1, records.STATE)
        self._state["random"] = self.random.integers(2**63)
        self._state["fixed_charge"] = _FIXED_CHARGE * catalogue.size
        self._state["base_weight"] = 1.0
        self._fresh = True
        self._obstacles = 0
        self._make_room(WORD)
        self.tables = self._empty_tables(sliced, cache_bytes)

    @property
    def work(self) -> int:
        """Integers table look-ups and their like; the same on every machine."""
        return int(self._cache["work"][0])

    def load(self, stock: Sequence[Stock], pieces: Records, last_right: float | None = None) -> None:
        """Lay `pieces` out on `stock`. They may overlap. The last sheet may be cut short."""
        rooms = [each.room for each in stock]
        if last_right is not None:
            rooms[-1] = rooms[-1]._replace(right=last_right)
        self._obstacles = sum(len(each.obstacles) for each in stock)
        count = self._obstacles + len(pieces)
        self._reserve(count)
        start = 0
        for number, each in enumerate(stock):
            end = start + len(each.obstacles)
            self._board.sheets[number] = rooms[number]
            self._board.pieces[start:end] = each.obstacles
            self._board.pieces["sheet"][start:end] = number
            start = end
        self._board.pieces[start:count] = pieces
        self._tracker.best[:count] = self._board.pieces[:count]
        self._span_index(rooms)
        self._state["pieces"], self._state["sheets"] = count, len(stock)
        self._fresh = True

    def place(self, kind: int, copies: int) -> int:
        """Add up to `copies` to the one loaded sheet without overlap, and return how many found room."""
        self._reserve(self._count + copies)
        fresh, self._fresh = self._fresh, False
        return place_copies(self._board, self.tables, fresh, kind, copies)

    def place_at(self, kind: int, form: int, x: float, y: float) -> bool:
        """Add one piece just here, unless it would overlap."""
        self._reserve(self._count + 1)
        return self._slide((kind, form, x, y), RIGHT, keep=True) == 0

    def distance_to_clear(self, kind: int, form: int, x: float, y: float, heading: int) -> float:
        """How far a piece would have to go from here to overlap nothing. Margins do not count."""
        return self._slide((kind, form, x, y), heading, keep=False)

    def placed(self) -> Records:
        """The parts after `place`."""
        return self._board.pieces[self._obstacles : self._count].copy()

    def separate(self, effort: Effort, until: int) -> int:
        """Begin or go on removing overlap, until it is gone, stuck, or `work` reaches `until`."""
        if len(self._board.weights) < self._count:
            self._board = self._board._replace(weights=np.zeros((self._count + 32, self._count + 32)))
        fresh, self._fresh = self._fresh, False
        self._state["turns"], self._state["slants"] = effort.turns, effort.slants
        return separate(self._board, self.tables, self._tracker, fresh, effort.patience, until)

    def separated(self) -> tuple[Records, float]:
        """The parts at their least overlap so far, and that overlap."""
        return self._tracker.best[self._obstacles : self._count].copy(), float(self._state["best_loss"][0])

    @property
    def _count(self) -> int:
        return int(self._state["pieces"][0])

    def _slide(self, piece: tuple[int, int, float, float], heading: int, keep: bool) -> float:
        fresh, self._fresh = self._fresh, False
        return slide(self._board, self.tables, fresh, piece, heading, keep)

    def _span_index(self, rooms: Sequence[Box]) -> None:
        left, bottom = min(room.left for room in rooms), min(room.bottom for room in rooms)
        right, top = max(room.right for room in rooms), max(room.top for room in rooms)
        self._state["origin_x"], self._state["origin_y"] = left, bottom
        self._state["bins_per_x"] = records.BINS / max(right - left, self.catalogue.size)
        self._state["bins_per_y"] = records.BINS / max(top - bottom, self.catalogue.size)

    def _reserve(self, pieces: int) -> None:
        old = self._board
        if pieces > len(old.pieces):
            self._make_room(WORD * -(-pieces * 5 // (4 * WORD)))
            self._board.pieces[: len(old.pieces)] = old.pieces
            self._board.sheets[:] = old.sheets
            self._fresh = True

    def _make_room(self, pieces: int) -> None:
        self._board = Board(
            state=self._state,
            kinds=self.catalogue.kinds,
            orientations=np.concatenate(self.catalogue.orientations).astype(np.int64),
            sheets=np.zeros(MOST_SHEETS, records.SHEET),
            pieces=np.zeros(pieces, records.PIECE),
            bit_sets=np.zeros((SETS_BEFORE_SHEETS + MOST_SHEETS, pieces // WORD), np.int64),
            weights=np.zeros((0, 0)),
            walls=np.zeros(MOST_WALLS, records.WALL),
            samples=np.zeros(SAMPLES, records.SAMPLE),
            good_places=_no_samples(len(self.catalogue.kinds), GOOD_PLACES),
            vacated=_no_samples(VACATED),
            usual_losses=np.zeros(len(self.catalogue.kinds)),
        )
        self._tracker = Tracker(
            best=np.zeros(pieces, records.PIECE),
            queue=np.zeros(pieces, np.int64),
            in_queue=np.zeros(pieces, np.bool_),
            overlaps=np.zeros(_OVERLAPS_PER_PIECE * pieces, records.OVERLAP),
        )

    def _empty_tables(self, sliced: SlicedForms, cache_bytes: int) -> Tables:
        rows = 2 * int(sliced.forms["bands"].max()) + 2
        spans = max(cache_bytes // records.SPAN.itemsize, 4 * rows * (records.MOST_SPANS + 1))
        slots = min(spans // _SPANS_PER_SLOT, _SLOTS_PER_PAIR * len(self.catalogue.figures) ** 2)
        self._cache["bands_per_mm"] = 1 / sliced.band_height
        self._cache["tolerance"] = self.catalogue.tolerance
        return Tables(
            sliced.forms,
            sliced.chains,
            sliced.nodes,
            slots=np.zeros(1 << slots.bit_length(), records.SLOT),
            spans=np.empty(spans, records.SPAN),
            cache=self._cache,
            reach=np.zeros((2, rows), np.float32),
            draft=np.zeros((records.MOST_SPANS, rows), records.SPAN),
            draft_counts=np.zeros(rows, np.int32),
        )


def _no_samples(*shape: int) -> Records:
    samples = np.zeros(shape, records.SAMPLE)
    samples["form"], samples["loss"] = records.NO_FORM, np.inf
    return samples
