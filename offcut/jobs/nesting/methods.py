"""Running the chosen nesting method on each group of parts, within one budget."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from offcut.jobs.settings.nest import NestSettings
from offcut.model.errors import InputError
from offcut.model.nests import Layout, Nest, NestProblem, preview
from offcut.model.parts import Part
from offcut.model.plans import Plan
from offcut.model.search import Budget, Meter, Monitor
from offcut.model.stock import Plate, Strip
from offcut.pipeline.nesting.blocks import docking
from offcut.pipeline.nesting.blocks.search import BlockSearch
from offcut.pipeline.nesting.blocks.terms import Terms
from offcut.pipeline.nesting.bounds import lower_bound
from offcut.pipeline.nesting.pins import Pins
from offcut.pipeline.nesting.stages import Stage

_MOST_FOR_READING = 0.25
"""Of the time. Up to this share, reading the job and loading the kernels count against it."""
_MOST_LOADING_SECONDS = 1.5
"""The rest of a longer wait is compilation, which happens once and does not count."""


class _Proof(NamedTuple):
    value: float
    bound: float
    optimal: bool
    step: float


class Solver:
    def __init__(
        self,
        settings: NestSettings,
        groups: Sequence[Sequence[Part]],
        monitor: Monitor,
        reading_seconds: float = 0.0,
    ) -> None:
        if settings.grid and settings.method != "grid":
            raise InputError(
                "a grid step serves only the method grid", "Add --method grid, or drop it.", place="grid"
            )
        if settings.guillotine and (settings.method != "auto" or settings.common_line):
            cause = "a guillotine's layouts need the method auto, and share their cuts already"
            raise InputError(cause, "Drop --method and --common-line.", place="guillotine")
        self.settings, self.monitor = settings, monitor
        self._convergence: tuple[float, ...] | None = None
        self._solved: tuple[Layout, ...] = ()
        self._proofs: list[_Proof] = []
        self._effort_in_all = self._effort_left = sum(map(self.effort, groups))
        began = time.monotonic()
        self._prepare()
        loading_seconds = min(time.monotonic() - began, _MOST_LOADING_SECONDS)
        budget = settings.budget()
        if budget.seconds:
            spent = min(reading_seconds + loading_seconds, _MOST_FOR_READING * budget.seconds)
            budget = replace(budget, seconds=budget.seconds - spent)
        self._meter = Meter(budget, monitor)

    @staticmethod
    def effort(parts: Sequence[Part]) -> float:
        """A group's claim on the budget. Large groups repeat their sheets, so it grows less than they do."""
        return float(sum(part.quantity for part in parts) ** 0.8)

    def solve(self, problem: NestProblem, stage: str, common: Terms | None = None) -> Nest:
        """With `common`, parts share edges on those terms."""
        effort = self.effort(problem.parts)
        budget, seconds_left = (
            self._meter.budget.share(effort / self._effort_in_all),
            self._meter.seconds_left,
        )
        if seconds_left is not None:
            budget = replace(budget, seconds=seconds_left * min(1.0, effort / self._effort_left))
        done = 1 - self._effort_left / self._effort_in_all
        self._effort_left -= effort
        problem = replace(problem, guillotine=self.settings.guillotine)
        if problem.guillotine and any(layout.pins for layout in problem.start):
            raise InputError("parts cannot be pinned for a guillotine", "Unpin them.", place="guillotine")
        solved, share = self._solved, effort / self._effort_in_all
        monitor = Stage(self.monitor, stage, done, share, lambda layouts: (*solved, *layouts))
        if common is None:
            nest = self._round_pins(problem, budget, monitor)
        else:
            search = BlockSearch(problem, common, budget, monitor)
            nest = (search.with_blocks if self.settings.method == "auto" else search.by_docking)(self._run)
        self._solved += nest.layouts
        preview(self.monitor, lambda: self._solved)
        return nest

    def recorded_in(self, plan: Plan, layouts: Sequence[Layout]) -> Plan:
        """`plan`, with what is known of the search."""
        value = sum(each.part.worth * layout.repeats for layout in layouts for each in layout.placements)
        plan = replace(plan, method=self.settings.method, value=value, convergence=self._convergence)
        if not self._proofs or any(layout.pins for layout in layouts):
            return plan
        bound = sum(proof.bound for proof in self._proofs)
        return replace(
            plan,
            grid=max(proof.step for proof in self._proofs),
            bound=bound,
            gap=max(0.0, 1 - value / bound) if bound else 0.0,
            optimal=all(proof.optimal for proof in self._proofs),
        )

    def notes(self, plates: Sequence[Plate]) -> Iterator[str]:
        if self.settings.fill and any(plate.count is None for plate in plates):
            yield "Sheets with no count never run out, even with --fill. For one sheet, write LxW:1."
        for proof in self._proofs:
            verdict = (
                "proved optimal" if proof.optimal else f"not proved optimal; the bound is {proof.bound:g}"
            )
            yield f"Value {proof.value:g} on a grid of {proof.step:g} mm: {verdict}."

    def _prepare(self) -> None:
        """Compile before the clock starts."""
        if self.settings.method == "grid":
            from offcut.pipeline.nesting.grid import prepare
        elif self.settings.method == "ga":
            from offcut.pipeline.nesting.genetic import prepare
        else:
            from offcut.pipeline.nesting.engine.solver import prepare
        prepare(self.monitor)
        if self.settings.common_line:
            docking.prepare(self.monitor)

    def _round_pins(self, problem: NestProblem, budget: Budget, monitor: Monitor) -> Nest:
        pins = Pins(problem)
        shown = Stage(monitor, "", 0, 1, lambda layouts: pins.put_back(Nest(tuple(layouts))).layouts)
        return pins.put_back(self._run(pins.rest, budget, shown) if pins.rest.parts else Nest(()))

    def _run(self, problem: NestProblem, budget: Budget, monitor: Monitor) -> Nest:
        if self.settings.method == "grid" and problem.stock:
            from offcut.pipeline.nesting import grid

            found = grid.solve(problem, self.settings.grid, budget, monitor)
            self._proofs.append(_Proof(found.value, found.bound, found.optimal, found.step))
            return found.nest
        if self.settings.method == "ga" and problem.stock:
            from offcut.pipeline.nesting import genetic

            evolved = genetic.solve(problem, self.settings.ga.parameters(), budget, monitor)
            self._convergence = tuple(map(float, evolved.convergence))
            return evolved.nest
        from offcut.pipeline.nesting import engine

        return engine.solve(problem, budget, monitor)


def with_bounds(plan: Plan, nest: Nest, problems: Sequence[NestProblem]) -> Plan:
    """`problems` have all the stock that suits them, so that the bounds hold however it is shared out."""
    if nest.unplaced or any(isinstance(each.stock, Strip) for each in problems):
        return plan
    if any(layout.pins for layout in nest.layouts):
        return plan
    bounds = list(map(lower_bound, problems))
    cost = sum(layout.plate.cost * layout.repeats for layout in nest.layouts if not layout.plate.remnant)
    return replace(
        plan,
        cost=round(float(cost), 6),
        lower_bound=round(float(sum(bound.cost for bound in bounds)), 6),
        sheets_lower_bound=sum(bound.sheets for bound in bounds),
    )
