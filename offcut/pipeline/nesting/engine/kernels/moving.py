"""Moving one piece to where it overlaps least: descend from its own place, and from the best few samples."""

import math

from offcut.pipeline.nesting.engine.kernels.descent import descend
from offcut.pipeline.nesting.engine.kernels.neighbours import relocate
from offcut.pipeline.nesting.engine.kernels.random_numbers import uniform
from offcut.pipeline.nesting.engine.kernels.records import (
    FINE_TURNS,
    NO_FORM,
    NO_TURNS,
    Board,
    Record,
    Tables,
)
from offcut.pipeline.nesting.engine.kernels.sampling import (
    OWN,
    RECALLED,
    TURNED,
    draw,
    place_of,
    recall,
    remember,
    set_sample,
    vacate,
)
from offcut.pipeline.solving.compiling import inlined, subroutine

_SAMPLING_THRESHOLD = 1.2
"""A piece is sure to sample only from this many times the loss at the places that its kind finds."""
_LEARNING_RATE, _OUTLIER = 0.02, 3.0
_NEW_PLACE = 0.999
"""A sample that ends with more than this share of the loss has only found the same place again."""


@inlined
def _try_turning(board: Board, tables: Tables, number: int, best: Record) -> None:
    """Turn by small angles, either way, for as long as it helps."""
    trial = board.samples[TURNED]
    onwards = uniform(board.state[0]) < 0.5
    failures = 0
    while failures < 2 and best.loss > 0:
        form = tables.forms[best.form]
        if board.state[0].turns == FINE_TURNS:
            turned = form.next_fine if onwards else form.previous_fine
        else:
            turned = form.next_coarse if onwards else form.previous_coarse
        if turned == best.form:
            return
        set_sample(trial, place_of(best), math.inf)
        trial.form = turned
        descend(board, tables, number, trial, best.loss)
        if trial.loss < best.loss:
            set_sample(best, place_of(trial), trial.loss)
            failures = 1
        else:
            failures += 1
            onwards = not onwards


@inlined
def _look_elsewhere(board: Board, tables: Tables, number: int) -> Record:
    """The best of the piece's own place and some samples. A slight overlap is seldom worth the search."""
    state, kind = board.state[0], board.pieces[number].kind
    best = own = board.samples[OWN]
    usual = board.usual_losses[kind]
    if own.loss < _SAMPLING_THRESHOLD * usual * state.base_weight * uniform(state):
        return own
    recall(board, tables, number)
    draw(board, tables, number)
    for position in range(RECALLED, TURNED):
        sample = board.samples[position]
        if sample.form != NO_FORM and best.loss > 0:
            descend(board, tables, number, sample, best.loss)
            remember(board, kind, sample)
            if sample.loss < best.loss:
                best = sample
    if best.loss < _NEW_PLACE * own.loss:
        vacate(board, own)
        found = min(best.loss / state.base_weight, _OUTLIER * usual + state.fixed_charge)
        board.usual_losses[kind] += _LEARNING_RATE * (found - usual)
    return best


@subroutine
def move(board: Board, tables: Tables, number: int) -> None:
    """Move a piece to the best place found. One that overlaps nothing stays."""
    best = board.samples[OWN]
    set_sample(best, place_of(board.pieces[number]), math.inf)
    descend(board, tables, number, best, math.inf)
    if best.loss > 0:
        best = _look_elsewhere(board, tables, number)
        if board.state[0].turns != NO_TURNS:
            _try_turning(board, tables, number, best)
    relocate(board, tables, number, best)
