"""Removing overlap by guided local search, after Gardeyn et al. (sparrow) and Umetani and Murakami.

In each round every overlapping piece moves. Pairs that still overlap then weigh more, and all
others less, until it is cheaper for one of them to go elsewhere. Rather than lowering every other
weight, a round raises the base weight, below which no pair counts.
"""

import math

from offcut.pipeline.geometry.bits import take_lowest, words_for
from offcut.pipeline.nesting.engine.kernels.moving import move
from offcut.pipeline.nesting.engine.kernels.neighbours import (
    boxes_overlap,
    fits,
    members,
    reindex,
    room,
    sets_for,
)
from offcut.pipeline.nesting.engine.kernels.nofit import penetration
from offcut.pipeline.nesting.engine.kernels.random_numbers import below
from offcut.pipeline.nesting.engine.kernels.records import OBSTACLE, Board, Tables, Tracker
from offcut.pipeline.solving.compiling import entry, inlined, subroutine

SEPARATED, STUCK, PAUSED = range(3)

_LEAST_GROWTH, _MOST_GROWTH = 1.2, 1.7
"""Of a weight in a round, by the pair's share of the worst overlap."""
_DECAY = 0.96
_PROGRESS = 0.98
"""A loss below this share of the best is progress."""
_MOST_WEIGHT = 1e12
"""Times the base weight."""
_RESCALE_AT = 1e200


@inlined
def _enqueue(board: Board, tracker: Tracker, number: int) -> None:
    state = board.state[0]
    if board.pieces[number].kind != OBSTACLE and not tracker.in_queue[number]:
        tracker.in_queue[number] = True
        tracker.queue[state.queued] = number
        state.queued += 1


@inlined
def _find_overlaps(board: Board, tables: Tables, tracker: Tracker, number: int, overlaps: int) -> int:
    """Append the overlaps of one piece, except those that an earlier piece in the queue has found."""
    state, piece, tolerance = board.state[0], board.pieces[number], tables.cache[0].tolerance
    form, min_quality = tables.forms[piece.form], board.kinds[piece.kind].min_quality
    sets = sets_for(board, form, piece.x, piece.y, piece.sheet)
    for word in range(words_for(state.pieces)):
        bits = members(board, sets, word)
        while bits and overlaps < len(tracker.overlaps):
            index, bits = take_lowest(bits, word)
            other = board.pieces[index]
            if tracker.in_queue[index] and index <= number:
                continue
            if other.quality < min_quality and boxes_overlap(other, form, piece.x, piece.y, tolerance):
                tables.cache[0].work += 1
                depth = penetration(tables, other.form, piece.form, piece.x - other.x, piece.y - other.y)[0]
                if depth > 0:
                    overlap = tracker.overlaps[overlaps]
                    overlap.first, overlap.second = number, index
                    overlap.loss = (
                        (depth + state.fixed_charge)
                        * form.shape_penalty
                        * tables.forms[other.form].shape_penalty
                    )
                    overlaps += 1
    return overlaps


@inlined
def _is_outside(board: Board, tables: Tables, number: int) -> bool:
    piece, tolerance = board.pieces[number], tables.cache[0].tolerance
    limits = room(board, tables.forms[piece.form], piece.sheet)
    inside = min(piece.x - limits[0], limits[1] - piece.x, piece.y - limits[2], limits[3] - piece.y)
    return not fits(limits, tolerance) or bool(inside < -2 * tolerance)


@subroutine
def _survey(board: Board, tables: Tables, tracker: Tracker) -> tuple[int, float]:
    """Find the overlaps of the queued pieces, queue those involved, and return their number and loss."""
    state = board.state[0]
    overlaps, loss = 0, 0.0
    surveyed = state.queued
    for position in range(surveyed):
        overlaps = _find_overlaps(board, tables, tracker, tracker.queue[position], overlaps)
    if overlaps == len(tracker.overlaps):
        return overlaps, math.inf
    state.queued = 0
    for position in range(surveyed):
        number = tracker.queue[position]
        tracker.in_queue[number] = False
        if _is_outside(board, tables, number):
            _enqueue(board, tracker, number)
            loss = math.inf
    for position in range(overlaps):
        overlap = tracker.overlaps[position]
        _enqueue(board, tracker, overlap.first)
        _enqueue(board, tracker, overlap.second)
        loss += overlap.loss
    return overlaps, loss


@inlined
def _reweigh(board: Board, tracker: Tracker, overlaps: int) -> None:
    state = board.state[0]
    worst = 0.0
    for position in range(overlaps):
        worst = max(worst, tracker.overlaps[position].loss)
    for position in range(overlaps):
        overlap = tracker.overlaps[position]
        growth = _LEAST_GROWTH + (_MOST_GROWTH - _LEAST_GROWTH) * overlap.loss / worst
        weight = max(board.weights[overlap.first, overlap.second], state.base_weight) * growth
        weight = min(weight, _MOST_WEIGHT * state.base_weight) / _DECAY
        board.weights[overlap.first, overlap.second] = board.weights[overlap.second, overlap.first] = weight
        state.top_weight = max(state.top_weight, weight)
    state.base_weight /= _DECAY
    if state.base_weight > _RESCALE_AT:
        for first in range(len(board.weights)):
            for second in range(len(board.weights)):
                board.weights[first, second] /= state.base_weight
        state.top_weight /= state.base_weight
        state.base_weight = 1.0


@inlined
def _move_all(board: Board, tables: Tables, tracker: Tracker) -> None:
    state, queue = board.state[0], tracker.queue
    for position in range(state.queued):
        chosen = position + below(state, state.queued - position)
        queue[position], queue[chosen] = queue[chosen], queue[position]
        move(board, tables, queue[position])


@subroutine
def _return_to_best(board: Board, tables: Tables, tracker: Tracker) -> float:
    state = board.state[0]
    state.queued = 0
    for number in range(state.pieces):
        board.pieces[number] = tracker.best[number]
        tracker.in_queue[number] = False
        _enqueue(board, tracker, number)
    reindex(board, tables)
    return _survey(board, tables, tracker)[1]


@entry
def separate(board: Board, tables: Tables, tracker: Tracker, fresh: bool, patience: int, until: int) -> int:
    """Work on the pieces in `tracker.best`, if `fresh`, or go on, until the count of work reaches `until`.

    After `patience` rounds without progress the search returns to its best state, and if that is no
    better than at the last return, it is stuck. `tracker.best` always holds the state of least overlap.
    """
    state = board.state[0]
    if fresh:
        state.base_weight = state.top_weight = max(state.base_weight, state.top_weight)
        state.best_loss = state.loss_at_return = _return_to_best(board, tables, tracker)
        state.idle_rounds = 0
    while state.queued:
        if tables.cache[0].work >= until:
            return PAUSED
        _move_all(board, tables, tracker)
        overlaps, loss = _survey(board, tables, tracker)
        state.idle_rounds = 0 if loss < _PROGRESS * state.best_loss else state.idle_rounds + 1
        if loss < state.best_loss:
            state.best_loss = loss
            for number in range(state.pieces):
                tracker.best[number] = board.pieces[number]
        _reweigh(board, tracker, overlaps)
        if state.idle_rounds >= patience:
            if state.best_loss >= _PROGRESS * state.loss_at_return:
                return STUCK
            state.idle_rounds, state.loss_at_return = 0, state.best_loss
            _return_to_best(board, tables, tracker)
    return SEPARATED
