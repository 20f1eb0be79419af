"""Automatic ARIMA against statsforecast's quicker, approximate search."""

from contenders import Bench
from one_model import race


def measure(bench: Bench) -> None:
    race(bench, "ARIMA", approximation=True)
