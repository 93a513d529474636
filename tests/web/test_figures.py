import pytest

from rulec.bench.results import QueryResult, Results, Run
from rulec.bench.settings import Settings
from rulec.bench.web.figures import by_size, contradictions, size_charts, size_tables, summarise


def timed(*milliseconds):
    return QueryResult("q01-01", seconds=[each / 1000 for each in milliseconds])


def test_a_run_three_deviations_out_is_dropped():
    # Nineteen of 10 and one of 110: the mean is 15 and the deviation 21.8, so 110 lies 4.4 deviations out.
    group = summarise([timed(*[10] * 10), timed(*[10] * 9, 110)])
    assert (group.milliseconds, group.outliers) == (pytest.approx(10), 1)


def test_a_run_within_three_deviations_is_kept():
    # Eight of 10 and one of 100: the mean is 20 and the deviation 28.3, so 100 lies 2.83 deviations out.
    group = summarise([timed(10)] * 8 + [timed(100)])
    assert (group.milliseconds, group.outliers) == (pytest.approx(20), 0)


def test_equal_times_are_no_outliers():
    assert summarise([timed(5, 5), timed(5)]).milliseconds == pytest.approx(5)


def test_a_query_weighs_the_same_however_often_it_ran():
    assert summarise([timed(10, 10, 10), timed(30)]).milliseconds == pytest.approx(20)


def test_completeness_is_over_the_answers_of_all_queries():
    group = summarise(
        [
            QueryResult("q01-01", answers=1, entailed=1, correct=1),
            QueryResult("q01-02", answers=3, entailed=9, correct=2),
        ]
    )
    assert (group.answers, group.completeness, group.soundness) == (4, 3 / 10, 3 / 4)


def test_what_was_not_measured_is_no_figure():
    group = summarise([QueryResult("q01-01", status="timeout")])
    assert (group.unanswered, group.milliseconds, group.completeness, group.soundness) == (1, None, None, None)


def test_queries_are_reported_by_size():
    queries = [
        QueryResult(name, seconds=[seconds], answers=correct, entailed=4, correct=correct)
        for name, seconds, correct in [("q02-01", 0.002, 4), ("q02-02", 0.004, 2), ("q10-01", 0.03, 0)]
    ]
    run = Run("web", "rulec", "rdfs", queries=queries)
    assert list(by_size(run)) == [2, 10]
    results = Results("Web", Settings(), runs=[run, Run("web", "owlrl", "owl2-rl", status="timeout")])
    [table] = size_tables(results)
    assert table.rows == [
        ["2", "2", "0", "3.00", "0", "6", "75", "100"],
        ["10", "1", "0", "30.0", "0", "0", "0", "100"],
        ["All", "3", "0", "12.0", "0", "6", "50", "100"],
    ]
    times, shares = size_charts(results)
    assert times.series["rulec rdfs"] == [(2, pytest.approx(3)), (10, pytest.approx(30))]
    assert (shares.series["rulec rdfs"], shares.categories) == ([(0, 75), (1, 0)], ["2", "10"])


def test_only_inconsistent_runs_are_called_so():
    runs = [Run("web", "rulec", "owl2-rl", violations=1200), Run("web", "rulec", "rdfs", violations=0)]
    [note] = contradictions(Results("Web", Settings(), runs=runs))
    assert note.startswith("web is inconsistent under owl2-rl, with at least 1,200 violations")
