"""The number of triples in each source."""

from __future__ import annotations

from itertools import accumulate, pairwise
from random import Random
from statistics import NormalDist, fmean

_BISECTIONS = 50


def draw_sizes(count: int, mean: float, deviation: float, random: Random) -> list[int]:
    """Sizes from a Gaussian whose values below one are raised to one.

    Raising them would take the paper's mean of 50 to about 94, so the Gaussian is fitted to give the sizes themselves
    the wanted mean and deviation. Too few sources cannot deviate that much, and come as near as they can.
    """
    if deviation == 0 or count == 1 or mean == 1:
        excesses = [1.0] * count
    else:
        quantiles = [NormalDist().inv_cdf((number + 0.5) / count) for number in range(count)]
        excesses = _excesses_with_variation(quantiles, deviation / (mean - 1))
    # Rounding the running total keeps the sum exact.
    scale = (mean - 1) / fmean(excesses)
    totals = [round(total * scale) for total in accumulate(excesses, initial=0.0)]
    sizes = [1 + after - before for before, after in pairwise(totals)]
    random.shuffle(sizes)
    return sizes


def _excesses_with_variation(quantiles: list[float], variation: float) -> list[float]:
    """How far each quantile lies above the floor at which these excesses have that ratio of deviation to mean."""
    low, high = quantiles[0] - 1 / variation, quantiles[-2]
    for _ in range(_BISECTIONS):
        floor = (low + high) / 2
        excesses = [max(0.0, quantile - floor) for quantile in quantiles]
        if fmean([excess * excess for excess in excesses]) < (1 + variation * variation) * fmean(excesses) ** 2:
            low = floor
        else:
            high = floor
    return excesses
