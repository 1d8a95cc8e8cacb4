"""Every cell type on both engines, refinement, and the honesty of the estimate."""

import numpy as np
import pytest
from scipy.special import ellipk

import finheat
from finheat.case import from_dict
from finheat.fem.space import Space
from finheat.mesh.cells import element
from finheat.mesh.corners import Physics, ridge_exponents
from finheat.mesh.mesh import pair_facets
from finheat.mesh.readers.solid import solid_of
from finheat.mesh.readers.source import FileContents, block_of
from finheat.mesh.splitting import Cells
from finheat.spec import domain_of
from making import KINDS, case_on, cooled, dimension_of, held, lattice, solve_on, write

HALVES = {"a": lambda x, *_: x <= 1, "b": lambda x, *_: x >= 1}
ENDS = {"left": lambda x, *_: x == 0, "right": lambda x, *_: x == 2}


def distort(points):
    """Skews the cells of a 2 × 2 (× 2) box, but keeps its faces and the plane x = 1."""
    bump = np.sin(np.pi * points / 2).prod(axis=1)
    points[:, 1:] += (
        0.12
        * (bump + points[:, 0] * points[:, 1] * (2 - points[:, 1]) / 2)[:, None]
        * [1, 0][: points.shape[1] - 1]
    )
    return points


def quarter_ring(points):
    radius, angle = 1 + points[:, 0] / 2, np.pi / 2 * points[:, 1] / points[:, 1].max()
    points[:, 0], points[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    return points


def two_layers(path, engine="skfem"):
    return solve_on(
        path,
        engine,
        region={"a": {"conductivity": 2}, "b": {"conductivity": 5}},
        interface=[{"between": ["a", "b"], "resistance": 0.3}],
        boundary={"left": held(400), "right": cooled(4)},
    )


@pytest.mark.parametrize("kind", KINDS)
def test_two_layers_are_exact_on_distorted_cells(kind, tmp_path):
    dimension = dimension_of(kind)
    result = two_layers(write(tmp_path / "m.msh", lattice(kind, [2] * dimension, warp=distort), HALVES, ENDS))
    flux = 100 / (1 / 2 + 0.3 + 1 / 5 + 1 / 4)
    assert result.boundaries["left"].heat_rate == pytest.approx(flux * 2 ** (dimension - 1), rel=1e-9)
    assert result.regions["b"].max_temperature == pytest.approx(400 - flux * 0.8, abs=1e-6)


@pytest.mark.parametrize("kinds", [("triangle", "quad"), ("triangle6", "quad9"), ("tetra", "hexahedron")])
def test_mixed_cells_conform(kinds, tmp_path):
    dimension = dimension_of(kinds[0])
    mesh = lattice(None, [2] * dimension, warp=distort, other=lambda box: kinds[box[0] == box[1]])
    result = two_layers(write(tmp_path / "m.msh", mesh, HALVES, ENDS))
    assert result.boundaries["left"].heat_rate == pytest.approx(80 * 2 ** (dimension - 1), rel=1e-9)
    assert result.boundaries["surface"].area == pytest.approx(4 if dimension == 2 else 16)


@pytest.mark.parametrize("kind", ["triangle6", "quad9", "tetra10", "hexahedron20"])
def test_curved_ring_on_both_engines(kind, tmp_path, dolfinx):
    mesh = lattice(kind, [2, 6, 1][: dimension_of(kind)], warp=quarter_ring)
    path, boundary = write(tmp_path / "m.msh", mesh, faces=ENDS), {"left": held(400), "right": cooled(3)}
    one, other = (solve_on(path, engine, boundary=boundary) for engine in ("dolfinx", "skfem"))
    exact = 100 * np.pi / 2 / (np.log(2) + 1 / 6)
    assert one.boundaries["left"].heat_rate == pytest.approx(exact, rel=1e-4)
    assert one.boundaries["left"].heat_rate == pytest.approx(other.boundaries["left"].heat_rate, rel=1e-11)
    assert "flat_facets" not in one.warning_codes


@pytest.mark.parametrize("kind", ["triangle", "hexahedron"])
def test_flat_facets_on_a_curve_are_reported_with_their_error(kind, tmp_path):
    mesh = lattice(kind, [2, 8, 1][: dimension_of(kind)], warp=quarter_ring)
    result = solve_on(write(tmp_path / "m.msh", mesh, faces=ENDS), boundary={"left": held(400)})
    words = next(warning for warning in result.warnings if warning.code == "flat_facets").split()
    area, volume = float(words[words.index("roughly") + 1][:-1]), float(words[words.index("(relative).") - 1])
    skin = sum(boundary.area for boundary in result.boundaries.values()) / (3 * np.pi + 2)
    share = skin if kind == "hexahedron" else result.boundaries["right"].area / np.pi
    assert area == pytest.approx(1 - share, rel=0.1)
    assert volume == pytest.approx(1 - result.regions["body"].volume / (0.75 * np.pi), rel=0.2)


def test_the_flat_faces_of_a_thin_ring_count_toward_its_missing_area(tmp_path):
    mesh = lattice("hexahedron", [2, 8, 1], warp=lambda points: quarter_ring(points) * [1, 1, 0.01])
    result = solve_on(write(tmp_path / "m.msh", mesh), boundary={"surface": held(400)})
    said = next(warning for warning in result.warnings if warning.code == "flat_facets").parameters["area"]
    true = 1.5 * np.pi + 0.01 * (1.5 * np.pi + 2)
    assert said == pytest.approx(1 - result.boundaries["surface"].area / true, rel=0.2)


@pytest.mark.parametrize("kind", ["triangle6", "quad9", "tetra10", "hexahedron27"])
def test_refinement_conforms_and_keeps_the_body(kind, tmp_path):
    mesh = lattice(kind, [2, 2, 1][: dimension_of(kind)], warp=quarter_ring)
    mesher = domain_of(case_on(write(tmp_path / "m.msh", mesh, HALVES, ENDS))).mesher

    def sizes(mesh):
        space = Space(mesh, 2, extra_points=4)
        areas = [space.facets(facets).integral(1.0) for facets in mesh.boundaries.values()]
        return [*np.bincount(mesh.region, space.cells.weights.sum(axis=1)), *areas]

    random, before, finer = np.random.default_rng(2), sizes(mesher.mesh(1)), mesher
    for _ in range(3):
        finer = finer.refined(random.random(finer.exponents().shape) ** 20, 0.3)
    for mesh in (finer.mesh(1), mesher.divided(2).mesh(1)):
        assert len(mesh.region) >= 2 * len(mesher.mesh(1).region)
        exposed = pair_facets(mesh.vertices, mesh.corners)[2]
        assert len(exposed.cell) == sum(len(facets.cell) for facets in mesh.boundaries.values())
        assert sizes(mesh) == pytest.approx(before, rel=1e-7)


@pytest.mark.parametrize("kind", ["triangle", "quad", "tetra", "hexahedron"])
def test_exponents_are_those_of_the_corners(kind, tmp_path):
    counts = [2, 2, 1][: dimension_of(kind)]

    def least(mesh, regions=None, faces=None, **tables):
        return (
            domain_of(case_on(write(tmp_path / "m.msh", mesh, regions, faces), **tables))
            .mesher.exponents()
            .min()
        )

    box, strip = lattice(kind, counts), {"strip": lambda x, y, *_: (y == 0) & (x <= 1)}
    assert least(box) > 0.95
    assert least(lattice(kind, counts, keep=lambda box: box[:2] != (1, 1))) == pytest.approx(2 / 3, abs=0.01)
    assert least(box, faces=strip, boundary={"strip": held(400)}) == pytest.approx(0.5, abs=0.01)
    region = {"a": {"conductivity": 1}, "b": {"conductivity": 10}}
    unlike = least(box, HALVES, strip, region=region, boundary={"strip": held(400)})
    assert unlike == pytest.approx(2 / np.pi * np.arctan(np.sqrt(0.1)), abs=0.01)


def test_the_tip_of_a_crack_is_singular_though_its_faces_are_parallel():
    """Four squares round the origin, of which the two on the right do not share their outer vertex."""
    corners = element("quadrilateral", 1)
    vertices = np.array([[0, 1, 3, 4], [1, 2, 4, 5], [3, 4, 6, 7], [4, 9, 7, 8]])
    nodes, face = corners.nodes[:, None] - 1 + corners.nodes, np.full((4, 4), -1)
    face[pair_facets(vertices, corners)[2]] = 0
    free = np.zeros(1, dtype=bool)
    cells = Cells(corners, vertices, nodes, np.zeros(4, dtype=int), face)
    exponents = ridge_exponents(cells, Physics(np.ones((1, 2)), free, free, free[:, None]))
    assert exponents.min(axis=1) == pytest.approx([0.5] * 4, abs=0.01)


def test_three_cells_on_one_face_are_refused():
    points = np.array([[0, 0], [1, 0], [0, 1], [0, -1], [1, 1], [2, 0]], dtype=float)
    block = block_of("triangle", np.array([[0, 1, 2], [0, 1, 3], [0, 1, 4], [1, 5, 4]]), {})
    with pytest.raises(finheat.InputError, match="3 cells overlap"):
        solid_of(FileContents(points, [block]))


@pytest.mark.parametrize("kind", ["triangle", "quad"])
def test_nafems_t4(kind, tmp_path, engine):
    faces = {"hot": lambda x, y: y == 0, "air": lambda x, y: (x == 3) | (y == 5)}
    path = write(tmp_path / "m.msh", lattice(kind, [3, 5], warp=lambda points: points / 5), faces=faces)
    boundary = {"hot": {"temperature": "100 degC"}, "air": {"h": 750, "ambient": "0 degC"}}
    result = solve_on(path, engine, material={"conductivity": 52}, boundary=boundary, probe={"E": [0.6, 0.2]})
    assert result.error_estimate <= 1e-4
    assert result.probes["E"] - 273.15 == pytest.approx(18.2538, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "axisymmetric"), [("triangle", False), ("quad", False), ("triangle", True), ("tetra", False)]
)
def test_the_estimate_bounds_the_error_on_an_l_shape(kind, axisymmetric, tmp_path):
    dimension = dimension_of(kind)
    mesh = lattice(kind, [2, 2, 1][:dimension], keep=lambda box: box[:2] != (1, 1))
    faces = {"a.ymax": lambda x, y, *_: y == 2, "b.xmax": lambda x, *_: x == 2}
    tables = {
        "region": {"a": {"conductivity": 1}, "b": {"conductivity": 3}},
        "boundary": {"a.ymax": held(400), "b.xmax": cooled(5)},
    }
    path, options = (
        write(tmp_path / "m.msh", mesh, HALVES, faces),
        {"tolerance": 1e-4 if dimension == 2 else 1e-2},
    )
    result = solve_on(path, axisymmetric=axisymmetric, solve=options, **tables)
    blocks = [{"region": "a", "x": [0, 1], "y": [0, 2]}, {"region": "b", "x": [1, 2], "y": [0, 1]}]
    geometry = {"shape": "blocks", "block": blocks, "axisymmetric": axisymmetric}
    # The prism passes the same heat as a metre of its section.
    reference = finheat.solve(from_dict({"geometry": geometry, **tables}), engine="skfem", tolerance=1e-6)
    error = abs(result.boundaries["a.ymax"].heat_rate / reference.boundaries["a.ymax"].heat_rate - 1)
    assert error <= result.error_estimate <= result.tolerance


def test_the_answer_is_the_same_at_every_scale(tmp_path, engine):
    path = write(tmp_path / "m.msh", lattice("triangle", [2, 2], lambda box: box != (1, 1)), faces=ENDS)
    answers = []
    for unit, metres in (("nm", 1e-9), ("mm", 1e-3), ("m", 1)):
        boundary = {"left": held(400), "right": cooled(2 / metres)}
        result = solve_on(path, engine, unit=unit, boundary=boundary, probe={"p": [1.3, 0.4]})
        answers.append([result.boundaries["left"].heat_rate, result.probes["p"], result.unknowns])
    assert answers[0] == pytest.approx(answers[2], rel=1e-10)
    assert answers[1] == pytest.approx(answers[2], rel=1e-10)


@pytest.mark.parametrize(("kind", "tolerance"), [("quad", 1e-4), ("hexahedron", 1e-2)])
def test_the_estimate_bounds_the_error_at_a_sharp_corner(kind, tolerance, tmp_path):
    """Half of the bottom and half of the top are held. The exact heat follows from a conformal map."""
    faces = {"hot": lambda x, y, *_: (y == 0) & (x <= 1), "cold": lambda x, y, *_: (y == 1) & (x >= 1)}
    path = write(tmp_path / "m.msh", lattice(kind, [2, 1, 1][: dimension_of(kind)]), faces=faces)
    result = solve_on(path, boundary={"hot": held(400), "cold": held(300)}, solve={"tolerance": tolerance})
    # sn maps the 2 × 1 rectangle, m = 1/2, to a half plane, with the held faces on (-1, 0) and (√2, ∞).
    ratio = 1 / (1 + np.sqrt(2))
    exact = 100 * ellipk(ratio) / ellipk(1 - ratio)
    assert result.field.cell in ("triangle", "hexahedron")
    assert abs(result.boundaries["hot"].heat_rate / exact - 1) <= result.error_estimate <= tolerance
