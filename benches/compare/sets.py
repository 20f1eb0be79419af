"""The data sets that accuracy is measured on. Every contender sees the same complete table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from contenders import DATA

RETAIL_SUBTOTALS = [
    "Cafes, restaurants and takeaway food services",
    "Clothing, footwear and personal accessory retailing",
    "Food retailing",
    "Household goods retailing",
    "Other retailing",
]


def dates_of(labels: "pd.Series[str]") -> "pd.Series[pd.Timestamp]":
    """The first day of each period."""
    first = labels.iloc[0]
    if " Q" in first:
        return pd.Series(pd.PeriodIndex(labels.str.replace(" ", ""), freq="Q").start_time, labels.index)
    if " W" in first:
        return pd.to_datetime(labels + " 1", format="%G W%V %u")
    return pd.to_datetime(labels, format="%Y" if len(first) == 4 else "%Y %b" if " " in first else "%Y-%m-%d")


@dataclass(frozen=True)
class DataSet:
    file: str
    structure: str
    season: int
    horizon: int
    # The columns of dates and of values. A wide table has neither.
    columns: tuple[str, str] | None
    # The pandas frequency, where some periods have no rows at all.
    frequency: str | None = None
    keep: Callable[[pd.DataFrame], "pd.Series[bool]"] | None = None

    def bottom(self) -> pd.DataFrame:
        """A row for each bottom series and a column for each date. Absent values are zeros."""
        keys = [key for chain in self.structure.split("*") for key in chain.strip().split("/")]
        table = pd.read_csv(DATA / self.file, dtype=str, keep_default_na=False)
        if self.columns is None:
            return table.set_index(keys).filter(regex=r"^\d").astype(float)
        if self.keep:
            table = table[self.keep(table)]
        time, value = self.columns
        table = table.assign(**{time: dates_of(table[time]), value: pd.to_numeric(table[value])})
        wide = table.pivot_table(index=keys, columns=time, values=value, aggfunc="sum", fill_value=0)
        if self.frequency:
            periods = pd.date_range(wide.columns[0], wide.columns[-1], freq=self.frequency)
            wide = wide.reindex(columns=periods, fill_value=0)
        return wide.set_axis(wide.columns.strftime("%Y-%m-%d"), axis=1)

    def flags(self, path: Path) -> list[str]:
        """The arguments that give a file of this set to the command."""
        return [
            str(path),
            f"--structure={self.structure}",
            f"--season={self.season}",
            f"--horizon={self.horizon}",
        ]


# Its last 99 days repeat its first 99, which rewards memorising. It serves only beside published figures.
PUBLISHED_TRAFFIC = DataSet("benchmarks/traffic.csv", "group/subgroup/lane", 7, 7, ("date", "occupancy"))
TRAFFIC_REPEATS_FROM = "2008-09-24"

SETS = {
    "Tourism-S": DataSet("benchmarks/tourism-small.csv", "purpose/state/area", 4, 8, ("date", "nights")),
    "Tourism-L": DataSet(
        "benchmarks/tourism-large.csv", "state/zone/region * purpose", 12, 12, ("date", "nights")
    ),
    "Labour": DataSet(
        "benchmarks/labour.csv",
        "state/sex/employment",
        12,
        8,
        ("date", "thousands"),
        keep=lambda table: table["date"] < "2020",
    ),
    "Traffic": replace(PUBLISHED_TRAFFIC, keep=lambda table: table["date"] < TRAFFIC_REPEATS_FROM),
    "Wiki2": DataSet("benchmarks/wiki2.csv", "language/access/agent/article", 7, 1, ("date", "views")),
    "Tourism": DataSet("textbook/tourism.csv", "State/Region * Purpose", 4, 8, ("Quarter", "Trips")),
    "Prison": DataSet("textbook/prison.csv", "state * gender * legal * indigenous", 4, 8, ("date", "count")),
    "Retail": DataSet(
        "textbook/aus_retail.csv",
        "State * Industry",
        12,
        12,
        ("Month", "Turnover"),
        keep=lambda table: ~table["Industry"].isin(RETAIL_SUBTOTALS),
    ),
    "Ansett": DataSet("textbook/ansett.csv", "Airports * Class", 52, 13, ("Week", "Passengers"), "7D"),
    "Infant deaths": DataSet("textbook/infant_deaths.csv", "State * Sex", 1, 4, ("Year", "Deaths")),
    "Houston": DataSet(
        "textbook/houston_crime_2010.csv", "district/beat * offense", 7, 28, ("date", "count"), "D"
    ),
    "M5, a store": DataSet("m5/one-store.csv", "cat_id/dept_id/item_id", 7, 28, None),
}
ALL_OF_M5 = DataSet("m5/sales.csv", "state_id/store_id * cat_id/dept_id/item_id", 7, 28, None)
