"""Sliding a piece downhill, to where it overlaps least.

Descent treats each side that the piece has run into as a straight wall. The least loss among
straight walls lies on one wall or where two meet, so it jumps there, looks again, and repeats.
It ends in exact contact with its neighbours, which is what tight and exact fits need.
"""

import math

import numpy as np

from offcut.pipeline.geometry.bits import take_lowest, words_for
from offcut.pipeline.nesting.engine.kernels.neighbours import (
    Limits,
    boxes_overlap,
    clamp,
    fits,
    others,
    room,
    sets_for,
)
from offcut.pipeline.nesting.engine.kernels.nofit import penetration
from offcut.pipeline.nesting.engine.kernels.records import Board, Place, Record, Tables
from offcut.pipeline.solving.compiling import inlined, subroutine

_REACH = 0.8
"""Of one step, in sizes of the part."""
_MOST_STEPS = 4
_SAME_SIDE = 0.8
"""The cosine between two walls of one neighbour that count as the same."""
_DISTANCE_COST = 0.001
MOST_WALLS = 10
_EDGE = -1
"""The piece of a wall that is the sheet's margin."""


@inlined
def _add_wall(
    board: Board, piece: int, normal_x: float, normal_y: float, offset: float, weight: float
) -> None:
    """Remember a wall, in place of an earlier view of the same side."""
    state = board.state[0]
    position = 0
    while position < state.walls:
        wall = board.walls[position]
        if wall.piece == piece and wall.normal_x * normal_x + wall.normal_y * normal_y > _SAME_SIDE:
            break
        position += 1
    if position < MOST_WALLS:
        wall = board.walls[position]
        wall.piece, wall.normal_x, wall.normal_y = piece, normal_x, normal_y
        wall.offset, wall.weight = offset, weight
        state.walls = max(state.walls, position + 1)


@inlined
def loss_at(board: Board, tables: Tables, number: int, place: Place, limit: float, noting: bool) -> float:
    """The weighted overlap of a piece at `place`, counted only until past `limit`.

    With `noting`, the sides that it runs into become walls, and each overlap bears the fixed charge.
    A raw sample is spared that, since it would punish the snug places, which touch many pieces.
    """
    form_number, sheet, x, y = place
    state, cache, form = board.state[0], tables.cache[0], tables.forms[np.uint64(form_number)]
    min_quality = board.kinds[board.pieces[number].kind].min_quality
    sets = sets_for(board, form, x, y, sheet)
    loss: float = 0.0
    cache.work += 1
    for word in range(words_for(state.pieces)):
        bits = others(board, sets, word, number)
        while bits:
            index, bits = take_lowest(bits, word)
            other = board.pieces[np.uint64(index)]
            if other.quality >= min_quality or not boxes_overlap(other, form, x, y, cache.tolerance):
                continue
            cache.work += 1
            depth, normal_x, normal_y, gap = penetration(
                tables, other.form, form_number, x - other.x, y - other.y
            )
            if depth > 0:
                weight = max(board.weights[np.uint64(number), np.uint64(index)], state.base_weight)
                weight *= tables.forms[np.uint64(other.form)].shape_penalty
                loss += weight * depth
                if noting:
                    loss += weight * state.fixed_charge
                    _add_wall(board, index, normal_x, normal_y, normal_x * x + normal_y * y + gap, weight)
                if loss > limit:
                    return float(loss)
    return loss


@inlined
def _loss_among_walls(board: Board, x: float, y: float, tolerance: float) -> float:
    state = board.state[0]
    loss = 0.0
    for position in range(state.walls):
        wall = board.walls[position]
        depth = wall.offset - wall.normal_x * x - wall.normal_y * y
        loss += wall.weight * (depth + state.fixed_charge) if depth > tolerance else 0.0
    return loss


@inlined
def _best_among_walls(
    board: Board, x: float, y: float, reach: float, tolerance: float
) -> tuple[float, float, float]:
    """The loss and place of the best point within `reach` that lies on one wall or two."""
    state = board.state[0]
    best, best_x, best_y = math.inf, x, y
    # Of equally good points the nearest is the surest, since walls are straight only nearby.
    distance_cost = _DISTANCE_COST * state.base_weight
    for first in range(state.walls):
        wall = board.walls[first]
        depth = wall.offset - wall.normal_x * x - wall.normal_y * y
        foot_x, foot_y = x + depth * wall.normal_x, y + depth * wall.normal_y
        for second in range(first + 1):
            slide = 0.0
            if second < first:
                other = board.walls[second]
                sine = other.normal_y * wall.normal_x - other.normal_x * wall.normal_y
                slide = (other.offset - other.normal_x * foot_x - other.normal_y * foot_y) / sine
            distance = abs(depth) + abs(slide)
            if distance < reach:
                point_x, point_y = foot_x - slide * wall.normal_y, foot_y + slide * wall.normal_x
                loss = _loss_among_walls(board, point_x, point_y, tolerance) + distance_cost * distance
                if loss < best:
                    best, best_x, best_y = loss, point_x, point_y
    return best, best_x, best_y


@inlined
def _keep_within(board: Board, limits: Limits, x: float, y: float) -> tuple[float, float]:
    """The nearest point within the margins. Those that it touches become walls."""
    if x <= limits[0]:
        _add_wall(board, _EDGE, 1.0, 0.0, limits[0], math.inf)
    if x >= limits[1]:
        _add_wall(board, _EDGE, -1.0, 0.0, -limits[1], math.inf)
    if y <= limits[2]:
        _add_wall(board, _EDGE, 0.0, 1.0, limits[2], math.inf)
    if y >= limits[3]:
        _add_wall(board, _EDGE, 0.0, -1.0, -limits[3], math.inf)
    return clamp(limits, x, y)


@subroutine
def descend(board: Board, tables: Tables, number: int, sample: Record, rival: float) -> None:
    """Move `sample` downhill and set its loss, for as long as it may beat the `rival` loss."""
    state, tolerance = board.state[0], tables.cache[0].tolerance
    limits = room(board, tables.forms[sample.form], sample.sheet)
    sample.loss = math.inf
    if not fits(limits, tolerance):
        return
    reach = _REACH * board.kinds[board.pieces[number].kind].size
    state.walls = 0
    x, y = sample.x, sample.y
    for step in range(_MOST_STEPS + 1):
        x, y = _keep_within(board, limits, x, y)
        loss = loss_at(board, tables, number, (sample.form, sample.sheet, x, y), math.inf, True)
        if loss < sample.loss:
            sample.x, sample.y, sample.loss = x, y, loss
        if loss == 0 or step == _MOST_STEPS:
            return
        tables.cache[0].work += state.walls
        predicted, next_x, next_y = _best_among_walls(board, sample.x, sample.y, reach, tolerance)
        if predicted >= min(sample.loss, rival) or abs(next_x - x) + abs(next_y - y) < tolerance:
            return
        x, y = next_x, next_y
