"""The constants of one setting, worked out before the clock starts."""

import math
from typing import NamedTuple

from scipy.integrate import quad
from scipy.special import ndtr, ndtri


class Setting(NamedTuple):
    """What the samplers need: latent means `mu_*`, correlations, K and the cell probabilities."""

    n: int
    theta: float
    mu_u1: float
    mu_u2: float
    mu_c1: float
    mu_c2: float
    rho_u: float
    rho_c: float
    k: float
    cells: tuple[float, float, float, float]


def _mean(probability: float) -> float:
    """Return the mean of a unit normal that is positive with this probability, kept finite at 0 and 1."""
    return min(max(float(ndtri(probability)), -9.0), 9.0)


def _quadrants(h: float, k: float, rho: float) -> tuple[float, float, float, float]:
    """Return P(+,+), P(+,-), P(-,+) and P(-,-) of unit normals with means h and k, by Plackett's integral."""

    def integrand(t: float) -> float:
        return math.exp((2 * h * k * math.sin(t) - h * h - k * k) / (2 * math.cos(t) ** 2))

    first, second = float(ndtr(h)), float(ndtr(k))
    both = first * second + quad(integrand, 0, math.asin(rho))[0] / math.tau
    return both, first - both, second - both, 1 - first - second + both


def make_setting(
    theta: float, p1: float, p2: float, m1: float, m2: float, rho_u: float, rho_c: float, n: float
) -> Setting:
    """Apply the paper's model, for m1 and m2 above 0 and correlations below 1."""
    mu_u1, mu_u2, mu_c1, mu_c2 = map(_mean, (p1, p2, 1 - m1, 1 - m2))
    u11, u10, u01, u00 = _quadrants(mu_u1, mu_u2, rho_u)
    c11, c10, c01, c00 = _quadrants(mu_c1, mu_c2, rho_c)
    c1_given_2, c2_given_1 = c11 / (1 - m2), c11 / (1 - m1)
    gamma = (c00 * c11 - c10 * c01) / math.sqrt(m1 * (1 - m1) * m2 * (1 - m2))
    one, both = u10 * c1_given_2 + u01 * c2_given_1, u11 * (c11 + c00)
    k = (u00 + gamma * (gamma * both + one)) / (1 - (1 - gamma) * ((1 + gamma) * both + one))
    # Both right, only rater 1, only rater 2, neither: the table of a positive subject, and a negative one's reversed.
    right = (u00 + one + u11 * c11, u11 * c10 + u01 * (1 - c2_given_1), u11 * c01 + u10 * (1 - c1_given_2), u11 * c00)
    p11, p10, p01, p00 = (theta * right[i] + (1 - theta) * right[3 - i] for i in range(4))
    return Setting(int(n), theta, mu_u1, mu_u2, mu_c1, mu_c2, rho_u, rho_c, k, (p11, p10, p01, p00))
