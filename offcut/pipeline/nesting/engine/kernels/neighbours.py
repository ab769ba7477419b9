"""Which pieces may touch a box: five bit sets, ANDed.

Each axis is cut into bins. For every bin the index holds the pieces that start at or before it,
and those that end at or after it. One more set for each sheet holds the pieces that lie on it.
"""

import numpy as np

from offcut.pipeline.geometry.bits import bit_of
from offcut.pipeline.nesting.engine.kernels.records import BINS, Board, Record, Tables
from offcut.pipeline.solving.compiling import inlined, subroutine

_STARTS_X, _ENDS_X, _STARTS_Y, _ENDS_Y, _SHEETS = (group * BINS for group in range(5))
SETS_BEFORE_SHEETS = _SHEETS

Limits = tuple[float, float, float, float]
"""The least and greatest x, then the least and greatest y."""


@inlined
def _bin(position: float) -> int:
    return min(max(int(position), 0), BINS - 1)


@inlined
def sets_for(board: Board, form: Record, x: float, y: float, sheet: int) -> tuple[int, int, int, int, int]:
    """The sets whose intersection holds every piece that `form` could touch at (x, y)."""
    state = board.state[0]
    x, y = x - state.origin_x, y - state.origin_y
    return (
        _STARTS_X + _bin((x + form.right) * state.bins_per_x),
        _ENDS_X + _bin((x + form.left) * state.bins_per_x),
        _STARTS_Y + _bin((y + form.top) * state.bins_per_y),
        _ENDS_Y + _bin((y + form.bottom) * state.bins_per_y),
        _SHEETS + sheet,
    )


@inlined
def members(board: Board, sets: tuple[int, int, int, int, int], word: int) -> int:
    """One word of the intersection of `sets`."""
    index, column = board.bit_sets, np.uint64(word)
    along_x = index[np.uint64(sets[0]), column] & index[np.uint64(sets[1]), column]
    along_y = index[np.uint64(sets[2]), column] & index[np.uint64(sets[3]), column]
    found: int = along_x & along_y & index[np.uint64(sets[4]), column]
    return found


@inlined
def others(board: Board, sets: tuple[int, int, int, int, int], word: int, number: int) -> int:
    """As `members`, without the piece `number`."""
    return members(board, sets, word) & ~(bit_of(number) if number >> 6 == word else 0)


@inlined
def boxes_overlap(piece: Record, form: Record, x: float, y: float, tolerance: float) -> bool:
    along_x = min(piece.right - (x + form.left), x + form.right - piece.left)
    along_y = min(piece.top - (y + form.bottom), y + form.top - piece.bottom)
    return bool(min(along_x, along_y) > tolerance)


@inlined
def _flip(board: Board, number: int, start: int, end: int) -> None:
    for row in range(min(start, end), max(start, end)):
        board.bit_sets[row, number >> 6] ^= bit_of(number)


@inlined
def _set_box(piece: Record, form: Record) -> None:
    piece.left, piece.right = piece.x + form.left, piece.x + form.right
    piece.bottom, piece.top = piece.y + form.bottom, piece.y + form.top


@inlined
def _extent(board: Board, piece: Record, form: Record) -> tuple[int, int, int, int]:
    """Where the piece's runs of bits begin in the sets of starts, and end in the sets of ends."""
    right, left, top, bottom, _ = sets_for(board, form, piece.x, piece.y, piece.sheet)
    return left - BINS, right + BINS + 1, bottom - BINS, top + BINS + 1


@subroutine
def enter(board: Board, tables: Tables, number: int) -> None:
    """Add a piece to the index."""
    piece = board.pieces[number]
    form = tables.forms[piece.form]
    _set_box(piece, form)
    left, right, bottom, top = _extent(board, piece, form)
    _flip(board, number, left, right)
    _flip(board, number, bottom, top)
    _flip(board, number, _SHEETS + piece.sheet, _SHEETS + piece.sheet + 1)


@subroutine
def reindex(board: Board, tables: Tables) -> None:
    for row in range(len(board.bit_sets)):
        for word in range(board.bit_sets.shape[1]):
            board.bit_sets[row, word] = 0
    for number in range(board.state[0].pieces):
        enter(board, tables, number)


@inlined
def relocate(board: Board, tables: Tables, number: int, sample: Record) -> None:
    """Move a piece, changing only the bins that its sides pass."""
    piece = board.pieces[number]
    before = _extent(board, piece, tables.forms[piece.form])
    _flip(board, number, _SHEETS + piece.sheet, _SHEETS + piece.sheet + 1)
    piece.x, piece.y, piece.form, piece.sheet = sample.x, sample.y, sample.form, sample.sheet
    _flip(board, number, _SHEETS + piece.sheet, _SHEETS + piece.sheet + 1)
    _set_box(piece, tables.forms[piece.form])
    after = _extent(board, piece, tables.forms[piece.form])
    for side in range(4):
        _flip(board, number, before[side], after[side])


@inlined
def room(board: Board, form: Record, sheet_number: int) -> Limits:
    """Where `form` lies within the sheet's margins."""
    sheet = board.sheets[sheet_number]
    return (
        sheet.left - form.true_left,
        sheet.right - form.true_right,
        sheet.bottom - form.true_bottom,
        sheet.top - form.true_top,
    )


@inlined
def fits(limits: Limits, tolerance: float) -> bool:
    return min(limits[1] - limits[0], limits[3] - limits[2]) >= -tolerance


@inlined
def clamp(limits: Limits, x: float, y: float) -> tuple[float, float]:
    return max(min(x, limits[1]), limits[0]), max(min(y, limits[3]), limits[2])
