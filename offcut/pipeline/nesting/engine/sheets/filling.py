"""Getting more value onto one sheet: by exchanges, by retrying the near misses, and by ruin and recreate."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from offcut.pipeline.geometry.arrays import Integers, Reals
from offcut.pipeline.nesting.engine.kernels.records import Records
from offcut.pipeline.nesting.engine.moves.exchange import exchange
from offcut.pipeline.nesting.engine.moves.perturbation import remove_few
from offcut.pipeline.nesting.engine.moves.ruin_and_recreate import ruin_and_recreate
from offcut.pipeline.nesting.engine.moves.stuck import StuckLayouts
from offcut.pipeline.nesting.engine.search.workers import Scored, Worker
from offcut.pipeline.nesting.engine.search.workspace import Effort
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue, Stock

_STARTS = ((16, 60), (32, 36), (64, 22), (100, 15))
"""A patience, and the failures in a row after which some parts are taken out for a new start.

Hasty tries suit a sheet that has little time. Each new start is more patient, up to the last of these.
"""
_RESTART_FROM_CURRENT = 0.3
"""The chance that a new start is made from the current layout, and not from the best."""
_FIRST_STEP, _LEAST_STEP, _MOST_STEP = 0.05, 0.001, 0.2
"""The area that an exchange may add, as a share of the sheet."""
_STEP_GROWTH, _STEP_DECAY = 1.5, 0.8
_FULLNESS, _RECREATING_SHARE = (0.86, 0.97), (0.03, 0.85)
"""Of the work. The fuller a sheet gets, the better its parts tile, and the more recreating pays."""
_TEMPERATURE = 0.01
"""A recreated layout may be worse by about this share of one part's value."""
_RETRYING_SHARE, _RETRYING_PATIENCE = 0.5, 120
"""Of the work since the last gain, once the hasty start is over: for exchanges that nearly fitted."""
_FORGETTING = 0.3
"""The chance that a new start drops them, lest one choice of parts that can never fit take all retries."""
_RANK_FACTOR = 1e3


def rounded(total: float) -> float:
    """So that the order of adding decides no comparison."""
    return float(f"{total:.12g}")


class Values:
    """What each kind is worth. Any amount of a higher rank outweighs all of a lower one."""

    def __init__(self, worth: Reals, priorities: Integers | None = None) -> None:
        self.worth = worth
        self.ranks = np.unique(
            np.zeros(len(worth)) if priorities is None else -priorities, return_inverse=True
        )[1]
        self.blended = worth * _RANK_FACTOR ** -np.minimum(self.ranks, 60.0)
        """One number that roughly follows both, for choosing what to try."""

    def total(self, counts: Integers) -> tuple[float, ...]:
        """Highest rank first."""
        return tuple(map(rounded, np.bincount(self.ranks, self.worth * counts)))


@dataclass
class Fill:
    catalogue: Catalogue
    stock: Stock
    available: Integers
    values: Values

    def measure(self, pieces: Records) -> Scored:
        return Scored(pieces, self.values.total(-self.catalogue.counts(pieces)))

    def __call__(self, worker: Worker) -> Iterator[None]:
        catalogue, stock, values = self.catalogue, self.stock, self.values.blended
        workspace, random = worker.workspace, worker.workspace.random
        supply = self.available * np.isfinite(catalogue.least_lengths(stock.room))
        known = current = worker.best
        step, failures = _FIRST_STEP, 0
        starts = chain(_STARTS, repeat(_STARTS[-1]))
        patience, most_failures = next(starts)
        began, recreating = workspace.work, 0
        stuck, gained_at, retrying = StuckLayouts(catalogue, random), began, 0
        while self._can_improve(worker.best, supply):
            if worker.best is not known:
                known, current, failures = worker.best, worker.best, 0
                stuck.clear()
                gained_at, retrying = workspace.work, 0
            if failures > most_failures:
                patience, most_failures = next(starts)
                if random.random() < _FORGETTING:
                    stuck.clear()
                start = current if random.random() < _RESTART_FROM_CURRENT else known
                current, failures = self.measure(remove_few(start.pieces, random)), 0
            if recreating < self._recreating_share(known) * (workspace.work - began):
                before = workspace.work
                recreated = self.measure(ruin_and_recreate(workspace, stock, current.pieces, supply, values))
                current = recreated if self._is_acceptable(recreated, current, random) else current
                recreating += workspace.work - before + 1
                yield from worker.charge()
            elif stuck and retrying < _RETRYING_SHARE * (workspace.work - gained_at):
                before = workspace.work
                current = (yield from self._retry(worker, stuck)) or current
                retrying += workspace.work - before + 1
            elif (pieces := exchange(catalogue, stock, current.pieces, supply, values, step, random)) is None:
                failures += 1
                yield from worker.charge()
            else:
                workspace.load([stock], pieces)
                if (yield from worker.separate(Effort(patience, slants=2 * failures > most_failures))):
                    current, failures = self.measure(workspace.separated()[0]), 0
                    step = min(step * _STEP_GROWTH, _MOST_STEP)
                else:
                    failures += 1
                    step = max(step * _STEP_DECAY, _LEAST_STEP)
                    if patience > _STARTS[0][0] and self.measure(pieces).score < known.score:
                        stuck.add(*workspace.separated())
            worker.best = min(worker.best, current, key=lambda filled: filled.score)

    def _retry(self, worker: Worker, stuck: StuckLayouts) -> Generator[None, None, Scored | None]:
        worker.workspace.load([self.stock], stuck.perturbed([self.stock.room]))
        if (yield from worker.separate(Effort(_RETRYING_PATIENCE))):
            return self.measure(worker.workspace.separated()[0])
        stuck.add(*worker.workspace.separated())
        return None

    def _can_improve(self, filled: Scored, supply: Integers) -> bool:
        counts, areas = self.catalogue.counts(filled.pieces), self.catalogue.areas
        wanted = supply > counts
        if np.count_nonzero(self.available) == 1:
            wanted &= areas * (counts + 1) <= self.stock.area * (1 + 1e-6)
        return bool(wanted.any())

    def _recreating_share(self, filled: Scored) -> float:
        fullness = self.catalogue.fullness(self.stock, filled.pieces)
        return float(np.interp(fullness, _FULLNESS, _RECREATING_SHARE))

    def _is_acceptable(self, new: Scored, old: Scored, random: np.random.Generator) -> bool:
        values = self.values.blended[old.pieces["kind"]]
        loss = values.sum() - self.values.blended[new.pieces["kind"]].sum()
        return bool(loss * len(values) <= random.exponential(_TEMPERATURE) * values.sum())
