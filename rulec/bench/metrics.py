"""The metrics of the LUBM paper, section 2.4. Shares run from 0 to 1."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean


@dataclass(frozen=True)
class Weights:
    """The combined metric's parameters, with the paper's values."""

    alpha: float = 1.0  # of the answers' quality against speed
    beta: float = 1.0  # of soundness against completeness
    epsilon: float = 0.0001  # the least performance that a slow query scores


def completeness(correct: int, entailed: int) -> float:
    """The share of the entailed answers that were returned. Where none is entailed, none is missing."""
    return correct / entailed if entailed else 1.0


def soundness(correct: int, returned: int) -> float:
    """The share of the returned answers that are entailed. Where none is returned, none is wrong."""
    return correct / returned if returned else 1.0


def f_measure(first: float, second: float, weight: float) -> float:
    """F_q of completeness, soundness and beta; and a query's term in CM, of P_q, F_q and alpha."""
    denominator = weight**2 * first + second
    return (weight**2 + 1) * first * second / denominator if denominator else 0.0


def performance(milliseconds: float, triples: int, epsilon: float) -> float:
    """P_q."""
    return max(1 - milliseconds / triples, epsilon) if triples else epsilon


def combined_metric(queries: Iterable[tuple[float, float, float] | None], triples: int, weights: Weights) -> float:
    """CM over each query's (milliseconds, completeness, soundness). None stands for a query left unanswered."""

    def score(milliseconds: float, complete: float, sound: float) -> float:
        quality = f_measure(complete, sound, weights.beta)
        return f_measure(performance(milliseconds, triples, weights.epsilon), quality, weights.alpha)

    return fmean(0.0 if query is None else score(*query) for query in queries)
