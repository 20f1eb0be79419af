"""The pipelines that an expert would build from statsforecast and hierarchicalforecast."""

import hashlib
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from contenders import CORES, ROOT
from panel import Matrix

# Fitting every window takes the peer over an hour, so its base forecasts are kept.
CACHE = ROOT / "target" / "peer-forecasts"
SAMPLES = 200


class Base(NamedTuple):
    """One model's forecasts of every series, with their standard deviations and the fitted values."""

    mean: Matrix
    sigma: Matrix
    fitted: Matrix


def fit_series(name: str, season: int, horizon: int, values: Matrix) -> Base:
    from statsforecast import models

    model = {
        "ETS": lambda: models.AutoETS(season_length=season),
        "ARIMA": lambda: models.AutoARIMA(season_length=season, approximation=True),
        "MSTL": lambda: models.MSTL(season_length=season),
        "Theta": lambda: models.AutoTheta(season_length=season),
    }[name]()
    # Only ETS's intervals are compared.
    level = [80] if name == "ETS" else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = model.forecast(values, horizon, fitted=True, level=level)
        # The peer raises plain exceptions, and its own fallback catches them all.
        except Exception:
            result = None
        if result is None or not np.isfinite(result["mean"]).all():
            result = models.Naive().forecast(values, horizon, fitted=True, level=level)
    width = result["hi-80"] - result["lo-80"] if level else np.zeros(horizon)
    fitted = np.where(np.isfinite(result["fitted"]), result["fitted"], values)
    return Base(result["mean"], np.nan_to_num(width) / (2 * NormalDist().inv_cdf(0.9)), fitted)


def base_forecasts(name: str, history: Matrix, season: int, horizon: int) -> Base:
    inputs = f"{version('statsforecast')} {name} {season} {horizon} {history.shape}".encode()
    path = CACHE / f"{hashlib.sha256(inputs + history.tobytes()).hexdigest()[:24]}.npz"
    if not path.exists():
        with ProcessPoolExecutor(CORES) as pool:
            fits = list(pool.map(partial(fit_series, name, season, horizon), history, chunksize=4))
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part.npz")
        np.savez(unfinished, *(np.array(part) for part in zip(*fits, strict=True)))
        unfinished.rename(path)
    return Base(*np.load(path).values())


def mean_of(bases: list[Base]) -> Base:
    return Base(*(np.mean(part, axis=0) for part in zip(*bases, strict=True)))


def bottom_up(base: Base, sums: Matrix) -> Matrix:
    return sums @ base.mean[-sums.shape[1] :]


def mint(base: Base, sums: Matrix, history: Matrix) -> Matrix:
    forecasts: Matrix = reconcile(base, sums, history)["mean"]
    return forecasts


def mint_quantiles(base: Base, sums: Matrix, history: Matrix, method: str, levels: list[int]) -> Matrix:
    """The bounds of these intervals from the lowest to the highest, along a third axis."""
    options = {"intervals_method": method, "level": levels, "num_samples": SAMPLES, "seed": 0}
    quantiles: Matrix = reconcile(base, sums, history, sigmah=base.sigma, **options)["quantiles"]
    return quantiles


def reconcile(base: Base, sums: Matrix, history: Matrix, **options: object) -> dict[str, Matrix]:
    from hierarchicalforecast.methods import MinTrace

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result: dict[str, Matrix] = MinTrace(method="mint_shrink").fit_predict(
            S=sums, y_hat=base.mean, y_insample=history, y_hat_insample=base.fitted, **options
        )
    return result
