"""The regression against statsmodels and theory, and `shmflow regress` on tables."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.outliers_influence import variance_inflation_factor

from shmflow.stress import selection
from shmflow.stress.regression import regress
from shmflow.stress.selection import best_subsets, choose
from tests.support import shmflow


def noise(shape, seed=0, poles=(1.0,)):
    return lfilter([1], poles, np.random.default_rng(seed).normal(size=shape))


def design(columns):
    return np.column_stack([np.ones(len(next(iter(columns.values())))), *columns.values()])


def answer(*arguments):
    done = shmflow("regress", *arguments, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out)


def test_the_statistics_equal_statsmodels():
    a, b, c, error = noise((4, 300), poles=[1, -0.7])
    columns = {"a": 1e-3 * a, "b": 50 + b + 4 * a, "c": c}
    target = 1e6 * (3 + 0.3 * a - 0.1 * b + error)
    ours, theirs = regress(target, columns), OLS(target, design(columns)).fit()
    tests = ours.tests
    assert_allclose(ours.coefficients, theirs.params, rtol=1e-8)
    assert_allclose([tests.t, tests.t_p], [theirs.tvalues, theirs.pvalues], rtol=1e-7)
    assert_allclose(
        [ours.r**2, tests.f, tests.f_p, ours.residual**2],
        [theirs.rsquared, theirs.fvalue, theirs.f_pvalue, theirs.scale],
        rtol=1e-8,
    )
    inflation = [variance_inflation_factor(design(columns), index) for index in (1, 2, 3)]
    assert_allclose(ours.inflation, inflation, rtol=1e-7)


def test_effective_samples_match_the_closed_form_for_first_order_noise():
    x, y = noise((2, 40_000), poles=[1, -0.9])
    expected = len(x) * (1 - 0.9**2) / (1 + 0.9**2)
    assert regress(y, {"x": x}).corrected.samples == pytest.approx(expected, rel=0.15)


def test_unrelated_oscillations_fool_the_plain_tests_and_not_the_corrected():
    resonance = [1, -2 * 0.98 * np.cos(0.6), 0.98**2]
    fits = [regress(y, {"x": x}) for x, y in noise((200, 2, 2000), poles=resonance)]
    assert np.mean([one.tests.t_p[1] < 0.05 for one in fits]) > 0.5
    assert 0.02 <= np.mean([one.corrected.t_p[1] < 0.05 for one in fits]) <= 0.1
    assert np.mean([one.corrected.f_p < 0.05 for one in fits]) <= 0.1


def test_insignificant_terms_go_and_one_of_two_twins_stays():
    a, b, idle, error, apart = noise((5, 2000), poles=[1, -0.9])
    columns = {"a": a, "twin": a + 1e-3 * apart, "b": b, "idle": idle}
    assert any("collinear" in one for one in regress(a + b + error, columns).warnings(0.01))
    found = choose(a + b + error, columns, level=0.01)
    assert found.regression.names in (("a", "b"), ("twin", "b"))
    assert not list(found.regression.warnings(0.01))[1:]


@pytest.mark.parametrize("budget", [10**6, 0])
def test_the_search_finds_what_trying_every_set_does(monkeypatch, budget):
    monkeypatch.setattr(selection, "_MOST_SUBSETS", budget)
    a, b, c, d, e = noise((5, 200))
    columns, target = {"decoy": a + b + 0.5 * c, "a": a, "b": b + 0.1 * d, "e": e}, a + b + 0.2 * d
    for size, found in enumerate(best_subsets(target, columns), 1):
        sets = ({name: columns[name] for name in names} for names in combinations(columns, size))
        assert found.r**2 == pytest.approx(max(OLS(target, design(x)).fit().rsquared for x in sets))
    assert choose(target, columns, least_r=0.99).regression.names == ("a", "b")


def test_a_gauge_of_one_truck_run_is_predicted_in_the_other(records):
    first, second = sorted((records / "load-test").glob("*.csv"))
    found = answer(first, "--target", "B7039_18A", "--on", "B*", "--test", second)
    trained, other, names = pd.read_csv(first), pd.read_csv(second), found["terms"][1:]
    theirs = OLS(trained["B7039_18A"].to_numpy(), design(dict(trained[names]))).fit()
    assert len(names) == 28
    assert_allclose([found["coefficients"], found["t"]], [theirs.params, theirs.tvalues], rtol=1e-6)
    error = theirs.predict(design(dict(other[names]))) - other["B7039_18A"]
    misfit = np.sqrt(np.mean(error**2)) / other["B7039_18A"].std(ddof=0)
    assert found["test"]["rms"] == pytest.approx(misfit)
    assert misfit < 0.05


def test_any_table_will_do(tmp_path):
    path = tmp_path / "table.txt"
    path.write_text("note;F [kN];v\nx;3,0;1\ny;5,0;2\nz;;9\nx;7,0;3\nw;9,0;4\n")
    found = answer(path, "--target", "F", "--on", "v")
    assert found["coefficients"] == pytest.approx([1, 2])
    assert (found["r"], found["samples"]) == (pytest.approx(1), 4)
    assert "1 row" in found["warnings"][-1]
    assert "corrected t" in shmflow("regress", path, "--target", "F", "--on", "v").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a,bb"], "no column 'bb'. Did you mean b?"),
        (["a,twice"], "twice is exactly collinear"),
        (["still"], "still never changes"),
        (["a,y"], "not the target"),
        (["word"], "line 3, word: 'oops' is not a number"),
        (["empty"], "3 complete rows are needed, not 0"),
        (["a", "--fewest", "0.999"], "reach only R"),
    ],
)
def test_a_table_that_will_not_do_is_refused(tmp_path, arguments, message):
    path = tmp_path / "table.csv"
    rows = "1,1,3,2,7,,1\n4,2,1,4,7,,oops\n2,3,4,6,7,,2\n8,5,1,10,7,,3\n"
    path.write_text("y,a,b,twice,still,empty,word\n" + rows)
    done = shmflow("regress", path, "--target", "y", "--on", *arguments)
    assert (done.status, done.out) == (1, "")
    assert message in done.err
