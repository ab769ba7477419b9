"""No-fit tables: at which offsets two forms overlap, and how far it is to the clear.

Each form is covered by chains of trapezoids between evenly spaced scan lines (`slicing.py`).
For two chains, the forbidden x offsets at a y offset are one span: from the least (left - right)
to the greatest (right - left) over the scan lines that meet. Between two scan lines the true
greatest is a maximum of linear functions, so interpolating it errs on the safe side.

        y offset
           |     /------\\          a row of the table is a band of y offsets;
           |    /  u <-o-\\         it holds the spans that are forbidden there
           |    \\      | /
           |     \\-----v/
           +--------------- x offset

A pair has two tables, by rows and by columns, and overlaps only if both say so. Each is exact
along its own direction, so parts meet edge to edge wherever they stand. The rows of a pair are
the columns of the pair turned by a quarter, so all four turns share the two tables.
"""

import math

import numpy as np

from offcut.pipeline.nesting.engine.kernels.records import MOST_SPANS, Record, Tables
from offcut.pipeline.solving.compiling import inlined, subroutine

FAR = np.float32(1e30)
"""As the `low` of a row: it has `high` spans, which start `low_change` places further on."""
_WORK_PER_PRODUCT = 1 / 400
_WORK_PER_ROW = 1 / 4


@inlined
def _convolve(tables: Tables, fixed: Record, moving: Record) -> None:
    """Fill `reach` with the forbidden span of two chains at each offset of whole bands."""
    lines = fixed.bands + 1
    lefts = tables.nodes[0, fixed.first_node : fixed.first_node + lines]
    rights = tables.nodes[1, fixed.first_node : fixed.first_node + lines]
    for offset in range(lines + moving.bands):
        tables.reach[0, offset] = FAR
        tables.reach[1, offset] = -FAR
    for offset in range(moving.bands + 1):
        node = moving.first_node + moving.bands - offset
        left, right = tables.nodes[0, node], tables.nodes[1, node]
        lows, highs = tables.reach[0, offset:], tables.reach[1, offset:]
        for line in range(lines):
            low, high = lefts[line] - right, rights[line] - left
            lows[line] = low if low < lows[line] else lows[line]
            highs[line] = high if high > highs[line] else highs[line]


@inlined
def _add_span(tables: Tables, row: int, offset: int, tolerance: float) -> None:
    """Merge a span of `reach` into the draft, where `low_change` and `high_change` are still the top ends."""
    low, low_top = tables.reach[0, offset], tables.reach[0, offset + 1]
    high, high_top = tables.reach[1, offset], tables.reach[1, offset + 1]
    count = tables.draft_counts[row]
    position = 0
    while position < count:
        other = tables.draft[position, row]
        at_foot = min(high, other.high) - max(low, other.low)
        at_top = min(high_top, other.high_change) - max(low_top, other.low_change)
        if max(at_foot, at_top) > tolerance or count == MOST_SPANS:
            low, low_top = min(low, other.low), min(low_top, other.low_change)
            high, high_top = max(high, other.high), max(high_top, other.high_change)
            count -= 1
            tables.draft[position, row] = tables.draft[count, row]
            position = 0
        else:
            position += 1
    span = tables.draft[count, row]
    span.low, span.low_change, span.high, span.high_change = low, low_top, high, high_top
    tables.draft_counts[row] = count + 1


@inlined
def _store_draft(tables: Tables, rows: int) -> None:
    """Append the draft to the cache. A row with a single span, as most are, holds it in place."""
    cache = tables.cache[0]
    start = cache.spans_used
    end = start + rows
    for row in range(rows):
        count = tables.draft_counts[row]
        target = start + row
        if count != 1:
            pointer = tables.spans[target]
            pointer.low, pointer.low_change, pointer.high = FAR, end - target, count
            target = end
            end += count
        for position in range(count):
            draft, span = tables.draft[position, row], tables.spans[target + position]
            span.low, span.low_change = draft.low, draft.low_change - draft.low
            span.high, span.high_change = draft.high, draft.high_change - draft.high
    cache.spans_used = end


@subroutine
def _build_table(tables: Tables, fixed_form: int, moving_form: int) -> float:
    """Build the table by rows, and return where it holds the y offset zero."""
    cache, fixed, moving = tables.cache[0], tables.forms[fixed_form], tables.forms[moving_form]
    # An empty row at each end catches look-ups that round outwards.
    rows = fixed.bands + moving.bands + 2
    for row in range(rows):
        tables.draft_counts[row] = 0
    work = 0.0
    for fixed_index in range(fixed.first_chain, fixed.last_chain):
        for moving_index in range(moving.first_chain, moving.last_chain):
            first, second = tables.chains[fixed_index], tables.chains[moving_index]
            _convolve(tables, first, second)
            lowest = 1 + moving.bands + first.first_band - second.first_band - second.bands
            for offset in range(first.bands + second.bands):
                _add_span(tables, lowest + offset, offset, cache.tolerance)
            work += (
                first.bands * second.bands * _WORK_PER_PRODUCT + (first.bands + second.bands) * _WORK_PER_ROW
            )
    cache.work += int(work)
    zero: float = cache.spans_used + 1 + moving.bands + (moving.bottom - fixed.bottom) * cache.bands_per_mm
    _store_draft(tables, rows)
    return zero


@inlined
def _quarter_on(form: int) -> int:
    return (form & ~3) | ((form + 1) & 3)


@inlined
def _probe(tables: Tables, key: int) -> int:
    """The slot that holds `key`, or the empty one where it belongs."""
    mask = len(tables.slots) - 1
    slot = ((key * 0x2545F4914F6CDD1D) >> 36) & mask
    while tables.slots[np.uint64(slot)].key != key and tables.slots[np.uint64(slot)].key != 0:
        slot = (slot + 1) & mask
    return slot


@subroutine
def _build_pair(tables: Tables, key: int, fixed: int, moving: int) -> int:
    cache, forms = tables.cache[0], tables.forms
    fixed_turned, moving_turned = _quarter_on(fixed), _quarter_on(moving)
    rows = forms[fixed].bands + forms[moving].bands + forms[fixed_turned].bands + forms[moving_turned].bands
    full = cache.spans_used + (rows + 4) * (MOST_SPANS + 1) > len(tables.spans)
    if full or 2 * cache.slots_used > len(tables.slots):
        # Starting afresh is cheaper than remembering what was used last.
        for slot in range(len(tables.slots)):
            tables.slots[slot].key = 0
        cache.spans_used = cache.slots_used = 0
    slot = _probe(tables, key)
    cache.slots_used += 1
    tables.slots[slot].key = key
    tables.slots[slot].row_zero = _build_table(tables, fixed, moving)
    tables.slots[slot].column_zero = _build_table(tables, fixed_turned, moving_turned)
    return slot


@inlined
def _look_up(tables: Tables, position: float, along: float) -> tuple[float, float, float]:
    """How far the span ends from `along`, back and ahead, and the slope of the nearer side; or zeros."""
    tolerance = tables.cache[0].tolerance
    row = int(position)
    share = position - row
    span = tables.spans[np.uint64(row)]
    count = 1
    if span.low == FAR:
        row, count = row + int(span.low_change), int(span.high)
    for index in range(row, row + count):
        span = tables.spans[np.uint64(index)]
        back = along - (span.low + share * span.low_change)
        ahead = span.high + share * span.high_change - along
        if min(back, ahead) > tolerance:
            return back, ahead, float(span.low_change if back < ahead else span.high_change)
    return 0.0, 0.0, 0.0


@inlined
def _exits(tables: Tables, position: float, along: float) -> tuple[float, float, float]:
    exits = _look_up(tables, position, along)
    if exits[0] > 0:
        cache = tables.cache[0]
        sliver = cache.tolerance * cache.bands_per_mm
        share = position - int(position)
        # On a scan line, an edge that lies along it only touches: it is enough to be clear on one side.
        if abs(share - 0.5) > 0.5 - sliver:
            across = position + (sliver if share > 0.5 else -sliver)
            if _look_up(tables, across, along)[0] == 0:
                return 0.0, 0.0, 0.0
    return exits


@inlined
def _frame(tables: Tables, fixed: int, moving: int) -> tuple[float, float, int]:
    """The zeros of the pair's tables, and the quarter turns that lead from their axes to the board's."""
    swapped = fixed > moving
    first, second = min(fixed, moving), max(fixed, moving)
    quarters = first & 3
    first, second = first - quarters, (second & ~3) | ((second - quarters) & 3)
    key = ((first + 1) << 24) | second
    slot = _probe(tables, key)
    if tables.slots[np.uint64(slot)].key == 0:
        slot = _build_pair(tables, key, first, second)
    found = tables.slots[np.uint64(slot)]
    return found.row_zero, found.column_zero, (quarters + 2 * swapped) & 3


@inlined
def _turn(x: float, y: float, quarters: int) -> tuple[float, float]:
    """In arithmetic alone: the processor would guess a branch here wrong every other time."""
    sign, odd = 1 - (quarters & 2), quarters & 1
    cosine, sine = sign * (1 - odd), sign * odd
    return cosine * x - sine * y, sine * x + cosine * y


@inlined
def penetration(
    tables: Tables, fixed: int, moving: int, x: float, y: float
) -> tuple[float, float, float, float]:
    """How deep `moving` lies in `fixed` at the offset (x, y), where their boxes overlap.

    Returns the depth, or 0; then a unit normal of the nearest side and the distance to it.
    """
    row_zero, column_zero, quarters = _frame(tables, fixed, moving)
    x, y = _turn(x, y, -quarters & 3)
    scale = tables.cache[0].bands_per_mm
    left, right, row_slope = _exits(tables, row_zero + y * scale, x)
    if left == 0:
        return 0.0, 0.0, 0.0, 0.0
    up, down, column_slope = _exits(tables, column_zero + x * scale, -y)
    if up == 0:
        return 0.0, 0.0, 0.0, 0.0
    along_x, along_y = min(left, right), min(up, down)
    depth = along_x * along_y / math.sqrt(along_x * along_x + along_y * along_y)
    by_rows = along_x < along_y
    slope = (row_slope if by_rows else column_slope) * scale
    ahead = left >= right if by_rows else up >= down
    cosine = 1 / math.sqrt(1 + slope * slope)
    normal_x, normal_y = _turn(
        cosine, -slope * cosine, (quarters + (0 if ahead else 2) + (0 if by_rows else 3)) & 3
    )
    return depth, normal_x, normal_y, min(along_x, along_y) * cosine


@inlined
def exit_distance(tables: Tables, fixed: int, moving: int, x: float, y: float, heading: int) -> float:
    """How far `moving` must go to clear `fixed`, heading right (0) or up (1); 0 if it is clear."""
    row_zero, column_zero, quarters = _frame(tables, fixed, moving)
    x, y = _turn(x, y, -quarters & 3)
    scale = tables.cache[0].bands_per_mm
    left, right, _ = _exits(tables, row_zero + y * scale, x)
    if left == 0:
        return 0.0
    up, down, _ = _exits(tables, column_zero + x * scale, -y)
    return (right, up, left, down)[(heading - quarters) & 3] if up > 0 else 0.0
