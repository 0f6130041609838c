"""The difference between two coefficients."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import ira
from ira.cli import main

TABLES = [[40, 9], [6, 45]], [[20, 12], [8, 20]]


def judged(n, seed=0, categories=2):
    """A reference and two equally good judges who share some errors."""
    rng = np.random.default_rng(seed)

    def noisy(x, share):
        return np.where(rng.random(n) < share, rng.integers(categories, size=n), x)

    truth = rng.integers(categories, size=n)
    shared = noisy(truth, 0.25)
    return truth, noisy(shared, 0.2), noisy(shared, 0.2)


def figures(result):
    return result.estimate, result.low, result.high, result.p_value, result.correlation


@pytest.fixture
def frame():
    return pd.DataFrame(dict(zip("abc", judged(80), strict=True))).assign(id=range(1, 81))


def paired(first, second):
    return ira.compare(ira.agreement(first, raters=["a", "b"]), ira.agreement(second, raters=["a", "c"]), paired=True)


def test_mover_from_wilson_limits():
    (l1, u1), (l2, u2) = (binomtest(k, n).proportion_ci(method="wilson") for k, n in ((85, 100), (40, 60)))
    p1, p2 = 85 / 100, 40 / 60
    result = ira.compare(*TABLES, "percent_agreement")
    expected = p1 - p2 - np.hypot(p1 - l1, u2 - p2), p1 - p2 + np.hypot(u1 - p1, p2 - l2)
    assert (result.low, result.high) == pytest.approx(expected, abs=1e-6)


def test_interval_touches_zero_at_the_p_value():
    p = ira.compare(*TABLES).p_value
    assert ira.compare(*TABLES, confidence=1 - p).low == pytest.approx(0, abs=1e-6)
    assert ira.compare(*TABLES[::-1], confidence=1 - p).high == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("key", "categories"), [("cohen_kappa", 2), ("gwet_ac1", 2), ("yule_y", 2), ("cohen_kappa", 3)]
)
def test_paired_correlation_against_a_bootstrap(key, categories):
    truth, *judges = judged(400, 1, categories)
    counts = np.random.default_rng(2).multinomial(400, np.full(400, 1 / 400), 3000)
    draws = []
    for judge in judges:
        t = (counts @ np.eye(categories**2)[truth * categories + judge] / 400).reshape(-1, categories, categories)
        if key == "yule_y":
            draws.append(np.tanh(np.log(t[:, 0, 0] * t[:, 1, 1] / t[:, 0, 1] / t[:, 1, 0]) / 4))
            continue
        mean = (t.sum(1) + t.sum(2)) / 2
        chance = (mean * (1 - mean) if key == "gwet_ac1" else t.sum(1) * t.sum(2)).sum(1)
        draws.append((np.trace(t, axis1=1, axis2=2) - chance) / (1 - chance))
    result = ira.compare(*judges, key, reference=truth)
    assert result.correlation == pytest.approx(np.corrcoef(draws)[0, 1], abs=0.04)
    assert result.se == pytest.approx(np.std(draws[0] - draws[1]), rel=0.06)


def test_size():
    studies = (judged(100, seed) for seed in range(200))
    rejected = sum(ira.compare(b, c, reference=a).p_value < 0.1 for a, b, c in studies)
    assert 8 <= rejected <= 32  # 20 expected, with a standard deviation of 4.2


@pytest.mark.parametrize("ids", ["column", "index", "row numbers", "column and index"])
@pytest.mark.parametrize("gaps", [False, True])
def test_shuffled_items_are_matched_by_id(frame, ids, gaps):
    if gaps:
        frame = frame.assign(b=frame.b.mask(frame.id < 6), c=frame.c.mask(frame.id % 9 == 0))
    expected = ira.compare(frame.b.to_numpy(), frame.c.to_numpy(), reference=frame.a.to_numpy())
    forms = {"column": frame, "index": frame.set_index("id"), "row numbers": frame.drop(columns="id")}
    first, second = forms[ids.split(" and ")[0]], forms[ids.split(" and ")[-1]]
    assert figures(paired(first, second.sample(frac=1, random_state=0))) == pytest.approx(figures(expected))


def test_doubtful_pairing_is_refused(frame):
    with pytest.raises(ira.InputError, match="row numbers"):
        paired(frame, frame.drop(columns="id"))
    with pytest.raises(ira.InputError, match="different indexes"):
        ira.compare(frame.b, frame.c[::-1], reference=frame.a.to_numpy())
    with pytest.raises(ira.InputError, match="share no item"):
        paired(frame, frame.assign(id=frame.id + 100))
    with pytest.raises(ira.InputError, match="repeat"):
        paired(frame, frame.assign(id=frame.id // 2))
    with pytest.raises(ira.InputError, match="which items"):
        ira.compare(*TABLES, paired=True)


def test_ids_on_one_side_give_a_note(frame):
    result = ira.compare(ira.agreement(frame, raters=["a", "b"]), ira.agreement(frame[["a", "c"]].values), paired=True)
    assert "by position" in " ".join(result.notes)


def test_refusals():
    with pytest.raises(ira.InputError, match="no value"):
        ira.compare(TABLES[0], [[5, 0], [0, 0]])
    with pytest.raises(ira.InputError, match="leave out interval"):
        ira.compare(*TABLES, interval="bca")


def test_command_forms(frame, tmp_path, monkeypatch, capsys):
    def run(flags):
        assert main(["compare", *flags.split(), "--format", "json"]) == 0
        result = json.loads(capsys.readouterr().out)
        return pytest.approx(tuple(result[x] for x in ("estimate", "low", "high", "p_value", "correlation")))

    monkeypatch.chdir(tmp_path)
    frame.to_csv("all.csv", index=False)
    for name, part in (("1", frame[["id", "a", "b"]]), ("2", frame[["id", "a", "c"]][::-1])):
        part.to_csv(f"wide{name}.csv", index=False)
        part.melt("id").to_csv(f"long{name}.csv", index=False)
    expected = figures(paired(frame, frame))
    assert run("all.csv --first a b --second a c") == expected
    assert run("wide1.csv wide2.csv --paired") == expected
    assert run("long1.csv long2.csv --paired --long id variable value") == expected
    assert run("wide1.csv wide2.csv") == figures(ira.compare(*(pd.crosstab(frame.a, frame[x]).values for x in "bc")))
    assert run("--table 40 9 6 45 --table 20 12 8 20") == figures(ira.compare(*TABLES))
    assert main(["compare", "all.csv"]) == 2
