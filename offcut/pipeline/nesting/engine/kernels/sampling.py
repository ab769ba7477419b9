"""Proposing places for a piece.

Random places seldom hit a gap in a tight layout. So a piece also tries where others have just left,
which lets two of them swap, and the good places that pieces of its kind have found before.
"""

import math

from offcut.pipeline.nesting.engine.kernels.descent import loss_at
from offcut.pipeline.nesting.engine.kernels.neighbours import clamp, fits, room
from offcut.pipeline.nesting.engine.kernels.random_numbers import below, between, uniform
from offcut.pipeline.nesting.engine.kernels.records import NO_FORM, Board, Place, Record, Tables
from offcut.pipeline.solving.compiling import inlined, subroutine

OWN, RECALLED, FIRST_DRAWN = range(3)
TURNED = FIRST_DRAWN + 2
SAMPLES = TURNED + 1
"""The board's samples: the piece's own place, a good one of its kind, the best new ones, and a trial turn."""
GOOD_PLACES, VACATED = 16, 3
_FAR_DRAWS, _NEAR_DRAWS, _VACATED_DRAWS = 10, 4, 2 * VACATED
_NEAR = 0.6
"""In sizes of the part, as are the next two."""
_SAME_PLACE = 0.1
_BEYOND_MARGINS = 0.2
"""Draws reach this far past the margins and are pulled back, since good places often lie along them."""
_SAME_ANGLE_NEARBY = 0.2
_AGEING = 1.05
"""A good place that loses is not rated in full, so its loss grows by this factor at least."""
_CUTOFF = 50.0
"""A place with this many times the piece's present loss is dropped at once."""


@inlined
def set_sample(sample: Record, place: Place, loss: float) -> None:
    sample.form, sample.sheet, sample.x, sample.y = place
    sample.loss = loss


@inlined
def place_of(sample: Record) -> Place:
    """A piece will do as well."""
    return sample.form, sample.sheet, sample.x, sample.y


@inlined
def _empty(board: Board, sample: Record) -> None:
    sample.loss, sample.form = _CUTOFF * board.samples[OWN].loss, NO_FORM


@inlined
def _is_near(first: Record, second: Record, kind: Record) -> bool:
    distance = abs(first.x - second.x) + abs(first.y - second.y)
    alike = (first.form == second.form) & (first.sheet == second.sheet)
    return bool(alike & (distance < _SAME_PLACE * kind.size))


@subroutine
def recall(board: Board, tables: Tables, number: int) -> None:
    """Rate the good places of the piece's kind anew, and make the best of them a sample."""
    state, piece, best = board.state[0], board.pieces[number], board.samples[RECALLED]
    _empty(board, best)
    for position in range(GOOD_PLACES):
        known = board.good_places[piece.kind, position]
        if known.form == NO_FORM or known.sheet >= state.sheets:
            known.loss = math.inf
        elif not _is_near(known, piece, board.kinds[piece.kind]):
            x, y = clamp(room(board, tables.forms[known.form], known.sheet), known.x, known.y)
            place = known.form, known.sheet, x, y
            loss = loss_at(board, tables, number, place, best.loss, False)
            if loss < best.loss:
                set_sample(best, place, loss)
                known.loss = loss / state.base_weight
            else:
                known.loss = max(_AGEING * known.loss, loss / state.base_weight)


@inlined
def remember(board: Board, kind: int, sample: Record) -> None:
    """Keep a sample among the kind's good places, instead of the same place or a worse one."""
    loss, worst = sample.loss / board.state[0].base_weight, 0
    for position in range(GOOD_PLACES):
        known = board.good_places[kind, position]
        if _is_near(known, sample, board.kinds[kind]):
            set_sample(known, place_of(sample), loss)
            return
        worst = position if known.loss > board.good_places[kind, worst].loss else worst
    if loss < board.good_places[kind, worst].loss:
        set_sample(board.good_places[kind, worst], place_of(sample), loss)


@inlined
def vacate(board: Board, sample: Record) -> None:
    state = board.state[0]
    set_sample(board.vacated[state.jumps % VACATED], place_of(sample), 0.0)
    state.jumps += 1


@subroutine
def draw(board: Board, tables: Tables, number: int) -> None:
    """Make samples of the best of some new places: vacated ones, near ones and far ones."""
    state, piece = board.state[0], board.pieces[number]
    kind = board.kinds[piece.kind]
    for position in range(FIRST_DRAWN, TURNED):
        _empty(board, board.samples[position])
    worst = board.samples[FIRST_DRAWN]
    orientations = kind.orientations if state.slants else kind.square_orientations
    for count in range(_VACATED_DRAWS + _NEAR_DRAWS + _FAR_DRAWS):
        form = board.orientations[kind.first_orientation + below(state, orientations)]
        if count < _VACATED_DRAWS:
            _, sheet, x, y = place_of(board.vacated[count % VACATED])
            sheet = min(sheet, state.sheets - 1)
        elif count < _VACATED_DRAWS + _NEAR_DRAWS:
            form = piece.form if uniform(state) < _SAME_ANGLE_NEARBY else form
            sheet, spread = piece.sheet, _NEAR * kind.size
            x, y = piece.x + between(state, -spread, spread), piece.y + between(state, -spread, spread)
        else:
            sheet, spread = below(state, state.sheets), _BEYOND_MARGINS * kind.size
            left, right, bottom, top = room(board, tables.forms[form], sheet)
            x = between(state, left - spread, right + spread)
            y = between(state, bottom - spread, top + spread)
        limits = room(board, tables.forms[form], sheet)
        if not fits(limits, tables.cache[0].tolerance):
            continue
        x, y = clamp(limits, x, y)
        loss = loss_at(board, tables, number, (form, sheet, x, y), worst.loss, False)
        if loss < worst.loss:
            set_sample(worst, (form, sheet, x, y), loss)
            for position in range(FIRST_DRAWN, TURNED):
                if board.samples[position].loss > worst.loss:
                    worst = board.samples[position]
