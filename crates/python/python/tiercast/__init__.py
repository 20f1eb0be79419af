"""Forecasts that add up, from every store to the total.

Each function is the `tiercast` command of its name, and gives the same digits. It takes a pandas, polars or
Arrow table, or a path, with the command's flags as keywords, and returns the kind of table that it was given.

>>> forecasts = tiercast.forecast(sales, structure="region/store * product", horizon=12)
>>> scores = tiercast.evaluate(sales, model=["ets", "theta"], windows=3)
"""

from . import nixtla
from ._commands import evaluate, forecast, inspect, reconcile, stress, track, tune
from ._engine import VERSION
from ._loss import HierarchicalLoss
from ._problems import TiercastError, TiercastWarning
from ._results import notes
from ._show import Notebook, show

__version__: str = VERSION
__all__ = [
    "HierarchicalLoss",
    "Notebook",
    "TiercastError",
    "TiercastWarning",
    "evaluate",
    "forecast",
    "inspect",
    "nixtla",
    "notes",
    "reconcile",
    "show",
    "stress",
    "track",
    "tune",
]
