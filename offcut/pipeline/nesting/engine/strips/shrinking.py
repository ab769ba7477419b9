"""Shortening the last of a few sheets: cut it, push the right side in, and remove the overlap.

Parts are free to move between the sheets, so shrinking the last one also empties it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from offcut.model.geometry import Box
from offcut.pipeline.nesting.engine.kernels.records import COARSE_TURNS, FINE_TURNS, NO_TURNS, Records
from offcut.pipeline.nesting.engine.moves.stuck import StuckLayouts
from offcut.pipeline.nesting.engine.search.workers import Scored, Worker
from offcut.pipeline.nesting.engine.search.workspace import Effort
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue, Stock

# Steps are shares of the length.
_FIRST_STEP, _LEAST_STEP = 0.02, 0.004
_FIRST_TINY_STEP, _LAST_TINY_STEP = 0.0006, 0.00002
_PATIENCE = 500
_COMPRESSING = Effort(patience=50, turns=FINE_TURNS)
_FEW_KINDS, _TURNING_FROM = 30, 0.75
"""Turns need new tables, so more kinds turn only from this share of the exploring, or at the least step."""
_SLANTING = 0.25
"""The share of tries on a stuck layout that sample slanted orientations."""
_USUAL_PIECES, _CROWDING = 40, 0.7
"""Overlap spreads slowly through a crowd, so large steps shrink with the number of pieces, to this power."""


@dataclass
class Shrink:
    catalogue: Catalogue
    stock: Sequence[Stock]

    def measure(self, pieces: Records) -> Scored:
        """The score is the used length of the last sheet's room; 0 once it is empty."""
        ends = self.catalogue.right_ends(pieces[self._on_last(pieces)])
        left = self.stock[-1].room.left
        return Scored(pieces, float(ends.max(initial=left)) - left)

    def explore(self, worker: Worker) -> Iterator[None]:
        """Take large steps, halving them on failure. At the least step, perturb what got stuck."""
        random, bound = worker.workspace.random, self._lower_bound(worker.best.pieces)
        step, crowding = _FIRST_STEP, min(2.0, (_USUAL_PIECES / len(worker.best.pieces)) ** _CROWDING)
        stuck = StuckLayouts(self.catalogue, random)
        turning = len(self.catalogue.parts) <= _FEW_KINDS
        while self._can_improve(known := worker.best, bound):
            length = self._shorter(known, step * crowding, bound)
            pieces = stuck.perturbed(self._rooms(length)) if stuck else self._pushed_in(known, length, random)
            turning = turning or step <= _LEAST_STEP or worker.progress >= _TURNING_FROM
            slants = bool(stuck) and self.catalogue.can_slant and random.random() < _SLANTING
            effort = Effort(_PATIENCE, COARSE_TURNS if turning else NO_TURNS, slants)
            yield from self._attempt(worker, pieces, length, effort)
            if worker.best is not known:
                stuck.clear()
            elif step > _LEAST_STEP:
                step = max(step / 2, _LEAST_STEP)
            else:
                stuck.add(*worker.workspace.separated())

    def compress(self, worker: Worker) -> Iterator[None]:
        """Take ever smaller steps from the best layout."""
        bound = self._lower_bound(worker.best.pieces)
        while self._can_improve(worker.best, bound):
            step = _FIRST_TINY_STEP * (_LAST_TINY_STEP / _FIRST_TINY_STEP) ** worker.progress
            length = self._shorter(worker.best, step, bound)
            pieces = self._pushed_in(worker.best, length, worker.workspace.random)
            yield from self._attempt(worker, pieces, length, _COMPRESSING)

    def _attempt(self, worker: Worker, pieces: Records, length: float, effort: Effort) -> Iterator[None]:
        worker.workspace.load(self.stock, pieces, self.stock[-1].room.left + length)
        if (yield from worker.separate(effort)):
            worker.best = self.measure(worker.workspace.separated()[0])

    def _rooms(self, length: float) -> list[Box]:
        *whole, last = (each.room for each in self.stock)
        return [*whole, last._replace(right=last.left + length)]

    def _lower_bound(self, pieces: Records) -> float:
        catalogue, room = self.catalogue, self.stock[-1].room
        area = catalogue.areas[pieces["kind"]].sum() - sum(each.area for each in self.stock[:-1])
        by_area = area / (room.width + catalogue.spacing) - catalogue.spacing
        by_part = catalogue.least_lengths(room)[pieces["kind"]].max() if len(self.stock) == 1 else 0.0
        return float(max(by_area, by_part, 0.0))

    def _can_improve(self, layout: Scored, bound: float) -> bool:
        return bool(layout.score > bound * (1 + 1e-4) + 4 * self.catalogue.tolerance)

    def _shorter(self, layout: Scored, step: float, bound: float) -> float:
        return float(max(layout.score - step * max(layout.score, self.catalogue.size), bound))

    def _on_last(self, pieces: Records) -> Records:
        on_last: Records = pieces["sheet"] == len(self.stock) - 1
        return on_last

    def _pushed_in(self, layout: Scored, length: float, random: np.random.Generator) -> Records:
        pieces = layout.pieces.copy()
        cut = self.stock[-1].room.left + random.random() * layout.score
        pieces["x"][self._on_last(pieces) & (pieces["x"] > cut)] -= layout.score - length
        return pieces
