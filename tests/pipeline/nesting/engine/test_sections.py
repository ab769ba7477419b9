"""Moving a section keeps the parts, their allowed angles, and how those inside it lie to each other."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from offcut.model.geometry import Box
from offcut.model.parts import Part
from offcut.model.polygons import solid_of
from offcut.model.stock import Plate
from offcut.pipeline.nesting.engine.kernels.records import new_pieces
from offcut.pipeline.nesting.engine.moves.sections import move_section
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue
from tests.pipeline.nesting.engine.shapes import polygon, seeds, star

ROOM = Box(0, 0, 600, 400)


def in_rows(parts):
    catalogue = Catalogue(parts, [Plate.sheet(600, 400)], 0, 0)
    places = [complex(x, y) for x in range(50, 600, 100) for y in range(50, 400, 100)]
    kinds = [number % len(parts) for number in range(len(places))]
    return catalogue, new_pieces(kinds, [catalogue.orientations[kind][0] for kind in kinds], places)


def ell(rotations):
    return polygon("L", [(0, 0), (90, 0), (90, 30), (30, 30), (30, 80), (0, 80)], rotations=rotations)


@given(seeds, st.sampled_from([(0,), (0, 90), (0, 180), (30, 210), (0, 90, 180, 270)]))
def test_parts_stay_at_their_allowed_angles(seed, rotations):
    catalogue, pieces = in_rows([ell(rotations), Part("star", star(seed), rotations=(0, 180))])
    before = pieces.copy()
    moved = move_section(catalogue, ROOM, pieces, np.random.default_rng(seed))
    assert (pieces == before).all()
    assert (moved["kind"] == pieces["kind"]).all()
    assert all(each.pose.angle % 360 in each.part.rotations for each in catalogue.placements(moved))


@given(seeds)
def test_a_turned_section_is_rigid(seed):
    catalogue, pieces = in_rows([ell((0, 180))])
    random = np.random.default_rng(seed)
    moves = (move_section(catalogue, ROOM, pieces, random) for _ in range(50))
    moved = next(each for each in moves if (each["form"] != pieces["form"]).any())
    inside = moved["form"] != pieces["form"]

    def distances(some):
        solids = np.array([solid_of(catalogue.placements(each)[0].shape) for each in some[inside, None]])
        return shapely.distance(solids[:, None], solids)

    assert 2 <= inside.sum() <= len(pieces) - 2
    assert (moved[~inside] == pieces[~inside]).all()
    assert distances(moved) == pytest.approx(distances(pieces), abs=1e-6)


@given(seeds)
def test_parts_that_may_not_turn_are_rolled_in_two_blocks(seed):
    catalogue, pieces = in_rows([ell((0,))])
    moved = move_section(catalogue, ROOM, pieces, np.random.default_rng(seed))
    shifts = np.round(moved["x"] - pieces["x"] + 1j * (moved["y"] - pieces["y"]), 6)
    assert 1 <= len(set(shifts.tolist()) - {0}) <= 2
    assert not (shifts.real.any() and shifts.imag.any())


def test_three_parts_have_no_section():
    catalogue, pieces = in_rows([ell((0, 180))])
    assert move_section(catalogue, ROOM, pieces[:3], np.random.default_rng(0)) is None
