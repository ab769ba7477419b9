"""Checks the layouts in `records/` in rational arithmetic, with no tolerance, and gives their densities.

A layout lists the item, x, y and angle of each part, for the strip instance that its file is named after.
"""

import json
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, product
from pathlib import Path

import shapely

from benchmarks.support import DATA, print_header, print_row


def read(path):
    return json.loads(path.read_text(), parse_float=Fraction)


def sides(ring):
    return pairwise([*ring, ring[0]])


def cross(start, end, point):
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])


def area(ring):
    return Fraction(sum(cross(*side, (0, 0)) for side in sides(ring)), 2)


def triangles_of(ring):
    """Anticlockwise, between the ring's own corners."""
    corners = {(float(x), float(y)): (x, y) for x, y in ring}
    found = shapely.constrained_delaunay_triangles(shapely.Polygon(list(corners))).geoms
    triangles = [[corners[point] for point in each.exterior.coords[:3]] for each in found]
    assert sum(abs(area(each)) for each in triangles) == abs(area(ring))
    return [each if area(each) > 0 else each[::-1] for each in triangles]


def placed(triangle, x, y, angle):
    cosine, sine = {0: (1, 0), 90: (0, 1), 180: (-1, 0), 270: (0, -1)}[angle]
    return [(x + cosine * u - sine * v, y + sine * u + cosine * v) for u, v in triangle]


def are_apart(first, second):
    return any(
        all(cross(*side, point) <= 0 for point in other)
        for own, other in ((first, second), (second, first))
        for side in sides(own)
    )


def length_and_density(instance, layout):
    items, width = {item["id"]: item for item in instance["items"]}, instance["strip_height"]
    assert Counter(row[0] for row in layout) == {number: item["demand"] for number, item in items.items()}
    assert all(angle in items[number]["allowed_orientations"] for number, _, _, angle in layout)
    triangles = {number: triangles_of(item["shape"]["data"]) for number, item in items.items()}
    parts = [[placed(each, *pose) for each in triangles[number]] for number, *pose in layout]
    points = [point for part in parts for triangle in part for point in triangle]
    assert all(x >= 0 and 0 <= y <= width for x, y in points), "a part is outside"
    for (first, one), (second, other) in combinations(enumerate(parts), 2):
        assert all(are_apart(*pair) for pair in product(one, other)), f"parts {first} and {second} overlap"
    length = max(x for x, _ in points)
    return length, sum(area(triangle) for part in parts for triangle in part) / length / width


if __name__ == "__main__":
    print_header("instance", "length", "density, %")
    for file in sorted((Path(__file__).parent / "records").glob("*.json")):
        length, density = length_and_density(read(DATA / "strip" / file.name), read(file))
        print_row(file.stem, f"{float(length):.4f}", f"{float(100 * density):.3f}")
