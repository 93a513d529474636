from collections import Counter
from itertools import chain
from random import Random
from statistics import NormalDist, fmean, pstdev

import pytest

from rulec.bench.web.sizes import draw_sizes
from rulec.bench.web.sources import SAME_AS, TYPE, draw_sources
from rulec.bench.web.vocabulary import Rank, vocabulary_of
from tests.web.webs import components, configured


@pytest.fixture(scope="module")
def sources():
    return list(draw_sources(configured("5-600-RL"), 0))


def uris(triples):
    return {term for s, _, o in triples for term in (s, o) if "/id/" in term.lexical}


def same_as_classes(sources):
    return components((s, o) for s, p, o in chain(*sources) if p == SAME_AS)


def is_connected(source):
    """Through individuals alone: two triples are not joined by sharing a class or a literal."""
    return len(components((s, o if "/id/" in o.lexical else s) for s, _, o in source)) == 1


def test_sizes_are_the_papers(sources):
    sizes = [len(set(source)) for source in sources]
    assert len(sizes) == 600
    assert min(sizes) >= 1
    assert (fmean(sizes), pstdev(sizes)) == pytest.approx((50, 165), rel=0.01)


def test_there_are_two_uris_to_a_source(sources):
    assert len(uris(chain(*sources))) == 1200


def test_same_as_is_the_papers(sources):
    assert fmean(p == SAME_AS for _, p, _ in chain(*sources)) == pytest.approx(0.271, abs=0.001)
    assert fmean(map(len, same_as_classes(sources))) == pytest.approx(3.7, abs=0.1)


def test_every_source_is_connected(sources):
    assert all(map(is_connected, sources))


def test_sources_take_turns_among_the_ontologies_and_use_a_few_of_their_terms(sources):
    for number, source in enumerate(sources):
        names = {o if p == TYPE else p for _, p, o in source if p != SAME_AS}
        assert all(f"/o{number % 5}#" in name.lexical for name in names)
        assert all(count <= 10 for count in Counter(name.lexical.partition("#")[2][0] for name in names).values())


def test_every_parameter_is_adjustable():
    sizes = {"mean_triples": 120.0, "triples_deviation": 30.0, "uris_per_source": 5.0}
    kinds = {"type_share": 0.1, "literal_share": 0.5}
    config = configured("2-100-RL", sources=sizes | kinds, same_as={"share": 0.4, "class_size": 8.0})
    sources = list(draw_sources(config, 1))
    triples = list(chain(*sources))
    assert (fmean(map(len, sources)), pstdev(map(len, sources))) == pytest.approx((120, 30), rel=0.01)
    assert len(uris(triples)) == 500
    assert fmean(map(len, same_as_classes(sources))) == pytest.approx(8, rel=0.03)
    counts = Counter("literal" if o.kind == "literal" else p for _, p, o in triples)
    found = [counts[kind] / len(triples) for kind in (SAME_AS, TYPE, "literal")]
    assert found == pytest.approx([0.4, 0.6 * 0.1, 0.6 * 0.5], abs=0.002)


def test_remote_aliases_are_only_mentioned_and_local_ones_described():
    def described_share(local):
        roomy = {"triples_deviation": 0.0, "uris_per_source": 500.0}
        sources = draw_sources(configured("1-20-RL", sources=roomy, same_as={"local": local}), 0)
        return fmean(any(s == o for s, _, _ in source) for source in sources for _, p, o in source if p == SAME_AS)

    assert described_share(0.0) < 0.05  # a link may reach one later
    assert described_share(0.0) < described_share(0.5) < described_share(1.0)
    assert described_share(1.0) > 0.6


@pytest.mark.parametrize(
    "settings",
    [
        {"same_as": {"share": 0.0}},
        {"same_as": {"share": 1.0}},
        {"sources": {"uris_per_source": 0.0, "mean_triples": 500.0}},
        {"sources": {"type_share": 1.0, "literal_share": 0.0, "classes": 1}},
        {"sources": {"mean_triples": 1.0}},
    ],
)
def test_extreme_settings_still_give_connected_sources_of_the_right_size(settings):
    config = configured("1-6-RL", **settings)
    sources = list(draw_sources(config, 0))
    assert sum(len(set(source)) for source in sources) == 6 * config.sources.mean_triples
    assert all(map(is_connected, sources))
    assert bool(same_as_classes(sources)) == (config.same_as.share > 0)


def test_sizes_that_never_near_one_are_plainly_gaussian():
    sizes = sorted(draw_sizes(1000, 200, 20, Random(0)))
    for share in (0.05, 0.25, 0.5, 0.9):
        assert sizes[int(1000 * share)] == pytest.approx(NormalDist(200, 20).inv_cdf(share), abs=1.5)


@pytest.mark.parametrize("count", [1, 2, 3, 11, 10_000])
def test_the_total_is_exact_however_few_the_sources(count):
    assert sum(draw_sizes(count, 50, 165, Random(0))) == 50 * count


@pytest.mark.parametrize("stray", [0.0, 0.5])
def test_identifying_properties_are_one_to_one_unless_told_to_stray(stray):
    config = configured("1-100-RL", same_as={"stray": stray, "class_size": 2.0, "share": 0.5})
    sources = list(draw_sources(config, 0))
    class_of = {uri: min(members) for members in same_as_classes(sources) for uri in members}
    vocabulary = vocabulary_of(0, config.ontologies)
    properties = (*vocabulary.object_properties, *vocabulary.data_properties)
    identifying = {each.term for each in properties if each.rank is Rank.IDENTIFYING}
    facts = {(class_of[s], p, class_of.get(o, o)) for s, p, o in chain(*sources) if p in identifying}
    assert len(facts) > 100
    is_functional = len({(s, p) for s, p, _ in facts}) == len(facts)
    is_inverse_functional = len({(p, o) for _, p, o in facts}) == len(facts)
    assert is_functional == is_inverse_functional == (stray == 0)
