"""Appendix C as a loop over subjects, shared by the pure Python and Numba baselines."""

import math
from collections.abc import Callable
from typing import Any

from bench.baselines.setting import Setting

Table = tuple[int, int, int, int]


def make_latent_table(normal: Callable[[Any], float]) -> Callable[[Any, Setting], Table]:
    """Build `latent_table(rng, setting)` around `normal(rng)`, which draws one standard normal.

    Every subject gets its own draws, but subjects are taken scenario by scenario, which spares unpredictable branches.
    """

    def latent_table(rng: Any, setting: Setting) -> Table:
        n, theta, mu_u1, mu_u2, mu_c1, mu_c2, rho_u, rho_c, _, _ = setting
        rest_u, rest_c = math.sqrt(1 - rho_u * rho_u), math.sqrt(1 - rho_c * rho_c)

        unsure1 = unsure2 = unsure_both = 0
        for _ in range(n):
            z = normal(rng)
            first, second = mu_u1 + z > 0, mu_u2 + rho_u * z + rest_u * normal(rng) > 0
            unsure1 += first
            unsure2 += second
            unsure_both += first & second

        wrong1 = wrong2 = wrong_both = 0
        for _ in range(unsure_both):
            z = normal(rng)
            first, second = mu_c1 + z <= 0, mu_c2 + rho_c * z + rest_c * normal(rng) <= 0
            wrong1 += first
            wrong2 += second
            wrong_both += first & second
        for subject in range(unsure1 + unsure2 - 2 * unsure_both):
            first = subject < unsure1 - unsure_both
            mu_sure, mu_unsure = (mu_c2, mu_c1) if first else (mu_c1, mu_c2)
            z = normal(rng)
            while mu_sure + z <= 0:  # Rejection keeps at least half the draws for m up to 0.5.
                z = normal(rng)
            wrong = mu_unsure + rho_c * z + rest_c * normal(rng) <= 0
            wrong1 += wrong & first
            wrong2 += wrong & (not first)

        # Both right, only rater 1, only rater 2, neither. The truth then turns each into a pair of votes.
        groups = (n - wrong1 - wrong2 + wrong_both, wrong2 - wrong_both, wrong1 - wrong_both, wrong_both)
        n11 = n10 = 0
        for _ in range(groups[0]):
            n11 += rng.random() < theta
        for _ in range(groups[1]):
            n10 += rng.random() < theta
        for _ in range(groups[2]):
            n10 += rng.random() >= theta
        for _ in range(groups[3]):
            n11 += rng.random() >= theta
        return n11, n10, groups[1] + groups[2] - n10, groups[0] + groups[3] - n11

    return latent_table
