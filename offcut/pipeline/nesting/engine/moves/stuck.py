"""Layouts whose overlap would not go away. Those that came closest are shaken and tried again."""

from collections.abc import Sequence

from numpy.random import Generator

from offcut.model.geometry import Box
from offcut.pipeline.nesting.engine.kernels.records import Records
from offcut.pipeline.nesting.engine.moves.perturbation import swap_large
from offcut.pipeline.nesting.engine.moves.sections import move_section
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue

_MOST_KEPT = 30
_RANK_SPREAD = 0.15
"""Layouts are taken up by rank, from a half-normal distribution this wide."""
_SECTIONS = 0.45
"""The share of perturbations that move a section. The others swap two parts."""


class StuckLayouts:
    def __init__(self, catalogue: Catalogue, random: Generator) -> None:
        self._catalogue, self._random = catalogue, random
        self._closest: list[tuple[Records, float]] = []

    def __bool__(self) -> bool:
        return bool(self._closest)

    def add(self, pieces: Records, loss: float) -> None:
        self._closest = sorted([*self._closest, (pieces, loss)], key=lambda entry: entry[1])[:_MOST_KEPT]

    def clear(self) -> None:
        self._closest = []

    def perturbed(self, rooms: Sequence[Box]) -> Records:
        """A new start, for sheets with these rooms."""
        random, count = self._random, len(self._closest)
        pieces = self._closest[min(int(abs(random.normal(0, _RANK_SPREAD)) * count), count - 1)][0].copy()
        if random.random() < _SECTIONS:
            sheet = random.choice(pieces["sheet"])
            on_sheet = pieces["sheet"] == sheet
            if (moved := move_section(self._catalogue, rooms[sheet], pieces[on_sheet], random)) is not None:
                pieces[on_sheet] = moved
                return pieces
        return swap_large(self._catalogue, pieces, random)
