"""Polygons are fanned, except where that would fold or would crowd an edge."""

from collections import Counter

import numpy as np
import pytest
from savings import fanned, read, words

import lvlcyc
from lvlcyc.readers.polygons import triangulate


def split(points, polygons):
    sizes = np.array([len(polygon) for polygon in polygons])
    return triangulate(np.array(points, dtype=float), np.concatenate(polygons), sizes)


def area(points, triangles):
    a, b, c = np.array(points, dtype=float)[triangles].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def crowding(triangles):
    edges = Counter(frozenset((t[k - 1], t[k])) for t in triangles.tolist() for k in range(3))
    return set(edges.values())


@pytest.mark.parametrize("seed", range(40))
def test_a_polygon_is_covered_exactly(seed):
    random = np.random.RandomState(seed)
    count = random.choice([4, 5, 8, 40])
    turns = (np.arange(count) + 0.9 * random.rand(count)) * 2 * np.pi / count
    x, y = random.uniform(0.1, 1, count) * [np.cos(turns), np.sin(turns)]
    points = np.stack([x, y, 0 * x], axis=1) @ np.linalg.qr(random.randn(3, 3))[0] + 100
    triangles = split(points, [range(count)])
    assert len(triangles) == count - 2
    assert area(points, triangles) == pytest.approx((x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2)


FRAME = [(0, 0), (3, 0), (3, 3), (0, 3), (1, 1), (1, 2), (2, 2), (2, 1)]
COMB = [(0, 0), (1, 0), (2, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2), (0, 1)]


@pytest.mark.parametrize(
    ("outline", "ring", "expected"),
    [(FRAME, [0, 1, 2, 3, 0, 4, 5, 6, 7, 4], 8), (COMB, list(range(11)), 5)],
)
def test_holes_and_straight_corners_from_any_start(outline, ring, expected):
    points = [(x, 0, y) for x, y in outline]
    for start in range(len(ring)):
        triangles = split(points, [np.roll(ring, start)])
        assert area(points, triangles) == pytest.approx(expected) and crowding(triangles) == {1, 2}


def test_convex_and_merely_bent_polygons_keep_the_fan():
    points = [(0, 0, 0), (1, 0, 0), (2, 0, 0.3), (2, 1, 0), (0, 1, 0.5), (1, -1, 0), (0, -1, 0)]
    polygons = [[0, 1, 2, 3, 4], [0, 6, 5, 1]]
    assert split(points, polygons).tolist() == fanned(polygons)


@pytest.mark.parametrize("bend", [-0.2, 0, 0.2])
@pytest.mark.parametrize("extension", ["obj", "off"])
def test_quads_around_a_vertex_of_degree_two_stay_closed(bend, extension, tmp_path):
    points = [(-1, 0, 0), (1, 0, 0), (0, 1, 0.1), (0, -1, 0.2), (0, bend, -0.1), (0, 0, 1)]
    polygons = [[0, 4, 1, 2], [1, 4, 0, 3], [0, 2, 1, 5], [1, 3, 0, 5]]
    text = "".join(f"v {words(p)}\n" for p in points)
    text += "".join(f"f {words(np.add(p, 1))}\n" for p in polygons)
    if extension == "off":
        text = "OFF 6 4 0\n" + "".join(
            f"{words(p)}\n" for p in points + [[4, *p] for p in polygons]
        )
    path = tmp_path / f"a.{extension}"
    assert crowding(read(path, text).simplices) == {2}
    report = lvlcyc.barcode(path)
    assert (report.simplices, report.warnings, report.intervals[0].type) == (8, (), "open-open")


def test_a_diagonal_avoids_the_side_of_another_face():
    points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.5, 0.5, 1), (0.5, 0.5, -1)]
    assert crowding(split(points, [[0, 1, 2, 3], [0, 2, 4], [2, 0, 5]])) == {1, 2}


def test_repeated_and_stuttering_polygons_are_left_for_cleaning_to_count():
    points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0)]
    triangles = split(points, [[0, 1, 2, 3], [3, 2, 1, 0], [1, 4, 2, 2], [1, 4]])
    report = lvlcyc.barcode((points, triangles), axis="x")
    assert report.warnings[:2] == ("dropped 2 degenerate triangles", "dropped 2 repeated triangles")
