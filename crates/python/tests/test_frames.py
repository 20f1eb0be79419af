"""Frames of every ordinary kind give the same numbers, and get their own types back."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tiercast
from support import KEYS, STRUCTURE, sales
from tiercast._frames import Native

SALES = sales()


def forecast(data: Native, **keywords: Native) -> Native:
    return tiercast.forecast(data, **{"structure": STRUCTURE, "model": "theta", "horizon": 3, **keywords})


PLAIN = forecast(SALES)


def test_keys_are_null_where_they_are_summed_over() -> None:
    assert list(PLAIN.columns) == ["level", *KEYS, "date", "model", "reconciler", "forecast"]
    assert PLAIN.loc[0, KEYS].isna().all()
    assert PLAIN["store"].dtype == "Int64"
    assert forecast(SALES, bottom=True)["store"].dtype == "int64"
    assert list(PLAIN["date"][:3]) == list(pd.date_range("2025-01-01", periods=3, freq="MS"))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        (
            "region",
            lambda values: values.astype(pd.CategoricalDtype(["West", "South", "North"], ordered=True)),
        ),
        ("region", lambda values: values.astype("string")),
        ("region", lambda values: values.astype(pd.ArrowDtype(pa.string()))),
        ("store", lambda values: values.astype("category")),
        ("store", lambda values: values.astype("UInt8")),
        ("store", lambda values: values.astype("Int64") + 2**62),
        ("store", lambda values: values.astype("float64")),
        ("store", lambda values: values.map("{:03}".format)),
        ("store", lambda values: pd.cut(values, [10, 11, 12, 21, 22, 23])),
        ("product", lambda values: (values == "tea").astype("boolean")),
        ("month", lambda values: values.astype("datetime64[s]")),
        ("month", lambda values: values.dt.tz_localize("Asia/Tokyo")),
        ("month", lambda values: values.dt.tz_localize("America/New_York")),
        ("month", lambda values: values.dt.tz_localize("UTC")),
        ("month", lambda values: values.dt.tz_localize("+05:30")),
        ("month", lambda values: values.dt.to_period("M")),
        ("month", lambda values: values.dt.date),
        ("month", lambda values: values.dt.strftime("%Y-%m-%d")),
        ("month", lambda values: values + pd.offsets.MonthEnd()),
    ],
)
def test_pandas_gets_its_types_back(name: str, change: Callable[[pd.Series], pd.Series]) -> None:
    data = SALES.assign(**{name: change(SALES[name])})
    result, own = forecast(data), "date" if name == "month" else name
    assert result[own].dtype == data[name].dtype
    # Other labels may sort otherwise, and so be summed in another order.
    np.testing.assert_allclose(np.sort(result["forecast"]), np.sort(PLAIN["forecast"]), rtol=1e-9)
    if name == "month":
        assert list(result[own]) == list(change(PLAIN["date"]))
    else:
        assert set(result[own].dropna()) == set(data[name])


@pytest.mark.parametrize(
    "data",
    [
        SALES.sample(frac=1, random_state=0),
        SALES.set_index("month"),
        SALES.set_index("month", drop=False),
        SALES.set_index("month").rename_axis(None),
        SALES.set_index([*KEYS, "month"])["units"],
        SALES.set_index([*KEYS, "month"]).unstack(),
        SALES.pivot(index=KEYS, columns="month", values="units"),
        SALES.pivot(index="month", columns=KEYS, values="units"),
        SALES.astype({"units": pd.SparseDtype(float, 0), "month": "category"}),
        SALES.astype({"units": object, "store": object}).replace({"store": {11: "11"}}),
    ],
)
def test_any_shape_of_pandas_gives_the_same_digits(data: Native) -> None:
    result = forecast(data)
    assert list(result["forecast"]) == list(PLAIN["forecast"])
    assert list(result["date"]) == list(PLAIN["date"])


def test_wide_periods_and_years_come_back() -> None:
    periods = SALES.assign(month=SALES["month"].dt.to_period("M"))
    assert forecast(periods.pivot(index=KEYS, columns="month", values="units"))["date"][0] == pd.Period(
        "2025-01"
    )
    assert forecast(periods, period="quarter")["date"][1] == pd.Timestamp("2025-04-01")
    assert list(forecast(sales(pd.RangeIndex(2000, 2020)))["date"][:3]) == [2020, 2021, 2022]
    fiscal = pd.period_range("2015Q1", periods=24, freq="Q-MAR")
    assert forecast(sales(fiscal))["date"][0] == fiscal[-1] + 1


def test_nulls_are_gaps_and_blank_labels() -> None:
    holes = SALES.assign(units=SALES["units"].mask(SALES.index % 17 == 5))
    expected = list(forecast(holes.dropna())["forecast"])
    assert expected != list(PLAIN["forecast"])
    for data in (holes, holes.astype({"units": "Float64"}), pl.from_pandas(holes, nan_to_null=False)):
        assert list(forecast(data)["forecast"]) == expected
    unnamed = SALES.astype({"store": "Int64"}).replace({"store": {12: pd.NA}})
    assert set(forecast(unnamed, blank_labels="blank")["store"].dropna()) == {
        "(blank)",
        "11",
        "21",
        "22",
        "23",
    }


def test_hours_follow_the_local_clock() -> None:
    hours = pd.date_range(end="2024-03-30 23:00", periods=96, freq="h", tz="Europe/Berlin")
    with pytest.warns(tiercast.TiercastWarning, match="skip 2024-03-31 02:00"):
        result = forecast(sales(hours), horizon=5, model="snaive")
    assert result["date"].dtype == hours.dtype
    assert list(result["date"].dt.hour[:5]) == [0, 1, 3, 3, 4]
    in_utc = forecast(sales(hours.tz_convert("UTC")), model="snaive", horizon=2, time_zone="Europe/Berlin")
    assert list(in_utc["date"][:2]) == list(result["date"][:2])


def test_a_key_keeps_its_type_under_another_name_and_gains_new_items() -> None:
    renamed = SALES.rename(columns={"store": "model"})
    result = forecast(renamed, structure="region/model * product")
    assert (result["model_key"].dtype, result["model"][0]) == ("Int64", "theta")
    new = pd.DataFrame({"region": ["North"], "store": [11], "product": ["cocoa"], "like": ["tea"]})
    assert "cocoa" in forecast(SALES.astype({"product": "category"}), new=new)["product"].cat.categories
    listed = pl.from_pandas(SALES).cast({"product": pl.Enum(["tea", "coffee"])})
    assert "cocoa" in forecast(listed, new=new)["product"].to_list()


@pytest.mark.parametrize(
    "types",
    [
        {"month": pl.Date, "region": pl.Categorical, "store": pl.Int16},
        {"month": pl.Datetime("us", "UTC"), "region": pl.Enum(["South", "North"]), "store": pl.UInt64},
    ],
)
def test_polars_gets_its_types_back(types: dict[str, Native]) -> None:
    data = pl.from_pandas(SALES).cast(types)
    for given in (data, data.lazy()):
        result = forecast(given)
        assert result["date", "region", "store"].dtypes == list(types.values())
        assert result["forecast"].to_list() == list(PLAIN["forecast"])
        assert result["region"].to_list() == [None if pd.isna(own) else own for own in PLAIN["region"]]
        assert tiercast.notes(result) == tiercast.notes(PLAIN) != []


def test_arrow_gets_its_types_back_from_a_table_or_a_stream() -> None:
    types = [
        pa.timestamp("ms", "Europe/Paris"),
        pa.dictionary(pa.int8(), pa.string()),
        pa.int32(),
        pa.string_view(),
    ]
    zoned = SALES.assign(month=SALES["month"].dt.tz_localize("Europe/Paris"))
    plain = pa.table(zoned.astype({"region": "category"}))
    table = plain.cast(pa.schema(zip(plain.column_names, [*types, pa.float64()], strict=True)))
    chunked = pa.concat_tables([table.slice(0, 0), table.slice(0, 100), table.slice(100)])
    for given in (table, chunked, table.to_reader(50), table.combine_chunks().to_batches()[0]):
        result = forecast(given)
        assert result.select(["date", *KEYS]).schema.types == types
        assert result["forecast"].to_pylist() == list(PLAIN["forecast"])
        assert result["date"][0].as_py() == pd.Timestamp("2025-01-01", tz="Europe/Paris")
        assert tiercast.notes(result) == tiercast.notes(PLAIN)
