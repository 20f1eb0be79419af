"""The tables of hierarchicalforecast go both ways, and both reconcile them alike."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hierarchicalforecast.core import HierarchicalReconciliation
from hierarchicalforecast.methods import BottomUp, MinTrace
from hierarchicalforecast.utils import aggregate
from scipy.optimize import nnls

import tiercast
from support import STRUCTURE, sales
from tiercast._frames import Native

SALES = sales().rename(columns={"month": "ds", "units": "y"}).assign(all="all").astype({"store": str})
SPEC = [["region"], ["product"], ["region", "store"], ["region", "product"], ["region", "store", "product"]]
METHODS = {
    "bottom-up": "BottomUp",
    "ols": "MinTrace_method-ols",
    "wls-struct": "MinTrace_method-wls_struct",
    "wls-var": "MinTrace_method-wls_var",
    "mint-shrink": "MinTrace_method-mint_shrink",
}


def assert_both_agree(Y_hat_df: Native, Y_fitted_df: Native, S_df: Native, tags: Native) -> None:
    methods = [BottomUp(), *(MinTrace(name.partition("-")[2]) for name in list(METHODS.values())[1:])]
    theirs = HierarchicalReconciliation(methods).reconcile(Y_hat_df, tags, S_df, Y_fitted_df)
    ours = tiercast.nixtla.reconcile(Y_hat_df, S_df, Y_fitted_df, reconcile=list(METHODS))
    both = theirs.merge(ours, on=["unique_id", "ds"], suffixes=(" given", ""))
    assert len(both) == len(theirs) == len(ours)
    for model in Y_hat_df.columns[2:]:
        assert list(both[model]) == list(both[f"{model} given"])
        for own, their in METHODS.items():
            np.testing.assert_allclose(
                both[f"{model}/{own}"], both[f"{model}/{their}"], rtol=1e-6, err_msg=own
            )
    assert not np.allclose(both["ets/ols"], both["ets/mint-shrink"], rtol=1e-5)


@pytest.mark.parametrize(
    "spec", [[["all", *keys] for keys in [[], *SPEC]], SPEC], ids=["with a total", "with none"]
)
def test_their_tables_are_forecast_and_reconciled(spec: list[list[str]]) -> None:
    Y_df, S_df, tags = aggregate(SALES, spec)
    Y_hat_df, Y_fitted_df = tiercast.nixtla.forecast(Y_df, S_df, model=["ets", "theta"], horizon=4)
    assert list(Y_fitted_df.columns) == ["unique_id", "ds", "y", "ets", "theta"]
    assert set(Y_hat_df["unique_id"]) == set(Y_df["unique_id"])
    assert_both_agree(Y_hat_df, Y_fitted_df, S_df, tags)
    scores = tiercast.evaluate(Y_df, hierarchy=S_df, tags=tags, model="snaive")
    assert set(scores["level"]) - {"total"} == {*tags, "overall"}
    stressed = tiercast.stress(Y_df, hierarchy=S_df, tags=tags, model="naive", samples=1, transform="jitter")
    earlier = tiercast.forecast(Y_df[Y_df["ds"] < "2024"], hierarchy=S_df, model="naive")
    for result in (stressed, tiercast.track(Y_df, earlier, hierarchy=S_df, tags=tags)):
        assert set(result["level"]) >= set(tags)


def test_our_tables_serve_them_and_hold_all_that_our_reconciler_reads() -> None:
    Y_df, S_df, tags = tiercast.nixtla.aggregate(SALES, structure=STRUCTURE)
    assert [len(ids) for ids in tags.values()] == [1, 2, 5, 2, 4, 10]
    bottom = Y_df.pivot(index="unique_id", columns="ds", values="y")
    np.testing.assert_allclose(
        S_df.set_index("unique_id") @ bottom.loc[S_df.columns[1:]], bottom.loc[S_df["unique_id"]]
    )
    Y_hat_df, Y_fitted_df = tiercast.nixtla.forecast(SALES, structure=STRUCTURE, model="ets", horizon=4)
    assert_both_agree(Y_hat_df, Y_fitted_df, S_df, tags)
    keywords: Native = {"structure": STRUCTURE, "model": "ets", "horizon": 4, "table": "id-forecasts"}
    direct = tiercast.forecast(SALES, reconcile="mint-shrink", **keywords)
    both = direct.merge(
        tiercast.nixtla.reconcile(Y_hat_df, S_df, Y_fitted_df, reconcile="mint-shrink"),
        on=["unique_id", "ds"],
    )
    np.testing.assert_allclose(both["ets/mint-shrink_x"], both["ets/mint-shrink_y"], rtol=1e-10)


def test_a_total_that_is_lacking_has_no_say_under_a_floor_or_in_ranges() -> None:
    Y_df, S_df, _ = aggregate(SALES, SPEC, sparse_s=True)
    Y_hat_df, Y_fitted_df = tiercast.nixtla.forecast(Y_df, S_df, model="theta", horizon=2)
    free = tiercast.nixtla.reconcile(Y_hat_df, S_df, Y_fitted_df, reconcile="mint-shrink", intervals=80)
    Y_hat_df.loc[Y_hat_df["unique_id"].isin(["North/11", "North/11/tea"]), "theta"] = -80.0
    ours = tiercast.nixtla.reconcile(Y_hat_df, S_df, Y_fitted_df, reconcile="ols", non_negative=True)
    base, result = (own.groupby("unique_id").first().loc[S_df.row_labels] for own in (Y_hat_df, ours))
    closest = S_df.to_dense() @ nnls(S_df.to_dense(), base["theta"])[0]
    np.testing.assert_allclose(result["theta/ols"], closest, atol=1e-6)
    assert ours["theta/ols"].min() == 0
    widths = free["theta/mint-shrink-hi-80"] - free["theta/mint-shrink-lo-80"]
    assert widths.between(1, 20).all()
    assert any("no say" in note for note in tiercast.notes(ours))


def test_polars_tables_come_back_as_polars() -> None:
    Y_df, S_df, _ = aggregate(pl.from_pandas(SALES).cast({"ds": pl.Date}), SPEC)
    Y_hat_df, _ = tiercast.nixtla.forecast(Y_df, S_df, model="theta", horizon=2)
    result = tiercast.nixtla.reconcile(Y_hat_df, S_df, Y_df, reconcile="ols")
    assert result.schema == {
        "unique_id": pl.String,
        "ds": pl.Date,
        "theta": pl.Float64,
        "theta/ols": pl.Float64,
    }


def test_tables_that_do_not_fit_are_refused() -> None:
    Y_df, S_df, tags = aggregate(SALES, SPEC)
    with pytest.raises(tiercast.TiercastError, match='Y_hat_df has no column "unique_id"'):
        tiercast.nixtla.reconcile(pd.DataFrame({"ds": [1]}), S_df, Y_df)
    with pytest.raises(tiercast.TiercastError, match="Give S_df"):
        tiercast.forecast(Y_df, tags=tags)
    with pytest.warns(tiercast.TiercastWarning, match="name none: odd"):
        tiercast.forecast(Y_df, hierarchy=S_df, tags={"odd": ["North"]}, model="naive")
