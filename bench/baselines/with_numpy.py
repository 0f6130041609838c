"""The study in vectorised NumPy: single-precision normals, drawn only where needed, and batches that fit the cache."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import SFC64, Generator
from numpy.typing import NDArray

from bench.baselines.formulas import make_statistics
from bench.baselines.setting import Setting
from bench.baselines.summary import Summary, summarise

Counts = NDArray[np.int64]

_BATCH_TABLES = 8000
_statistics = make_statistics(np.reciprocal, np.sqrt, np.log)


def _latent_tables(rng: Generator, setting: Setting, replicates: int) -> Counts:
    n, theta, mu_u1, mu_u2, mu_c1, mu_c2, rho_u, rho_c, _, _ = setting

    def normals(size: int) -> NDArray[np.float32]:
        return rng.standard_normal(size, dtype=np.float32)

    def positive_given(z: NDArray[np.float32], mu: float, rho: float) -> NDArray[np.bool_]:
        return rho * z + math.sqrt(1 - rho * rho) * normals(z.size) > -mu

    size = replicates * n
    z = normals(size)
    unsure1, unsure2 = z > -mu_u1, positive_given(z, mu_u2, rho_u)
    right1, right2 = np.ones((2, size), dtype=bool)

    both = np.flatnonzero(unsure1 & unsure2)
    z = normals(both.size)
    right1[both], right2[both] = z > -mu_c1, positive_given(z, mu_c2, rho_c)
    for right, mask, mu_sure, mu in (
        (right1, unsure1 > unsure2, mu_c2, mu_c1),
        (right2, unsure2 > unsure1, mu_c1, mu_c2),
    ):
        alone = np.flatnonzero(mask)
        z = normals(alone.size)
        rejected = np.flatnonzero(z <= -mu_sure)
        while rejected.size:
            z[rejected] = fresh = normals(rejected.size)
            rejected = rejected.compress(fresh <= -mu_sure)
        right[alone] = positive_given(z, mu, rho_c)

    truth = rng.random(size, dtype=np.float32) < theta
    vote1, vote2 = right1 == truth, right2 == truth
    n11, row, column = (votes.reshape(replicates, n).sum(axis=1) for votes in (vote1 & vote2, vote1, vote2))
    return np.stack([n11, row - n11, column - n11, n - row - column + n11])


def _multinomial_tables(rng: Generator, setting: Setting, replicates: int) -> Counts:
    return rng.multinomial(setting.n, setting.cells, size=replicates).T


def _study(
    draw: Callable[[Generator, Setting, int], Counts], settings: Sequence[Setting], replicates: int, seed: int
) -> Summary:
    rng = Generator(SFC64(seed))
    sums = np.empty((len(settings), 10, 4))
    step = max(1, _BATCH_TABLES // replicates)
    for start in range(0, len(settings), step):
        batch, out = settings[start : start + step], sums[start : start + step]
        cells = np.empty((4, len(batch), replicates))
        for i, setting in enumerate(batch):
            cells[:, i] = draw(rng, setting, replicates)
        k = np.array([[setting.k] for setting in batch])
        with np.errstate(divide="ignore", invalid="ignore"):
            estimates, covered = _statistics(*cells, k)
        for j, (estimate, covers) in enumerate(zip(estimates, covered, strict=True)):
            error = estimate - k
            undefined = np.isnan(error)
            error[undefined] = 0.0
            out[:, j, 0] = replicates - undefined.sum(axis=1)
            out[:, j, 1] = error.sum(axis=1)
            out[:, j, 2] = np.einsum("ij,ij->i", error, error)
            out[:, j, 3] = covers.sum(axis=1)
    return summarise(settings, replicates, sums)


def latent(settings: Sequence[Setting], replicates: int, seed: int) -> Summary:
    """Run the study with all the subjects of a setting at once."""
    return _study(_latent_tables, settings, replicates, seed)


def multinomial(settings: Sequence[Setting], replicates: int, seed: int) -> Summary:
    """Run the study from the cell probabilities."""
    return _study(_multinomial_tables, settings, replicates, seed)
