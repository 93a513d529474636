"""Watches which of the engine's paths a sequence takes, and which of its thresholds it crosses. It changes nothing."""

from contextlib import ExitStack, contextmanager
from functools import wraps
from inspect import signature
from traceback import extract_tb
from types import SimpleNamespace
from unittest.mock import patch

from rulec.engine import analyze, deriving, fixpoint, scheduling, staging
from rulec.engine.facts import Facts
from rulec.engine.incremental import retraction
from rulec.engine.incremental.retraction import Retraction
from rulec.engine.memory import evaluator
from rulec.engine.memory.cache import FactCache, TooLarge
from rulec.engine.memory.evaluator import MemoryEvaluator
from rulec.engine.memory.matches import Matches
from rulec.engine.reasoner import Reasoner
from rulec.engine.shapes import equality, paths, recursion
from rulec.engine.shapes.congruence import Congruence
from rulec.plan.physical import tuning
from rulec.plan.physical.statistics import BEGINNING, MAIN, Statistics
from rulec.store.schema import Origin


def _result(call):
    return call.result


def _called(_):
    return True


def _too_large(call):
    return isinstance(call.result, TooLarge)


def _too_many_facts(call):
    """The refusals of the cache and of joins pass through the same function."""
    return _too_large(call) and extract_tb(call.result.__traceback__)[-1].filename == evaluator.__file__


def _packed(origin):
    return lambda call: call.method.startswith("pack") and call.origin == origin


def _too_many_to_list(call):
    return any(segment.rows <= tuning.SMALL and key not in call.result for key, segment in call.segments.items())


def _many_segments(call):
    summaries = call.self.statistics.summaries(call.context, (call.values or {}).get("p"))
    return call.after == BEGINNING and any(len(summary.segments) > tuning.MANY_SEGMENTS for summary in summaries)


def _too_many_objects(call):
    watched = (segment for (p, _), segment in call.result.items() if (call.context, p) in call.statistics.watched)
    return any(segment.per_object is None and segment.objects > tuning.FEW_OBJECTS for segment in watched)


def _has_paths(call):
    return any(each.modes.keys() & call.overdeleted.predicates[each.context].keys() for each in call.self.closures)


# For each name: a function, and a test of a call, which has the arguments and the `result` (or `TooLarge`).
PROBES = {
    "a rule derives in Python": (MemoryEvaluator, "derived", _result),
    "a rule derives in SQL": (fixpoint, "derive", _result),
    "a rule makes blank nodes": (deriving, "skolemize", _called),
    "facts in a context": (Statistics, "add", lambda call: call.context != MAIN),
    "a stored closure is resumed": (Reasoner, "resume", _called),
    "paths in Python": (MemoryEvaluator, "close", _result),
    "paths in SQL": (paths.Paths, "_extend", _result),
    "path doubling": (paths, "double_edges", _result),
    "components": (paths, "label_components", _result),
    "equality classes merge": (equality, "label_components", _result),
    "spanning join": (fixpoint, "spanning", lambda call: call.result),
    "a cascade of merges": (Congruence, "_renamed", _called),
    "propagation along edges": (fixpoint, "along_edges", _result),
    "heavy and light nodes": (staging, "joined_by_weight", _called),
    "a recursive CTE": (recursion, "_store", _called),
    "join on representatives only": (fixpoint, "on_representatives", _called),
    "a copy of some objects only": (FactCache, "_by_object", lambda call: call.result != [call.whole]),
    "removal by DRed": (Retraction, "remove", _result),
    "removal by DRed, of paths": (Retraction, "_find_broken_paths", _has_paths),
    "removal by DRed, beside a class": (retraction, "may_split_a_class", lambda call: not call.result),
    "removal recomputes: a class or a guard": (Retraction, "_delete_overdeleted", lambda call: not call.result),
    "removal recomputes: too much is lost": (retraction, "_is_too_much", _result),
    "SMALL": (Statistics, "add", lambda call: call.segment.rows > tuning.SMALL),
    "LISTED_AT_ONCE": (analyze, "_smallest", _too_many_to_list),
    "FEW_OBJECTS": (analyze, "_aggregated", _too_many_objects),
    "LISTED_MEMBERS": (equality, "read_classes", lambda call: call.facts.vocabulary.merged is None),
    "DENSE": (paths, "reduce_edges", lambda call: call.result < call.edges),
    "CHEAP": (scheduling, "_is_cheap", lambda call: not call.result),
    "WORTH_PACKING, for a rule": (Facts, "add", _packed(Origin.RULE)),
    "WORTH_PACKING, for paths": (Facts, "add", _packed(Origin.CLOSURE)),
    "FEW_GROUPS": (deriving, "choose_method", lambda call: call.rows > tuning.WORTH_PACKING and not call.dense),
    "MEMORY_ROWS": (Matches, "spend", _too_large),
    "MEMORY_FACTS": (MemoryEvaluator, "_new_conclusions", _too_many_facts),
    "CACHED": (FactCache, "_extend", lambda call: call.self._size > tuning.CACHED),
    "RISKED_ROWS": (MemoryEvaluator, "_most_rows", lambda call: call.result == tuning.RISKED_ROWS),
    "MEMORY_PREDICATES": (FactCache, "cover", lambda call: len(call.predicates) > tuning.MEMORY_PREDICATES),
    "READ_PER_STATEMENT": (FactCache, "_read", _too_large),
    "MANY_SEGMENTS": (Facts, "known", _many_segments),
}


@contextmanager
def watching():
    """Gives the set that collects the names of the probes reached."""
    reached = set()
    with ExitStack() as stack:
        for name, (owner, attribute, test) in PROBES.items():
            watched = _watched(getattr(owner, attribute), test, name, reached)
            stack.enter_context(patch.object(owner, attribute, watched))
        yield reached


def _watched(function, test, name, reached):
    defaults = {parameter.name: parameter.default for parameter in signature(function).parameters.values()}

    @wraps(function)
    def watched(*args, **options):
        try:
            result = function(*args, **options)
        except TooLarge as refusal:
            result = refusal
        if name not in reached:
            arguments = defaults | dict(zip(defaults, args, strict=False)) | options
            if test(SimpleNamespace(result=result, **arguments)):
                reached.add(name)
        if isinstance(result, TooLarge):
            raise result
        return result

    return watched
