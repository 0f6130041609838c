"""Two raters' statistics, from labels and from tables, against the usual Python tools. ira uses one thread."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import bootstrap
from sklearn.metrics import cohen_kappa_score
from statsmodels.stats.inter_rater import cohens_kappa

import ira
from bench.baselines.formulas import make_statistics
from bench.harness import Row, check_close, race

MODEL = ira.RaterModel(0.3, 0.5, 0.7, 0.2, 0.4, 0.5, 0.3)
TABLE = np.array([[40, 9], [6, 45]])
_moments = make_statistics(np.reciprocal, np.sqrt, np.log, variances=True)


def _kappa_by_bincount(a: Any, b: Any) -> float:
    table = np.bincount(2 * a + b, minlength=4).reshape(2, 2) / len(a)
    chance = table.sum(axis=0) @ table.sum(axis=1)
    return float((table.trace() - chance) / (1 - chance))


def _ten_in_numpy(tables: Any, out: Any = None) -> Any:
    out = np.empty((10, 2, len(tables))) if out is None else out
    for start in range(0, len(tables), 8000):  # pieces that fit the cache
        rows = slice(start, start + 8000)
        with np.errstate(all="ignore"):
            estimates, (scaled, inverse_n) = _moments(*tables[rows].reshape(-1, 4).T.astype(float, order="C"), 0.0)
            for k in range(10):
                out[k, 0, rows] = estimates[k]
                np.sqrt(scaled[k] * inverse_n, out=out[k, 1, rows])
    return out


def _repeated(call: Callable[[], Any], times: int) -> Callable[[], Any]:
    def calls() -> Any:
        for _ in range(times):
            result = call()
        return result

    return calls


def _from_labels(size: int) -> Iterator[Row]:
    a, b = np.ascontiguousarray(MODEL.sample_ratings(size).T)
    words = np.array(["exclude", "include"])
    for kind, pair, targets in (
        ("integers", (a, b), {"scikit-learn": 40.0, "np.bincount": 2.0}),
        ("strings", (words[a], words[b]), {"scikit-learn": 10.0}),
    ):
        calls = {"ira": partial(ira.cohen_kappa, threads=1), "scikit-learn": cohen_kappa_score}
        calls["np.bincount"] = _kappa_by_bincount
        rounds = 1 if kind == "strings" else 3  # scikit-learn takes half a minute over the strings
        timings = race({name: partial(calls[name], *pair) for name in ("ira", *targets)}, rounds, warm_up=False)
        for name, target in targets.items():
            check_close(name, timings[name].result, timings["ira"].result)
            yield Row(f"κ from {size:,} {kind}", "call", timings["ira"].seconds, name, timings[name].seconds, target)


def _from_tables(size: int) -> Iterator[Row]:
    contenders = {"ira": partial(ira.table_statistics, TABLE), "statsmodels": partial(cohens_kappa, TABLE)}
    ours, theirs = race({name: _repeated(call, 200) for name, call in contenders.items()}, 20).values()
    check_close("statsmodels", [theirs.result.kappa, theirs.result.std_kappa], ours.result["cohen_kappa"][:2])
    yield Row("all ten with errors, one table", "call", ours.seconds / 200, "statsmodels' κ", theirs.seconds / 200, 30)

    tables = MODEL.sample_tables(200, size, "multinomial")
    contenders = {
        "ira": partial(ira.table_statistics, tables, interval=None, threads=1),
        "NumPy": partial(_ten_in_numpy, tables),
    }
    ours, theirs = race(contenders, 7).values()
    check_close("NumPy", theirs.result, [result[:2] for result in ours.result.values()])
    yield Row(f"all ten with errors, {size:,} tables", "table", ours.seconds / size, "NumPy", theirs.seconds / size, 5)

    reusing = {name: partial(call, out=np.empty((10, 2, size))) for name, call in contenders.items()}
    ours, theirs = race(reusing, 7).values()
    check_close("NumPy", theirs.result, [result[:2] for result in ours.result.values()])
    work = f"all ten with errors, {size:,} tables, output reused"
    yield Row(work, "table", ours.seconds / size, "NumPy", theirs.seconds / size, 5)

    score = _repeated(partial(ira.table_statistics, TABLE, interval="score"), 20)
    yield Row("all ten score intervals", "table", race({"ira": score}, 10)["ira"].seconds / 20, "the limit", 1e-3, 1)


def _bootstrap(resamples: int) -> Row:
    pair = tuple(MODEL.sample_ratings(200).T)
    table = np.bincount(3 - 2 * pair[0] - pair[1]).reshape(2, 2)
    ours = partial(ira.table_statistics, table, "cohen_kappa", "bca", threads=1, resamples=resamples)
    theirs = partial(bootstrap, pair, cohen_kappa_score, n_resamples=resamples, paired=True, vectorized=False, rng=0)
    ours()
    mine, scipys = race({"ira": _repeated(ours, 10), "SciPy": theirs}, 1, warm_up=False).values()
    check_close("SciPy", scipys.result.confidence_interval, mine.result["cohen_kappa"][2:], 0.03)
    work = f"BCa for κ, 200 items, {resamples:,} resamples"
    return Row(work, "call", mine.seconds / 10, "SciPy and scikit-learn", scipys.seconds, 500)


def run(quick: bool) -> Iterator[Row]:
    """Time each against its peer, and check that they agree."""
    yield from _from_labels(10**5 if quick else 10**7)
    yield from _from_tables(10**5 if quick else 10**6)
    yield _bootstrap(999 if quick else 9999)
