"""Moving a whole section of a layout, so that what fits well inside it is kept and only its rim is broken.

    +-----+---------+---+        turned:   | c b a |, and upside down
    |     | a  b  c |   |        rolled:   | c a b |
    +-----+---------+---+

Points and boxes' corners are rows of x and y.
"""

import numpy as np
from numpy.random import Generator

from offcut.model.geometry import Box
from offcut.pipeline.geometry.arrays import Reals
from offcut.pipeline.nesting.engine.kernels.records import Records
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue

_DRAWS = 12
"""Of so many rims or seams, the one that runs through the least material is taken."""
_HALF_SIDES, _TO_MARGIN = (0.8, 2.0), 0.5
"""In sizes of a typical part. A side that comes nearer to the margin than the latter goes all the way."""
_WHOLE_WAY = 0.25
"""The chance that it does so anyway."""
_ROLLING = 0.3


def move_section(catalogue: Catalogue, room: Box, pieces: Records, random: Generator) -> Records | None:
    """The pieces of one sheet with a section turned by half a turn or rolled, if one is found."""
    forms, places = catalogue.forms[pieces["form"]], np.column_stack([pieces["x"], pieces["y"]])
    lows = places + np.column_stack([forms["left"], forms["bottom"]])
    highs = places + np.column_stack([forms["right"], forms["top"]])
    middles, areas = (lows + highs) / 2, catalogue.areas[pieces["kind"]]

    starts, ends, rims = _draw_sections(room, middles, catalogue.size, random)
    members = ((middles >= starts[:, None]) & (middles <= ends[:, None])).all(axis=2)
    counts = members.sum(axis=1)
    if not len(proper := np.flatnonzero((counts > 1) & (counts < len(pieces) - 1) & (rims > 0))[:_DRAWS]):
        return None
    within = np.minimum(highs, ends[proper, None]) - np.maximum(lows, starts[proper, None])
    astray = np.abs(np.clip(within / (highs - lows), 0, 1).prod(axis=2) - members[proper])
    chosen = proper[(astray @ areas / rims[proper]).argmin()]
    start, end, inside = starts[chosen], ends[chosen], members[chosen]

    pieces, turned = pieces.copy(), catalogue.half_turns[pieces["form"][inside]]
    if (
        random.random() < _ROLLING
        or areas[inside] @ (turned == pieces["form"][inside]) > areas[inside].sum() / 2
    ):
        axis = int(random.random() * (end - start).sum() > (end - start)[0])
        seam = _seam(start[axis], end[axis], lows[inside, axis], highs[inside, axis], areas[inside], random)
        places[inside, axis] += np.where(middles[inside, axis] < seam, end[axis], start[axis]) - seam
    else:
        places[inside], pieces["form"][inside] = start + end - places[inside], turned
    pieces["x"], pieces["y"] = places.T
    return pieces


def _draw_sections(room: Box, middles: Reals, size: float, random: Generator) -> tuple[Reals, Reals, Reals]:
    """Boxes about random pieces: their starts, their ends, and the length of rim that is not on a margin."""
    shape, first, last = (3 * _DRAWS, 2), np.array(room[:2]), np.array(room[2:])
    centres = middles[random.integers(len(middles), size=shape[0])] + random.normal(0, size / 2, shape)
    halves = size * random.uniform(*_HALF_SIDES, shape)
    starts, ends = centres - halves, centres + halves
    from_margin = (random.random(shape) < _WHOLE_WAY) | (starts < first + _TO_MARGIN * size)
    to_margin = (random.random(shape) < _WHOLE_WAY) | (ends > last - _TO_MARGIN * size)
    starts, ends = np.where(from_margin, first, starts), np.where(to_margin, last, ends)
    return starts, ends, ((2 - from_margin.astype(int) - to_margin) * (ends - starts)[:, ::-1]).sum(axis=1)


def _seam(start: float, end: float, lows: Reals, highs: Reals, areas: Reals, random: Generator) -> float:
    """Where to part a section along one axis."""
    seams = start + (end - start) * random.uniform(0.2, 0.8, (_DRAWS, 1))
    astray = np.maximum(np.minimum(seams - lows, highs - seams), 0) / (highs - lows)
    return float(seams[(astray @ areas).argmin(), 0])
