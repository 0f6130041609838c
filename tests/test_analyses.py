"""The paper's analyses, against NumPy and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import linkage
from study_oracles import MODEL, SMALL

import ira
from ira.study.analyses import EXTREME, MIDDLE
from ira.study.published import check_claims


@pytest.fixture(scope="module")
def study():
    p, m, rho = [0.3, 0.5, 0.7], [0.2, 0.4], [0.1, 0.5, 0.9]
    return ira.run_study(ira.Grid([0.1, 0.3, 0.4, 0.6, 0.9], p, p, m, m, rho, rho, 10), engine="exact")


def check(panel, frame, measure="bias"):
    assert tuple(panel) == ira.STATISTICS
    for key, box in panel.items():
        values = frame[f"{key}_{measure}"].to_numpy()
        assert_allclose(box, [len(values), values.mean(), *np.percentile(values, [2.5, 25, 50, 75, 97.5])], atol=1e-13)


def test_boxes(study):
    found, f = ira.analyse(study), study.to_pandas()
    assert found.notes == []
    check(found.bias, f)
    check(found.coverage, f, "coverage")
    for theta in study.design.theta:
        check(found.prevalence[f"θ = {theta}"], f[f.theta == theta])
    h1, h2 = (f.p1 == 0.3) & (f.m1 == 0.2), (f.p2 == 0.3) & (f.m2 == 0.2)
    l1, l2 = (f.p1 == 0.7) & (f.m1 == 0.4), (f.p2 == 0.7) & (f.m2 == 0.4)
    for stratum, rows in ((EXTREME, f.theta.isin([0.1, 0.9])), (MIDDLE, f.theta.isin([0.4, 0.6]))):
        for pair, raters in {"H+H": h1 & h2, "H+L": h1 & l2 | l1 & h2, "L+L": l1 & l2}.items():
            check(found.professionalism[stratum, pair], f[rows & raters])
        for rho in (0.1, 0.5, 0.9):
            check(found.correlation[stratum, f"ρU = ρC = {rho}"], f[rows & (f.rho_u == rho) & (f.rho_c == rho)])


def test_clustering(study):
    points = [values.ravel() for values in (*study.mean.values(), study.k)]
    assert_allclose(ira.analyse(study).clustering.linkage, linkage(points, "average"))


def test_one_setting_skips_with_notes():
    found = ira.analyse(ira.run_study(ira.Grid(**MODEL, n=10), engine="exact"))
    assert not (found.clustering or found.prevalence or found.professionalism or found.correlation)
    for word, note in zip(("Clustering", "prevalence", "professionalism", "correlation"), found.notes, strict=True):
        assert f"{word} is skipped" in note


def test_clustering_leaves_out_statistics_that_are_never_defined():
    found = ira.analyse(ira.run_study(ira.Grid(**MODEL | {"theta": 1, "p1": 0, "p2": 0}, n=[5, 10]), engine="exact"))
    assert found.bias["cohen_kappa"].settings == 0
    assert "cohen_kappa" not in found.clustering.keys


def test_other_grids_have_no_claims():
    study = ira.run_study(ira.Grid(**SMALL), engine="exact")
    assert check_claims(study, ira.analyse(study)) == []


def test_appendix_e():
    study = ira.run_study(ira.Grid.appendix_e(), engine="exact")
    found = ira.analyse(study)
    medians = {
        "scott_pi": 0.09824,
        "cohen_kappa": 0.11604,
        "bennett_s": 0.13671,
        "yule_y": 0.15269,
        "gwet_ac1": 0.15396,
    }
    assert {key: found.bias[key].median for key in medians} == pytest.approx(medians, abs=1e-5)

    def median(key, **conditions):
        return np.median(study.select(**conditions).bias[key])

    keys, six = ira.STATISTICS, set(ira.STATISTICS[4:])

    def six_lead(**conditions):
        return set(sorted(keys, key=lambda key: abs(median(key, **conditions)))[:6]) == six

    claims = {claim.published: claim.reproduced for claim in check_claims(study, found)}
    assert len(claims) == 8
    assert claims["π and the statistics like it have the smallest median bias"] == six_lead()
    assert claims["All ten overestimate K overall"]
    everywhere = all(median(key, theta=theta) > 0 for theta in study.design.theta for key in keys)
    assert claims["All ten overestimate K at every prevalence"] == everywhere
    for name, theta in (("extreme", [0.1, 0.9]), ("middle", [0.4, 0.5, 0.6])):
        assert claims[f"ρC = 0.9, {name} prevalence: the six are nearest K"] == six_lead(theta=theta, rho_c=0.9)
    high = study.select(theta=[0.1, 0.9], m1=[0.1, 0.2], m2=[0.1, 0.2])
    check(found.professionalism[EXTREME, "H+H"], high.to_pandas())
