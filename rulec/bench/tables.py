"""The tables of a benchmark, as text cells that the terminal and the report lay out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rulec.bench.results import QueryResult, Results, Run
from rulec.bench.settings import VIOLATIONS_PER_RULE

MISSING = "-"

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # how many leading columns are words; the rest are figures, set to the right
    note: str = ""

    def markdown(self) -> str:
        rule = ["---" if index < self.labels else "--:" for index in range(len(self.columns))]
        lines = [self.columns, rule, *self.rows]
        return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)

    def latex(self) -> str:
        head, *body = [
            " & ".join(cell.translate(_LATEX) for cell in line) + r" \\" for line in [self.columns, *self.rows]
        ]
        alignment = "l" * self.labels + "r" * (len(self.columns) - self.labels)
        return "\n".join(
            [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]
        )


def count(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.0f}"


def amount(value: float | None) -> str:
    """A time or a ratio, to about three digits."""
    return MISSING if value is None else f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f}"


def megabytes(value: float | None) -> str:
    return amount(None if value is None else value / 1e6)


def percent(share: float | None) -> str:
    """0 and 100 are exact: one answer missing in a million shows as >99."""
    if share is None:
        return MISSING
    return ">99" if 0.99 < share < 1 else "<1" if 0 < share < 0.01 else f"{100 * share:.0f}"


def standard_tables(results: Results) -> list[Table]:
    return [*summary_tables(results), *query_tables(results)]


def summary_tables(results: Results) -> Iterator[Table]:
    """One row to a run."""
    runs, weights = results.runs, results.settings.weights
    yield _by_run(
        "Loading and reasoning",
        runs,
        {
            "Load (s)": lambda run: amount(run.load_seconds) if run.load_seconds is not None else run.status,
            "Reason (s)": lambda run: amount(run.reason_seconds) if run.reason_seconds is not None else run.status,
            "Total (s)": lambda run: amount(run.seconds),
            "Memory (MB)": lambda run: megabytes(run.peak_memory_bytes),
            "On disk (MB)": lambda run: megabytes(run.repository_bytes),
        },
        "Total is LUBM's load time. Memory is the peak.",
    )
    yield _by_run(
        "Statements",
        runs,
        {
            "Explicit": lambda run: count(run.explicit),
            "Total": lambda run: count(run.total),
            "Total per second": lambda run: count(run.total / run.seconds if run.total and run.seconds else None),
        },
    )
    if tasked := [run for run in runs if run.task_seconds]:
        columns = {f"{task.capitalize()} (s)": _task_cell(task) for task in tasked[0].task_seconds}
        columns["Violations"] = lambda run: count(run.violations)
        note = f"Each task starts from the closure. At most {VIOLATIONS_PER_RULE} violations of a rule are counted."
        yield _by_run("Reasoning tasks", tasked, columns, note)
    if scored := [run for run in runs if run.combined_metric(weights) is not None]:
        note = f"alpha = {weights.alpha:g}, beta = {weights.beta:g}, epsilon = {weights.epsilon:g}."
        yield _by_run("Combined metric", scored, {"CM": lambda run: f"{run.combined_metric(weights):.4f}"}, note)


def query_tables(results: Results) -> Iterator[Table]:
    """One table to a run, one row to a query."""
    for run in results.runs:
        if run.queries:
            columns = ["Query", "Time (ms)", "Answers", "Reference", "Complete (%)", "Sound (%)"]
            yield Table(f"Queries: {run.dataset}, {run.label}", columns, [_query_row(query) for query in run.queries])


def _query_row(query: QueryResult) -> list[str]:
    time = amount(query.milliseconds) if query.status == "ok" else query.status
    counts = [count(query.answers), count(query.entailed)]
    return [query.name, time, *counts, percent(query.completeness), percent(query.soundness)]


def _task_cell(task: str) -> Callable[[Run], str]:
    return lambda run: amount(run.task_seconds.get(task))


def _by_run(title: str, runs: Sequence[Run], columns: dict[str, Callable[[Run], str]], note: str = "") -> Table:
    rows = [[run.dataset, run.system, run.rules, *(cell(run) for cell in columns.values())] for run in runs]
    return Table(title, ["Dataset", "System", "Rules", *columns], rows, labels=3, note=note)
