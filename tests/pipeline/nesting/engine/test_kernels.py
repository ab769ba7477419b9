"""Each kernel against a naive twin in shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from offcut.model.geometry import Contour, turn
from offcut.model.parts import Part, Shape
from offcut.model.polygons import solid_of
from offcut.model.stock import Plate
from offcut.pipeline.geometry.polygons import edges_of
from offcut.pipeline.nesting.engine.kernels.greedy import RIGHT, UP
from offcut.pipeline.nesting.engine.kernels.records import NO_PIECES, new_pieces
from offcut.pipeline.nesting.engine.kernels.separation import SEPARATED, STUCK
from offcut.pipeline.nesting.engine.search.workspace import Effort, Workspace
from offcut.pipeline.nesting.engine.shapes.catalogue import Catalogue
from offcut.pipeline.nesting.engine.shapes.figures import grown_part
from offcut.pipeline.nesting.engine.shapes.holes import Holes
from offcut.pipeline.nesting.engine.shapes.slicing import slice_forms
from offcut.pipeline.nesting.engine.strips.compaction import compact
from tests.pipeline.nesting.engine.shapes import disc, polygon, rectangle, seeds, star


def workspace_for(parts, size=(400, 300), bands=32, cache_bytes=2**22):
    catalogue = Catalogue(parts, [Plate.sheet(*size)], 0, 0)
    return Workspace(catalogue, catalogue.sliced(bands), cache_bytes, [0])


def solids(workspace, pieces):
    return [solid_of(placement.shape) for placement in workspace.catalogue.placements(pieces)]


def overlap(polygons):
    return sum(each.area for each in polygons) - shapely.union_all(polygons).area


def trapezoids(slices, form, bottom, height):
    for first_band, bands, node in slices.chains[
        slices.first_chains[form] : slices.first_chains[form + 1]
    ].tolist():
        lefts, rights = slices.nodes[:, node : node + bands + 1]
        heights = bottom + (first_band + np.arange(bands + 1)) * height
        outline = [*zip(rights, heights, strict=True), *reversed(list(zip(lefts, heights, strict=True)))]
        yield shapely.make_valid(shapely.Polygon(outline))


@given(seeds, st.sampled_from([0.5, 1, 2.7, 11]))
def test_trapezoids_cover_the_form_and_little_else(seed, height):
    shapes = [solid_of(star(seed + number), 0.05) for number in range(3)]
    slices = slice_forms([edges_of(shape) for shape in shapes], height)
    for number, shape in enumerate(shapes):
        cover = shapely.union_all(list(trapezoids(slices, number, shape.bounds[1], height)))
        assert cover.buffer(1e-4).covers(shape)
        assert shape.buffer(2.1 * height).covers(cover)


@given(seeds, st.sampled_from([0, 0.3, 4]))
def test_a_grown_part_covers_all_within_the_distance(seed, distance):
    shape = star(seed)
    grown = grown_part(shape, distance, sag=0.02, smallest_area=0)
    exact = solid_of(shape, 1e-4)
    assert grown.buffer(1e-3).covers(exact.buffer(distance, quad_segs=64))
    assert exact.buffer(distance + 0.11, quad_segs=64).covers(grown)


@given(seeds, st.sampled_from([0, 2**22]))
def test_tables_see_every_overlap_and_no_distant_one(seed, cache_bytes):
    parts = [
        Part("a", star(seed), mirror=True),
        Part("b", star(seed + 1, 8 + seed % 40), rotations=(0, 33, 213)),
    ]
    workspace, random = workspace_for(parts, cache_bytes=cache_bytes), np.random.default_rng(seed)
    catalogue, band = workspace.catalogue, 1 / workspace.tables.cache["bands_per_mm"][0]
    for _ in range(25):
        kinds = random.integers(2, size=2).tolist()
        forms = [int(random.choice(catalogue.orientations[kind])) for kind in kinds]
        fixed, moving = 200 + 150j, 200 + 150j + random.uniform(0, 90) * turn(random.uniform(0, 360))
        workspace.load(catalogue.stock, new_pieces(kinds[:1], forms[:1], [fixed]))
        heading = int(random.choice([RIGHT, UP]))
        distance = workspace.distance_to_clear(kinds[1], forms[1], moving.real, moving.imag, heading)
        if distance:
            assert shapely.distance(*solids(workspace, new_pieces(kinds, forms, [fixed, moving]))) < 4 * band
        clear = solids(workspace, new_pieces(kinds, forms, [fixed, moving + distance * 1j**heading]))
        assert overlap(clear) < 0.02


def test_a_square_sits_exactly_in_the_corner_of_an_l():
    ell = polygon("L", [(0, 0), (30, 0), (30, 10), (10, 10), (10, 30), (0, 30)], rotations=(0,))
    workspace = workspace_for([ell, rectangle(20, 20)], size=(30, 30))
    workspace.load(workspace.catalogue.stock, NO_PIECES)
    assert (workspace.place(0, 1), workspace.place(1, 2)) == (1, 1)


@given(seeds)
def test_placing_never_overlaps_across_many_words_of_the_index(seed):
    workspace = workspace_for(
        [Part(str(number), star(seed + number, 12), 50) for number in range(3)], bands=16
    )
    workspace.load(workspace.catalogue.stock, NO_PIECES)
    assert [workspace.place(kind, 50) for kind in range(3)] == [50, 50, 50]
    polygons = solids(workspace, workspace.placed())
    assert overlap(polygons) < 0.1
    assert shapely.box(-0.002, -0.002, 400.002, 300.002).covers(shapely.union_all(polygons))


@given(seeds)
def test_a_heap_is_separated_and_then_compacted_without_overlap(seed):
    workspace = workspace_for(
        [Part(str(number), star(seed + number), 4) for number in range(2)], size=(420, 300)
    )
    catalogue, kinds = workspace.catalogue, [0, 1] * 4
    workspace.load(
        catalogue.stock,
        new_pieces(kinds, [catalogue.orientations[kind][0] for kind in kinds], [-70 + 100j] * 8),
    )
    assert workspace.separate(Effort(patience=400), 10**9) == SEPARATED
    apart, loss = workspace.separated()
    closer = compact(catalogue, catalogue.stock[0], apart, lambda: True)
    assert loss == 0
    assert catalogue.right_ends(closer).max() <= catalogue.right_ends(apart).max()
    for pieces in (apart, closer):
        polygons = solids(workspace, pieces)
        assert overlap(polygons) < 0.1
        assert shapely.box(-0.002, -0.002, 420.002, 300.002).covers(shapely.union_all(polygons))


def test_compaction_closes_every_gap_in_a_row():
    catalogue = workspace_for([rectangle(100, 100, 3)], size=(400, 100)).catalogue
    row = new_pieces([0] * 3, [0] * 3, [51 + 50j, 153 + 50j, 254.5 + 50j])
    assert catalogue.right_ends(
        compact(catalogue, catalogue.stock[0], row, lambda: True)
    ).max() == pytest.approx(300)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("twin", [2e-15, 2e-15j, -1e-13 + 1e-13j, 1e-11 - 2e-11j])
def test_compaction_sees_a_corner_that_is_drawn_twice(twin):
    tip = 10 + 5j
    arrow = Part("arrow", Shape(Contour.through([-90 - 45j, tip, tip + twin, -90 + 55j])), 2, rotations=(0,))
    workspace = workspace_for([arrow], size=(400, 100))
    catalogue = workspace.catalogue
    row = new_pieces([0, 0], [0, 0], [100 / 3 + 50j, 102 + 100 / 3 + 50j])
    closer = compact(catalogue, catalogue.stock[0], row, lambda: True)
    assert catalogue.right_ends(closer).max() == pytest.approx(200)


def test_a_place_remembered_on_a_sheet_that_is_gone_is_not_taken():
    workspace = workspace_for([rectangle(60, 60, 4)], size=(100, 100))
    stock, heap = workspace.catalogue.stock, new_pieces([0] * 4, [0] * 4, [50 + 50j] * 4)
    workspace.load(stock * 3, heap)
    assert workspace.separate(Effort(patience=20), 10**9) == STUCK
    assert set(workspace.separated()[0]["sheet"]) == {0, 1, 2}
    workspace.load(stock, heap[:2])
    assert workspace.separate(Effort(patience=20), 10**9) == STUCK
    assert not workspace.separated()[0]["sheet"].any()


def test_separation_admits_defeat():
    workspace = workspace_for([rectangle(60, 60, 2)], size=(100, 100))
    workspace.load(workspace.catalogue.stock, new_pieces([0, 0], [0, 0], [50 + 50j] * 2))
    assert workspace.separate(Effort(patience=20), 10**9) == STUCK
    assert workspace.separated()[1] > 0


@given(st.floats(0, 359), st.integers(0, 1))
def test_a_site_is_at_the_centre_of_its_hole_however_the_part_lies(angle, hand):
    shape = Shape(Contour.rectangle(300, 200), (Contour.circle(45 + 150j, 30),))
    host = Part("host", shape, rotations=(round(angle, 3),), mirror=True)
    catalogue = Catalogue([host, disc(57)], [Plate.sheet(900, 900)], 0, 0)
    pieces = new_pieces([0], [catalogue.orientations[0][hand]], [400 + 500j])
    ((_, x, y),) = Holes(catalogue).sites(1, lambda: pieces)
    centre, _ = catalogue.placements(pieces)[0].shape.holes[0].as_circle()
    assert abs(complex(x, y) - centre) < 0.05
