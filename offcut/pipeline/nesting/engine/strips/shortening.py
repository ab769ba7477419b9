"""The stages that make a strip, or the last sheet, as short as the budget allows."""

from collections.abc import Sequence

from offcut.pipeline.nesting.engine.kernels.records import Records
from offcut.pipeline.nesting.engine.search.workers import Report, Workers
from offcut.pipeline.nesting.engine.search.workspace import MOST_SEPARATED
from offcut.pipeline.nesting.engine.shapes.catalogue import Stock
from offcut.pipeline.nesting.engine.strips.compaction import MOST_COMPACTED, compact
from offcut.pipeline.nesting.engine.strips.shrinking import Shrink

_EXPLORING_SHARE = 0.9
_COMPACTING_SHARE, _MOST_COMPACTING_SECONDS = 0.08, 0.5


def shorten(workers: Workers, stock: Stock, pieces: Records, report: Report) -> Records:
    """From coarse to fine: large steps, tiny steps, then sliding in exact geometry."""
    meter = workers.meter
    until, seconds = 1.0, meter.budget.seconds
    if seconds:
        until -= min(_COMPACTING_SHARE * (1 - meter.spent), _MOST_COMPACTING_SECONDS / seconds)
    pieces = shrink(workers, [stock], pieces, workers.after(_EXPLORING_SHARE, until), report)
    pieces = shrink(workers, [stock], pieces, until, report, exploring=False)
    if len(pieces) <= MOST_COMPACTED:
        pieces = compact(
            workers.catalogue,
            stock,
            pieces,
            lambda: meter.seconds_left != 0 and not meter.monitor.stop.is_set(),
        )
    report(pieces)
    return pieces


def shrink(
    workers: Workers,
    stock: Sequence[Stock],
    pieces: Records,
    until: float,
    report: Report,
    exploring: bool = True,
) -> Records:
    if len(pieces) + sum(len(each.obstacles) for each in stock) > MOST_SEPARATED:
        return pieces
    search = Shrink(workers.catalogue, stock)
    strategy, start = search.explore if exploring else search.compress, search.measure(pieces)
    return workers.search(strategy, start, until, len(pieces), report)
