import numpy as np
import pytest

from benchmarks.accuracy.truth import Film, deflection
from benchmarks.accuracy.wafers import grid
from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.bending import deflections, relative_stiffness
from waferstress.substrates import find_substrate, isotropic

NU = 0.28
ISOTROPIC = relative_stiffness(isotropic("any", 1.0, NU))
POINTS = grid(15, reach=1.0)
X, Y = POINTS.x, POINTS.y


def without_plane(z):
    plane = np.column_stack([np.ones_like(X), X, Y])
    return z - plane @ np.linalg.lstsq(plane, z)[0]


def by_polynomials(film, stiffness, degree=6):
    x, y, weight = disc.quadrature(degree)
    mean, *uneven = (weight * film.field(x, y)) @ disc.polynomials(x, y, degree)
    loads = [*np.add(film.directed, [mean, mean, 0]), *uneven]
    return disc.polynomials(X, Y, degree + 2) @ deflections(stiffness, degree) @ loads


def by_splines(film, stiffness):
    return deflection(film, stiffness, X, Y) / 1e6


def test_the_polynomials_are_orthonormal():
    x, y, weight = disc.quadrature(12)
    terms = disc.polynomials(x, y, 12)
    np.testing.assert_allclose((terms.T * weight) @ terms, np.eye(91), atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("solve", [by_polynomials, by_splines])
def test_a_radial_film_bends_an_isotropic_plate_as_the_closed_form_says(solve):
    r2 = X**2 + Y**2
    # The Laplacian of the height is (1 + nu) times the stress plus (1 - nu) times its mean.
    expected = (1 + NU) * r2**2 / 16 + (1 - NU) * r2 / 8
    found = solve(Film(lambda x, y: x**2 + y**2), ISOTROPIC)
    np.testing.assert_allclose(without_plane(found), without_plane(expected), atol=1e-5)


def test_two_discretisations_agree_on_an_anisotropic_plate():
    film = Film(lambda x, y: x**3 - 2 * x * y + y**4, (0.5, -0.2, 0.3))
    silicon = relative_stiffness(find_substrate("Si(100)"))
    difference = by_polynomials(film, silicon) - by_splines(film, silicon)
    assert np.abs(without_plane(difference)).max() < 1e-5
