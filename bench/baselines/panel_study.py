"""A study of a panel model as loops over items and raters, shared by the pure Python and Numba baselines.

It is written for complete ratings and nominal or weighted categories. Nothing is allocated in a loop, a rejected draw
stops at the first certain rater who is wrong, and unanimous items are counted and not stored.
"""

import math
import random
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.random import SFC64, Generator

import ira
from bench.baselines.summary import Summary, summarise
from bench.baselines.with_numba import OPTIONS

Z = NormalDist().inv_cdf(0.975)


class PanelSetting(NamedTuple):
    """Flat sequences: lists for Python, and arrays for Numba."""

    n: int
    raters: int
    q: int
    k: float
    rho_u: float
    rho_c: float
    theta: Any  # cumulative
    classes: Any  # cumulative
    unsure: Any  # for each class and rater, the probit of p
    wrong: Any  # and that of m
    errors: Any  # for each true category, cumulative
    distance: Any


def make_setting(model: ira.PanelModel, n: int) -> PanelSetting:
    """A model in the form that the loops read."""
    q, (shares, shifts) = model.categories, np.array(model.difficulty or [(1, 0)]).T
    steps = np.abs(np.arange(q)[:, None] - np.arange(q))
    odds = {"uniform": steps > 0, "prevalence": (steps > 0) * model.theta, "adjacent": steps == 1}[model.errors]
    unsure, wrong = (shifts[:, None] + list(map(NormalDist().inv_cdf, x)) for x in (model.p, model.m))
    errors = odds.cumsum(axis=1) / odds.sum(axis=1, keepdims=True)
    flat = np.cumsum(model.theta), shares.cumsum(), unsure, wrong, errors, 1 - model.weight_matrix
    return PanelSetting(n, model.raters, q, model.k, model.rho_u, model.rho_c, *(x.ravel() for x in flat))


def _make_draw(normal: Callable[[Any], float]) -> Callable[..., int]:
    def draw(rng: Any, s: PanelSetting, codes: Any, times: Any, sure: Any, unsure: Any) -> int:
        """The first q rows of `codes` are the unanimous items. Returns the number of rows."""
        raters, q, rows = s.raters, s.q, s.q
        shared_u, own_u = math.sqrt(s.rho_u), 1 / math.sqrt(1 - s.rho_u)
        shared_c, own_c = math.sqrt(s.rho_c), 1 / math.sqrt(1 - s.rho_c)
        for k in range(q):
            times[k] = 0.0
            for j in range(raters):
                codes[k * raters + j] = k
        for _ in range(s.n):
            u, truth, level = rng.random(), 0, 0
            for k in range(q - 1):
                truth += u >= s.theta[k]
            if len(s.classes) > 1:
                u = rng.random()
                for k in range(len(s.classes) - 1):
                    level += raters * (u >= s.classes[k])
            shared, certain, uncertain = shared_u * normal(rng), 0, 0
            for j in range(raters):
                is_unsure = normal(rng) < (s.unsure[level + j] + shared) * own_u
                sure[certain] = unsure[uncertain] = j
                certain += not is_unsure
                uncertain += is_unsure
            slips = 0
            while uncertain:
                shared, at = shared_c * normal(rng), 0
                while at < certain and normal(rng) > (s.wrong[level + sure[at]] + shared) * own_c:
                    at += 1
                if at == certain:
                    break
            for at in range(uncertain):
                unsure[slips] = j = unsure[at]
                slips += normal(rng) < (s.wrong[level + j] + shared) * own_c
            if not slips:
                times[truth] += 1.0
                continue
            for j in range(raters):
                codes[rows * raters + j] = truth
            for at in range(slips):
                code = 1 - truth
                if q > 2:
                    u, code = rng.random(), 0
                    for k in range(q - 1):
                        code += u >= s.errors[truth * q + k]
                codes[rows * raters + unsure[at]] = code
            times[rows] = 1.0
            rows += 1
        return rows

    return draw


def _reach(s: PanelSetting, shares: Any, start: int, out: Any, to: int) -> float:
    """Each category's mean distance from some shares, and the mean of those."""
    mean = 0.0
    for k in range(s.q):
        total = 0.0
        for other in range(s.q):
            total += s.distance[k * s.q + other] * shares[start + other]
        out[to + k] = total
        mean += total * shares[start + k]
    return mean


def _add(sums: Any, at: int, estimate: float, variance: float, k: float) -> None:
    error = estimate - k
    sums[4 * at] += 1.0
    sums[4 * at + 1] += error
    sums[4 * at + 2] += error * error
    sums[4 * at + 3] += error * error <= Z * Z * variance


def _make_tally(reach: Callable[..., float], add: Callable[..., None]) -> Callable[..., None]:
    def tally(s: PanelSetting, rows: int, codes: Any, times: Any, own: Any, seats: Any, slopes: Any, sums: Any) -> None:
        """`seats` and `slopes` have a row for each rater, then for the pooled, the smoothed and even shares."""
        n, raters, q = s.n, s.raters, s.q
        pooled, smooth, even, pairs = raters * q, (raters + 1) * q, (raters + 2) * q, raters * (raters - 1)
        for k in range(smooth):
            seats[k] = 0.0
        observed = 0.0
        for i in range(rows):
            apart = 0.0
            for j in range(raters):
                code = codes[i * raters + j]
                seats[j * q + code] += times[i] / n
                for other in range(j):
                    apart += s.distance[code * q + codes[i * raters + other]]
            own[i] = 2.0 * apart / pairs
            observed += own[i] * times[i] / n
        peak = conger = 0.0
        for k in range(q):
            for j in range(raters):
                seats[pooled + k] += seats[j * q + k] / raters
            seats[smooth + k], seats[even + k] = (seats[pooled + k] * n * raters + 1) / (n * raters + q), 1 / q
            peak += seats[pooled + k] ** 2
        fleiss, oest = reach(s, seats, pooled, slopes, pooled), reach(s, seats, smooth, slopes, smooth)
        uniform, oest_mean = reach(s, seats, even, slopes, even), 0.0
        for k in range(q):
            oest_mean += slopes[smooth + k] * seats[pooled + k]
        for j in range(raters):
            reach(s, seats, j * q, slopes, j * q)
            for k in range(q):
                slopes[j * q + k] = (raters * slopes[pooled + k] - slopes[j * q + k]) / pairs
                conger += slopes[j * q + k] * seats[j * q + k]
        scale = (1 - uniform) * q / (q - 1)
        gwet, varies = 1 - scale * (1 - peak), fleiss > 1e-12
        on_gwet, on_oest = 2 * scale * observed / gwet, 2 * observed / oest * n * raters / (n * raters + q)
        on_fleiss, on_conger = (2 * observed / fleiss, 2 * observed / conger) if varies else (0.0, 0.0)
        plain_squares = gwet_squares = fleiss_squares = oest_squares = conger_squares = 0.0
        for i in range(rows):
            share = far = smooth_far = seat_far = 0.0
            for j in range(raters):
                code = codes[i * raters + j]
                share += seats[pooled + code]
                far += slopes[pooled + code]
                smooth_far += slopes[smooth + code]
                seat_far += slopes[j * q + code]
            x, weight = observed - own[i], times[i] / (n * n)
            plain_squares += weight * x * x
            gwet_squares += weight * (x + on_gwet * (share / raters - peak)) ** 2
            fleiss_squares += weight * (x + on_fleiss * (far / raters - fleiss)) ** 2
            oest_squares += weight * (x + on_oest * (smooth_far / raters - oest_mean)) ** 2
            conger_squares += weight * (x + on_conger * (seat_far - conger)) ** 2
        add(sums, 0, 1 - observed, plain_squares, s.k)
        add(sums, 1, 1 - observed / gwet, gwet_squares / gwet**2, s.k)
        add(sums, 2, 1 - observed / uniform, plain_squares / uniform**2, s.k)
        add(sums, 5, 1 - observed / oest, oest_squares / oest**2, s.k)
        if varies:
            add(sums, 3, 1 - observed / conger, conger_squares / conger**2, s.k)
            add(sums, 4, 1 - (1 - 1 / (n * raters)) * observed / fleiss, fleiss_squares / fleiss**2, s.k)
            add(sums, 6, 1 - observed / fleiss, fleiss_squares / fleiss**2, s.k)

    return tally


def _make_replicates(draw: Callable[..., int], tally: Callable[..., None]) -> Callable[..., None]:
    def run(rng: Any, s: PanelSetting, replicates: int, whole: Any, real: Any, sums: Any) -> None:
        (codes, sure, unsure), (times, own, seats, slopes) = whole, real
        for _ in range(replicates):
            tally(s, draw(rng, s, codes, times, sure, unsure), codes, times, own, seats, slopes, sums)

    return run


_compiled, _inline = numba.njit(**OPTIONS), numba.njit(inline="always", **OPTIONS)
_in_python = _make_replicates(_make_draw(random.Random.gauss), _make_tally(_reach, _add))
_in_numba = _compiled(
    _make_replicates(
        _compiled(_make_draw(_inline(lambda rng: rng.standard_normal()))),
        _compiled(_make_tally(_inline(_reach), _inline(_add))),
    )
)


def _study(
    run: Callable[..., None], rng: Any, form: Callable[[Any], Any], settings: Sequence[PanelSetting], replicates: int
) -> Summary:
    sums = [form(np.zeros(7 * 4)) for _ in settings]
    for s, out in zip(settings, sums, strict=True):
        room = (s.n + s.q + 3) * (s.raters + 3)
        whole, real = ([form(np.zeros(room, kind)) for _ in range(count)] for kind, count in (("u4", 3), ("f8", 4)))
        run(rng, PanelSetting(*s[:6], *map(form, s[6:])), replicates, tuple(whole), tuple(real), out)
    return summarise(settings, replicates, np.reshape(sums, (-1, 7, 4)))


def with_python(settings: Sequence[PanelSetting], replicates: int, seed: int) -> Summary:
    """The standard library draws, and lists hold the numbers."""
    return _study(_in_python, random.Random(seed), np.ndarray.tolist, settings, replicates)


def with_numba(settings: Sequence[PanelSetting], replicates: int, seed: int) -> Summary:
    """NumPy's fastest generator, and ziggurat normals."""
    return _study(_in_numba, Generator(SFC64(seed)), np.asarray, settings, replicates)
