import math
import random

import kenlm
import numpy as np
import pytest

from smt.core.arrays import Ragged
from smt.decode.constraints import Constraint
from smt.decode.decoder import Decoder
from smt.decode.features.operations import JUMP_KINDS, operation_keys
from smt.decode.log_linear import initial_weights
from smt.decode.settings import SearchSettings
from smt.text.marks import CLOSES, IN_ORDER, OPENS
from smt.text.paragraph import Forced, SourceSentence
from smt.text.structure import Guards, constrain
from tests.decode import toy


def random_case(parts, seed, longest):
    rng = random.Random(seed)
    tokens = rng.choices([*toy.SOURCE, "new"], k=rng.randint(1, longest))
    weights = {name: rng.uniform(-0.3, 1) for name in initial_weights(parts.features)}
    return tokens, weights, rng.choice([0, 1, 2, 3, 6])


def unpruned(parts, weights, limit):
    return Decoder(parts, weights, SearchSettings(20_000, math.inf, limit, 0))


@pytest.mark.parametrize("seed", range(40))
def test_unpruned_search_lists_what_exhaustive_search_finds(folder, parts, seed):
    tokens, weights, limit = random_case(parts, seed, longest=4)
    scorer, vector = toy.Scorer(folder), np.array(list(weights.values()))
    paths = list(toy.all_derivations(toy.phrase_pairs(parts, tokens), len(tokens), limit))
    scores = [vector @ scorer.features(path) for path in paths]
    best_by_text = {}
    for score, path in sorted(zip(scores, paths, strict=True), key=lambda entry: -entry[0]):
        best_by_text.setdefault(tuple(word for pair in path for word in pair[2]), score)

    decoder = unpruned(parts, weights, limit)
    assert decoder.decode(tokens, 50).scores == pytest.approx(sorted(scores)[::-1][:50], abs=1e-3)
    distinct = decoder.decode(tokens, 50, distinct=True)
    assert distinct.scores == pytest.approx(list(best_by_text.values())[:50], abs=1e-3)


def test_a_distinct_list_is_full_where_most_paths_spell_the_same(parts):
    decoder = Decoder(parts, initial_weights(parts.features), SearchSettings(100, math.inf, 3, 0))
    tokens = random.Random(1).choices(toy.SOURCE, k=60)
    paths = decoder.decode(tokens, 5000)
    best_by_text = {}
    for number, score in enumerate(paths.scores):
        best_by_text.setdefault(tuple(paths.words(number)), score)
    distinct = decoder.decode(tokens, 200, distinct=True)
    assert len({tuple(distinct.words(number)) for number in range(200)}) == 200
    assert distinct.scores[: len(best_by_text)] == pytest.approx([*best_by_text.values()][:200])


def respects(order, zones, arguments, stop):
    """By definition: a zone is gone through from its first word to its last, without leaving it."""
    when = {word: time for time, word in enumerate(order)}
    return (
        all(
            order[when[first] : when[last] + 1][-1:] == [last]
            and sorted(order[when[first] : when[last] + 1]) == [*range(first, last + 1)]
            for first, last in zones.items()
        )
        and sorted(arguments, key=when.get) == arguments
        and stop in (None, order[-1])
    )


@pytest.mark.parametrize("seed", range(40))
def test_zones_and_walls_leave_just_the_orders_that_respect_them(parts, seed):
    rng, limit = random.Random(seed), 6
    marks = [rng.choice([0, 0, IN_ORDER]) for _ in range(rng.randint(3, 6))]
    zones = dict([sorted(rng.sample(range(len(marks) - 1), 2))])
    for first, last in zones.items():
        marks[first], marks[last] = OPENS, CLOSES
    arguments = [word for word, mark in enumerate(marks) if mark == IN_ORDER]
    tokens, stop = [f"w{n}" for n in range(len(marks))], rng.choice([None, len(marks) - 1])
    blank = np.zeros(len(marks), np.int64)
    guards = Guards(blank, blank, constrain(marks, zones, stop, []))
    decoder = unpruned(parts, initial_weights(parts.features), limit)
    found = decoder.search(decoder.collect(SourceSentence(tokens, tokens, guards)), 1000)
    orders = {tuple(step.start for step in found.phrases(rank)) for rank in range(len(found))}
    paths = toy.all_derivations(toy.phrase_pairs(parts, tokens), len(tokens), limit)
    every = ([pair[0] for pair in path] for path in paths)
    assert orders == {tuple(order) for order in every if respects(order, zones, arguments, stop)}


@pytest.mark.parametrize("seed", range(25))
def test_every_entry_adds_up_and_matches_the_definitions(folder, parts, seed):
    tokens, weights, limit = random_case(parts, seed, longest=90)
    decoder = Decoder(parts, weights, SearchSettings(30, 10.0, limit))
    found, scorer = decoder.decode(tokens, 20), toy.Scorer(folder)
    pairs = {(*pair[:2], *pair[2]): pair for pair in toy.phrase_pairs(parts, tokens)}
    assert found.features @ decoder.model.weights == pytest.approx(found.scores, abs=1e-3)
    assert np.all(np.diff(found.scores) <= 1e-4)
    for rank in range(len(found)):
        words, steps = found.words(rank), found.phrases(rank)
        path = [pairs[s.start, s.end, *words[s.target_start : s.target_end]] for s in steps]
        assert sorted(w for s in steps for w in range(s.start, s.end)) == list(range(len(tokens)))
        assert found.features[rank] == pytest.approx(scorer.features(path), rel=1e-5, abs=1e-3)


def test_operation_feature_scores_the_sequence_that_training_would_write(folder, parts):
    """Holds wherever no word is unlinked; an unlinked word's place depends on the phrase."""
    model, checked, jumps = kenlm.Model(str(folder / "plain.kenlm")), 0, 0
    for seed in range(30):
        tokens, weights, _ = random_case(parts, seed, longest=7)
        found = Decoder(parts, weights, SearchSettings(50)).decode(tokens, 30)
        for rank in range(len(found)):
            words, links = found.words(rank), found.links[rank].tolist()
            if len(links) == len(tokens) == len(words):
                steps = " ".join(toy.sentence_operations(tokens, words, links))
                expected = math.log(10) * model.score(steps)
                assert found.features[rank, -1] == pytest.approx(expected, abs=1e-3)
                checked, jumps = checked + 1, jumps + ("jump" in steps)
    assert checked > 100 and jumps > 20


def test_operations_of_a_worked_example():
    """`a x b` to `B Y A`: jump 2, generate B, jump back 2, insert Y, generate A, drop x."""

    def keys(source, target, links):
        rows = Ragged.from_rows([target]), Ragged.from_rows([links], 2)
        bounds = np.int32([0, len(source)])
        return operation_keys(np.int32(source), bounds[:1], bounds[1:], *rows, True)[0].tolist()

    stay = JUMP_KINDS // 2
    drop, insert, a, b = (
        keys([7], [], []),
        keys([], [8], []),
        *(keys([n], [n], [(0, 0)]) for n in (1, 2)),
    )
    assert keys([1, 7, 2], [2, 8, 1], [(0, 2), (2, 0)]) == [
        stay + 2,
        *b,
        stay - 2,
        *insert,
        *a,
        *drop,
    ]
    assert keys([7, 1, 2], [1, 2, 8], [(1, 0), (2, 1)]) == [*drop, *a, *b, *insert]


def test_forced_spans_and_unknown_words(parts):
    decoder = Decoder(parts, initial_weights(parts.features), SearchSettings())
    tokens = ["a", *["b"] * 70, "new", "c"]
    term = Constraint(1, 71, [Forced(1, 71, ["Term", "A"])])
    found = decoder.search(decoder.collect(SourceSentence(tokens, tokens), (), [term]), 10)
    for rank in range(len(found)):
        words = found.words(rank)
        added = {
            (s.origin, *words[s.target_start : s.target_end])
            for s in found.phrases(rank)
            if s.origin != "table"
        }
        assert added == {("forced", "Term", "A"), ("unknown", "new")}


def test_a_wider_beam_finds_better_translations(parts):
    weights, tokens = (
        initial_weights(parts.features),
        random.Random(0).choices(toy.SOURCE, k=60),
    )
    narrow, wide = (Decoder(parts, weights, SearchSettings(beam)) for beam in (1, 400))
    assert narrow.decode(tokens).scores[0] < wide.decode(tokens).scores[0]


def options_by_span(decoder, tokens):
    candidates = decoder.collect(SourceSentence(tokens, tokens))
    spans = zip(candidates.phrases.start.tolist(), candidates.phrases.end.tolist(), strict=True)
    return {
        span: [
            (candidates.words(row), candidates.estimates[row]) for row in candidates.ranked(*span)
        ]
        for span in set(spans)
    }


def test_the_table_limit_keeps_the_best_options_however_often_it_is_asked(parts):
    weights = initial_weights(parts.features) | {"class_lm": 0.0, "operations": 0.0}
    full, limited = (Decoder(parts, weights, SearchSettings(table_limit=n)) for n in (0, 2))
    for seed in [*range(10), *range(10)]:
        tokens = random.Random(seed).choices(toy.SOURCE, k=8)
        everything = options_by_span(full, tokens)
        assert max(map(len, everything.values())) > 2
        assert options_by_span(limited, tokens) == {
            span: best[:2] for span, best in everything.items()
        }
