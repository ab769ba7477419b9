"""A nesting problem in the engine's terms: forms, kinds and the obstacles of each plate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from offcut.model.geometry import Box, Pose, turn
from offcut.model.nests import Placement
from offcut.model.parts import Part
from offcut.model.stock import Plate
from offcut.pipeline.geometry.arrays import Edges, Integers, Points
from offcut.pipeline.geometry.polygons import edges_of, room_of
from offcut.pipeline.nesting.engine.kernels.records import (
    FLAWLESS,
    FORM,
    KIND,
    NO_PIECES,
    OBSTACLE,
    PIECE,
    Records,
    new_pieces,
)
from offcut.pipeline.nesting.engine.shapes.angles import MOST_SAMPLED, choose_angles
from offcut.pipeline.nesting.engine.shapes.figures import grown_part, hull_of, obstacles_of, typical_size
from offcut.pipeline.nesting.engine.shapes.slicing import slice_forms

_SAG = 1e-4
"""As a share of a typical part's size."""
_BANDS_FOR_ONE, _FEWEST_BANDS = 200, 32
_FINER_FOR_HOLES = 1.75
"""Slicing pinches a part in a hole from both sides."""
_MOST_BANDS = 4096
"""Across the largest form."""
_FREE_FIGURES = 1500
"""Free rotation and fine steps take the finest angles that keep all parts' figures below this number."""
_STEPS_PER_QUARTER = (60, 36, 24, 12, 6, 3)
_PENALTY_POWER = 0.4
_SMALL_TURN = 15.0


class Figure(NamedTuple):
    """A polygon about its own centre, and how the part lies in it."""

    edges: Edges
    hull: Points
    """Of the part itself, not grown."""
    shape_penalty: float
    centre: complex
    """In the coordinates of the part, once mirrored."""
    angle: float = 0.0
    mirror: bool = False


class Stock(NamedTuple):
    plate: Plate
    room: Box
    obstacles: Records
    area: float
    """What grown parts could cover, at most."""


class SlicedForms(NamedTuple):
    """The forms, sliced at one band height."""

    band_height: float
    forms: Records
    chains: Records
    nodes: Records


class Catalogue:
    def __init__(self, parts: Sequence[Part], plates: Sequence[Plate], spacing: float, margin: float) -> None:
        self.parts, self.spacing, self.margin = parts, spacing, margin
        self.demand = np.array([part.quantity for part in parts])
        boxes = [part.shape.outline.box for part in parts]
        sides = np.array([(box.length, box.width) for box in boxes]) + spacing
        self.size = typical_size(parts, self.demand, spacing)
        self.longest = float(np.hypot(*sides.T).max())
        self.tolerance = min(0.0015, max(1e-6 * self.size, 3e-7 * self.longest))
        """Overlap this shallow is contact. It lies above the rounding of single precision."""
        self.figures: list[Figure] = []
        self._turns: list[tuple[dict[float, int], list[float]]] = []
        self._forms_at: dict[tuple[Part, bool], dict[float, int]] = {}
        self._sag = _SAG * self.size

        smallest = min(part.shape.outline.area for part in parts)
        self.polygons = [grown_part(part.shape, spacing / 2, self._sag, smallest) for part in parts]
        self.areas = shapely.area(self.polygons)
        rooms = [room_of([plate], margin) for plate in plates]
        free = sum(
            1 + part.mirror for part in parts if part.rotations is None or len(part.rotations) > MOST_SAMPLED
        )
        steps = next((steps for steps in _STEPS_PER_QUARTER if steps * free <= _FREE_FIGURES), 1)
        added = [self._add_part(*each, rooms, steps) for each in zip(parts, self.polygons, strict=True)]
        self.square_orientations = [square for square, _ in added]
        self.orientations = [square + slanted for square, slanted in added]
        """The forms to sample from, for each kind."""
        self.can_slant = self.orientations != self.square_orientations
        self.kinds = self._kinds()
        self.largest_first: list[int] = np.argsort(-self.kinds["size"], kind="stable").tolist()
        self.stock = [self._add_plate(plate) for plate in plates]
        self.forms = self._forms()
        self.half_turns = self._half_turns()
        """For each form, the form after half a turn; or itself, where its part may not lie so."""

    def sliced(self, bands: float | None = None) -> SlicedForms:
        """The forms, in about `bands` across a typical part; by default, fewer where there are many."""
        finer = _FINER_FOR_HOLES if shapely.get_num_interior_rings(self.polygons).any() else 1
        # Most tables are of square orientations and obstacles.
        busy = len({form // 4 for forms in self.square_orientations for form in forms})
        busy += sum(len(stock.obstacles) for stock in self.stock)
        bands = bands or max(_FEWEST_BANDS, finer * _BANDS_FOR_ONE / busy**0.3)
        extent = float((self.forms["top"] - self.forms["bottom"]).max())
        height = self._dividing_whole_numbers(max(self.size / bands, extent / _MOST_BANDS))
        turned = [self.edges(form) for form in range(len(self.forms))]
        slices = slice_forms(turned, height)
        forms = self.forms.copy()
        forms["bands"] = slices.bands
        forms["first_chain"], forms["last_chain"] = slices.first_chains[:-1], slices.first_chains[1:]
        return SlicedForms(height, forms, slices.chains, slices.nodes)

    def edges(self, form: int) -> Edges:
        return self.figures[form // 4].edges * turn(90 * (form % 4))

    def placements(self, pieces: Records) -> tuple[Placement, ...]:
        placements = []
        for kind, form, x, y in np.sort(pieces[["kind", "form", "x", "y"]], order=["x", "y"]).tolist():
            figure = self.figures[form // 4]
            angle = round(figure.angle + 90 * (form % 4), 7)
            origin = complex(x, y) - figure.centre * turn(angle)
            placements.append(
                Placement(self.parts[kind], Pose(origin.real, origin.imag, angle, figure.mirror))
            )
        return tuple(placements)

    def pieces(self, placements: Sequence[Placement]) -> Records:
        """The reverse of `placements`, less those that lie at an angle which the search does not try."""
        kinds = {part: kind for kind, part in enumerate(self.parts)}
        found = []
        for placement in placements:
            x, y, angle, mirror = placement.pose
            form = self._forms_at.get((placement.part, mirror), {}).get(round(angle % 360, 7))
            if form is not None:
                centre = complex(x, y) + self.figures[form // 4].centre * turn(angle)
                found.append((kinds[placement.part], form, centre))
        return new_pieces(*zip(*found, strict=True)) if found else NO_PIECES

    def counts(self, pieces: Records) -> Integers:
        """How many pieces there are of each kind."""
        return np.bincount(pieces["kind"], minlength=len(self.parts))

    def free_area(self, stock: Stock, pieces: Records) -> float:
        """What more grown parts could cover. It is a little generous, for exact fits."""
        return float(stock.area * (1 + 1e-6) - self.areas[pieces["kind"]].sum())

    def fullness(self, stock: Stock, pieces: Records) -> float:
        return float(self.areas[pieces["kind"]].sum() / max(stock.area, 1e-9))

    def right_ends(self, pieces: Records) -> Records:
        """How far right each part itself reaches."""
        ends: Records = pieces["x"] + self.forms["true_right"][pieces["form"]]
        return ends

    def least_lengths(self, room: Box) -> Records:
        """For each kind, the least length of `room` that one copy needs; infinite where none fits."""
        lengths = self.forms["true_right"] - self.forms["true_left"]
        widths = self.forms["true_top"] - self.forms["true_bottom"]
        fitting = (lengths <= room.length + self.tolerance) & (widths <= room.width + self.tolerance)
        lengths = np.where(fitting, lengths, np.inf)
        return np.minimum.reduceat(
            lengths[np.concatenate(self.orientations)], self.kinds["first_orientation"]
        )

    def _add_part(
        self, part: Part, polygon: shapely.Polygon, rooms: Sequence[Box], steps: int
    ) -> tuple[list[int], list[int]]:
        """Its square orientations, and its slanted ones."""
        centre = complex(*polygon.centroid.coords[0])
        edges, hull = edges_of(polygon) - centre, hull_of(part.shape.outline) - centre
        upright = Figure(edges, hull, (polygon.convex_hull.area / self.size**2) ** _PENALTY_POWER, centre)
        mirrored = upright._replace(
            edges=-edges.conj()[::-1, ::-1], hull=-hull.conj(), centre=-centre.conjugate(), mirror=True
        )
        round_part = part.shape.outline.as_circle() is not None and not polygon.interiors
        square, sampled = [], []
        for figure in (upright, mirrored) if part.mirror else (upright,):
            rotations = (part.rotations or (0.0,))[:1] if round_part else part.rotations
            angles = choose_angles(rotations, figure.hull, rooms, steps)
            forms = self._add_angles(figure, angles.allowed)
            self._forms_at[part, figure.mirror] = {round(angle, 7): form for angle, form in forms.items()}
            square += [forms[angle] for angle in angles.square]
            sampled += [forms[angle] for angle in angles.sampled]
            if len(forms) * _SMALL_TURN >= 360:
                self._turns.append((forms, angles.coarse))
        distinct = self._distinct(list(dict.fromkeys(square + sampled)))
        return [form for form in distinct if form in square], [
            form for form in distinct if form not in square
        ]

    def _add_angles(self, upright: Figure, angles: Sequence[float]) -> dict[float, int]:
        figures: dict[float, int] = {}
        forms = {}
        for angle in angles:
            quarters, rest = divmod(angle, 90)
            rest = round(rest, 7)
            if rest not in figures:
                figures[rest] = len(self.figures)
                edges, hull = upright.edges * turn(rest), upright.hull * turn(rest)
                self.figures.append(upright._replace(edges=edges, hull=hull, angle=rest))
            forms[angle] = 4 * figures[rest] + int(quarters)
        return forms

    def _distinct(self, forms: Sequence[int]) -> list[int]:
        """Without the turns and mirror images that a symmetric part repeats."""
        seen: dict[bytes, int] = {}
        for form in forms:
            corners = self.edges(form)[:, 0]
            seen.setdefault(np.sort(np.round(corners / self._sag + (0.123 + 0.123j)) + 0j).tobytes(), form)
        return list(seen.values())

    def _add_plate(self, plate: Plate) -> Stock:
        obstacles = obstacles_of(plate, self.spacing, self.margin, self._sag, self.longest / 2)
        pieces = np.zeros(len(obstacles), PIECE)
        pieces["kind"] = OBSTACLE
        for piece, (polygon, quality) in zip(pieces, obstacles, strict=True):
            centre = complex(*polygon.centroid.coords[0])
            edges = edges_of(polygon) - centre
            piece["x"], piece["y"], piece["quality"] = centre.real, centre.imag, quality
            piece["form"] = 4 * len(self.figures)
            # However small or large it is, an obstacle has the shape penalty of a typical part.
            self.figures.append(Figure(edges, edges[:, 0], 1.0, centre))
        room = room_of([plate], self.margin)
        area = max(0.0, room.length + self.spacing) * max(0.0, room.width + self.spacing)
        box = plate.outline.box
        return Stock(plate, room, pieces, area * plate.area / (box.length * box.width))

    def _kinds(self) -> Records:
        kinds = np.zeros(len(self.parts), KIND)
        kinds["orientations"] = [len(orientations) for orientations in self.orientations]
        kinds["square_orientations"] = [len(orientations) for orientations in self.square_orientations]
        kinds["first_orientation"] = np.cumsum(kinds["orientations"]) - kinds["orientations"]
        kinds["min_quality"] = [
            FLAWLESS if part.min_quality is None else part.min_quality for part in self.parts
        ]
        kinds["size"] = np.sqrt(shapely.area(shapely.envelope(self.polygons)))
        return kinds

    def _forms(self) -> Records:
        forms = np.zeros(4 * len(self.figures), FORM)
        for prefix, outlines in (
            ("", [figure.edges[:, 0] for figure in self.figures]),
            ("true_", [figure.hull for figure in self.figures]),
        ):
            # A quarter turn hands each side's reach on to the next side.
            reach = np.array([(-p.real.min(), -p.imag.min(), p.real.max(), p.imag.max()) for p in outlines])
            boxes = np.stack([np.roll(reach, turns, axis=1) for turns in range(4)], axis=1) * (-1, -1, 1, 1)
            for side, values in zip(Box._fields, boxes.reshape(-1, 4).T, strict=True):
                forms[prefix + side] = values
        forms["shape_penalty"] = np.repeat([figure.shape_penalty for figure in self.figures], 4)
        self._link_turns(forms)
        return forms

    def _half_turns(self) -> Integers:
        forms = np.arange(len(self.forms))
        allowed = np.isin(forms ^ 2, [form for each in self._forms_at.values() for form in each.values()])
        return np.where(allowed, forms ^ 2, forms)

    def _link_turns(self, forms: Records) -> None:
        for link in ("next_coarse", "previous_coarse", "next_fine", "previous_fine"):
            forms[link] = np.arange(len(forms))
        for form_at, coarse in self._turns:
            angles, ring = list(form_at), list(form_at.values())
            for pace, stops in (("coarse", coarse), ("fine", angles)):
                targets = np.array([form_at[angle] for angle in stops])
                following = np.searchsorted(stops, angles, side="right") % len(stops)
                forms[f"next_{pace}"][ring] = targets[following]
                forms[f"previous_{pace}"][ring] = targets[np.searchsorted(stops, angles) - 1]

    def _dividing_whole_numbers(self, height: float) -> float:
        """A band height near `height` that puts every corner on a scan line, if there is one."""
        corners = np.concatenate([shapely.get_coordinates(each) - each.bounds[:2] for each in self.polygons])
        whole = np.round(corners)
        unit = float(np.gcd.reduce(whole.astype(np.int64), axis=None))
        if np.abs(corners - whole).max() > 1e-9 or unit < height / 2:
            return height
        return unit / max(1, round(unit / height))
