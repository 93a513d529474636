"""The plots of a benchmark: what they show, and their drawing as SVG."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from rulec.bench.results import QueryResult, Results, Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
_MARKERS = "os^Dv<>"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Sequence[tuple[float, float]]]  # (x, y) by legend entry; for bars, x indexes `categories`
    kind: Literal["lines", "points", "bars"] = "lines"
    categories: Sequence[str] = ()
    logarithmic: bool = False  # y only


def standard_charts(results: Results) -> list[Chart]:
    return [*summary_charts(results), *query_charts(results)]


def summary_charts(results: Results) -> Iterator[Chart]:
    times = _by_label(results.runs, lambda run: (run.explicit, run.seconds))
    yield Chart("Load time against size", "Explicit statements", "Load and reason (s)", times, logarithmic=_wide(times))
    sizes = _by_label(results.runs, lambda run: (run.seconds, run.total))
    yield Chart("Closure size against time", "Load and reason (s)", "Total statements", sizes, "points")


def query_charts(results: Results) -> Iterator[Chart]:
    for dataset in dict.fromkeys(run.dataset for run in results.runs):
        runs = [run for run in results.runs if run.dataset == dataset and run.queries]
        names = [query.name for query in runs[0].queries] if runs else []
        times = _by_query(runs, lambda query: query.milliseconds)
        yield Chart(f"Response time, {dataset}", "", "Mean (ms)", times, "bars", names, _wide(times))
        shares = _by_query(runs, lambda query: None if query.completeness is None else 100 * query.completeness)
        yield Chart(f"Completeness, {dataset}", "", "Entailed answers returned (%)", shares, "bars", names)


def _by_label(
    runs: Iterable[Run], point: Callable[[Run], tuple[float | None, float | None]]
) -> dict[str, list[tuple[float, float]]]:
    series: dict[str, list[tuple[float, float]]] = {}
    for run in runs:
        x, y = point(run)
        points = series.setdefault(run.label, [])  # kept when empty, so that a system has one colour in every plot
        if x is not None and y is not None:
            points.append((x, y))
    return series


def _by_query(
    runs: Iterable[Run], value: Callable[[QueryResult], float | None]
) -> dict[str, list[tuple[float, float]]]:
    return {run.label: [(x, y) for x, y in enumerate(map(value, run.queries)) if y is not None] for run in runs}


def _wide(series: Mapping[str, Sequence[tuple[float, float]]]) -> bool:
    """Whether the values span too much for a linear axis."""
    values = [y for points in series.values() for _, y in points]
    return bool(values) and max(values) > 30 * min(values) > 0


def draw(chart: Chart, legend: Sequence[str]) -> bytes:
    """The chart as an SVG document. A series takes its colour from its place in `legend`."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    with matplotlib.rc_context({"text.parse_math": False, "svg.hashsalt": "rulec", "font.size": 9}):
        figure = Figure(figsize=(6.4, 3.8), layout="constrained")
        axes = figure.subplots()
        shown = {label: sorted(points) for label, points in chart.series.items() if points}
        for place, (label, points) in enumerate(shown.items()):
            _draw_series(axes, chart, label, points, legend.index(label), place, len(shown))
        plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
        if chart.logarithmic:
            axes.set_yscale("log")
            low, high = axes.get_ylim()
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
            axes.yaxis.set_minor_formatter(NullFormatter())
        else:
            axes.set_ylim(0, 1.06 * max(y for points in shown.values() for _, y in points) or 1)
        if chart.kind == "bars":
            axes.set_xticks(range(len(chart.categories)), chart.categories, fontsize=8)
        else:
            axes.set_xlim(0, 1.06 * max(x for points in shown.values() for x, _ in points) or 1)
            axes.locator_params(axis="x", nbins=6)
            axes.xaxis.set_major_formatter(plain)
        axes.yaxis.set_major_formatter(plain)
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#e4e4e4")
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        document = io.BytesIO()
        figure.savefig(document, format="svg", metadata={"Date": None})
    return document.getvalue()


def _draw_series(
    axes: Axes, chart: Chart, label: str, points: list[tuple[float, float]], style: int, place: int, places: int
) -> None:
    xs, ys = zip(*points, strict=True)
    colour = _COLOURS[style % len(_COLOURS)]
    if chart.kind == "bars":
        width = 0.8 / places
        axes.bar([x - 0.4 + (place + 0.5) * width for x in xs], ys, width, label=label, color=colour)
    else:
        line = "-" if chart.kind == "lines" else ""
        axes.plot(xs, ys, label=label, color=colour, linestyle=line, marker=_MARKERS[style % len(_MARKERS)])
