"""The hierarchical loss is its formula, and trains LightGBM and XGBoost."""

import pickle

import lightgbm
import numpy as np
import pandas as pd
import pytest
import xgboost

import tiercast
from support import STRUCTURE, sales

ROWS = sales().sample(frac=0.9, random_state=0)
ACTUALS = ROWS["units"].to_numpy()
FEATURES = np.column_stack(
    [ROWS["store"], ROWS["product"] == "tea", ROWS["month"].dt.month, ROWS["month"].dt.year]
)


def by_formula(errors: pd.Series) -> float:
    """Of total@2+region+bottom over month+quarter. A group's size counts the cells that have no row too."""
    rows = ROWS.assign(error=errors, total=0, quarter=ROWS["month"].dt.to_period("Q"))
    sizes = {"total": 10, "region": rows["region"].map({"North": 4, "South": 6}), "store": 1}
    value = 0.0
    for keys, weight in [(["total"], 2 / 4), (["region"], 1 / 4), (["store", "product"], 1 / 4)]:
        for span, length in [("month", 1), ("quarter", 3)]:
            groups = rows.assign(n=sizes[keys[0]]).groupby([*keys, span]).agg({"error": "sum", "n": "first"})
            value += weight / 2 * (groups["error"] ** 2 / (2 * groups["n"] * length)).sum()
    return value


@pytest.mark.parametrize("spans", ["month+quarter", "1+3"])
def test_the_value_and_its_derivatives_follow_the_formula(spans: str) -> None:
    loss = tiercast.HierarchicalLoss(
        ROWS, structure=STRUCTURE, time="month", levels="total@2+region+bottom", spans=spans
    )
    errors = np.random.default_rng(0).normal(1, size=len(ROWS))
    assert loss.value(ACTUALS, ACTUALS + errors) == pytest.approx(by_formula(errors), rel=1e-5)
    gradient, hessian = pickle.loads(pickle.dumps(loss))(ACTUALS, ACTUALS + errors)
    for row in (0, 77, 300):
        below, middle, above = (
            by_formula(errors + step * (np.arange(len(ROWS)) == row)) for step in (-1, 0, 1)
        )
        assert (gradient[row], hessian[row]) == pytest.approx(
            ((above - below) / 2, above + below - 2 * middle), rel=1e-4
        )


def test_the_bottom_alone_grows_the_trees_of_the_squared_error() -> None:
    loss = tiercast.HierarchicalLoss(ROWS, structure=STRUCTURE, time="month", levels="bottom")
    settings = {"verbose": -1, "boost_from_average": False, "num_threads": 1}
    ours, theirs = (
        lightgbm.train({**settings, "objective": objective}, lightgbm.Dataset(FEATURES, ACTUALS), 10).predict(
            FEATURES
        )
        for objective in (loss, "l2")
    )
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_every_interface_of_both_boosters_lowers_the_loss() -> None:
    loss = tiercast.HierarchicalLoss(ROWS, structure=STRUCTURE, time="month")
    settings = {"objective": loss, "n_estimators": 60, "learning_rate": 0.1, "n_jobs": 1}
    matrix = xgboost.DMatrix(FEATURES, ACTUALS)
    predictions = [
        lightgbm.train({**settings, "verbose": -1}, lightgbm.Dataset(FEATURES, ACTUALS)).predict(FEATURES),
        lightgbm.LGBMRegressor(**settings, verbose=-1).fit(FEATURES, ACTUALS).booster_.predict(FEATURES),
        xgboost.train({"eta": 0.1, "nthread": 1}, matrix, 60, obj=loss).predict(matrix),
        xgboost.XGBRegressor(**settings).fit(FEATURES, ACTUALS).predict(FEATURES),
    ]
    for own in predictions:
        assert loss.value(ACTUALS, own) < 0.1 * loss.value(ACTUALS, np.full(len(ROWS), ACTUALS.mean()))


def test_what_does_not_fit_is_refused() -> None:
    loss = tiercast.HierarchicalLoss(ROWS, structure=STRUCTURE, time="month")
    with pytest.raises(tiercast.TiercastError, match="made for 540 rows, and was given 539"):
        loss(ACTUALS[1:], ACTUALS[1:])
    with pytest.raises(tiercast.TiercastError, match="no weights"):
        loss(ACTUALS, xgboost.DMatrix(FEATURES, ACTUALS, weight=ACTUALS))
    for wrong, message in [
        ({"levels": "city"}, "no level"),
        ({"spans": "era"}, "span"),
        ({"time": "day"}, "no column"),
    ]:
        with pytest.raises(tiercast.TiercastError, match=message):
            tiercast.HierarchicalLoss(ROWS, **{"structure": STRUCTURE, "time": "month", **wrong})
