"""What the model knows that bears on whether a translation's words are right."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from smt.core.arrays import Array, owners_of
from smt.decode.features.words import WordModel
from smt.decode.parts import TrainedParts
from smt.memory.example import MatchedSentence
from smt.phrases.pairs import STANDARD_SCORES
from smt.text.characters import JOINER, is_spaceless
from smt.translate.translation import Ranked

CANDIDATES = 40  # translations whose agreement is counted
_FLOOR = -8.0  # of a log-probability


class Clues(NamedTuple):
    words: list[str]  # of the translation, with codes as their text
    of_words: dict[str, Array]
    of_sentence: dict[str, float]


def gather(parts: TrainedParts, weights: Mapping[str, float], ranked: Ranked, pick: int) -> Clues:
    """The evidence for one of a sentence's translations."""
    source = ranked.source
    found = ranked.derivations
    is_copy = found.offered_by("unknown")
    ids, words, pairs = found.ids[pick], found.words(pick), found.matches
    rows = found.pairs_of(pick)
    sizes = np.diff(pairs.word_offsets)
    own = np.repeat(rows, sizes[rows])  # each word's phrase pair

    # Posteriors over the best translations (Ueffing and Ney 2007).
    best = np.argsort(-ranked.scores, kind="stable")[:CANDIDATES]
    scale = sum(abs(weights.get(name, 0.0)) for name in STANDARD_SCORES) or 1.0
    gaps = (ranked.scores[best] - ranked.scores[pick]) / scale
    shares = np.exp(gaps / 2) / np.exp(gaps / 2).sum()
    rivals = found.ids.take(best)
    holds = np.zeros((len(best), len(ids)), bool)
    places, columns = np.nonzero(rivals.values[:, None] == ids)
    holds[owners_of(rivals.lengths())[places], columns] = True

    # Of the other pairs for the same source words, the share that has the word too.
    overlaps = (pairs.start[:, None] < pairs.end[own]) & (pairs.end[:, None] > pairs.start[own])
    has_word = np.zeros(overlaps.shape, bool)
    places, columns = np.nonzero(pairs.words[:, None] == ids)
    has_word[owners_of(sizes)[places], columns] = True
    scores = dict(zip(parts.table.score_names, pairs.scores.T, strict=False))
    zeros = np.zeros(len(sizes))
    votes = np.exp(scores.get("p_target", zeros)) * ~is_copy

    bare = [word.strip(JOINER) for word in words]
    unknown = is_copy[own] & np.array([*map(str.isalpha, bare)], bool)
    linked = np.isin(np.arange(len(ids)), found.links[pick][:, 1])
    models = [each for each in parts.features if isinstance(each, WordModel)]
    fluency = np.maximum(models[0].word_scores(words), _FLOOR) if models else np.zeros(len(ids) + 1)
    of_words = {
        "posterior": shares @ holds,
        "in_all": holds.all(axis=0),
        "agreement": (votes @ (has_word & overlaps)) / (votes @ overlaps + 0.1),
        "p_target": np.maximum(scores.get("p_target", zeros)[own], _FLOOR) / 4,
        "lexical": np.maximum(scores.get("lex_target", zeros)[own] / sizes[own], _FLOOR) / 4,
        "seen_once": scores.get("count_1", zeros)[own],
        "phrase_length": np.log((pairs.end - pairs.start)[own]),
        "unknown": unknown,
        "unknown_small": unknown & np.array([*map(str.islower, bare)], bool),  # and so no name
        "given": found.offered_by("forced")[own],
        "recalled": found.offered_by("memory")[own],
        "unlinked": ~linked,
        "sign": np.array([not word[:1].isalpha() for word in bare]),
        "copied": np.isin(words, source.tokens),
        "letters": np.log([len(word) or 1 for word in bare]),
        "character": np.array([*map(is_spaceless, bare)]),
        "fluency": fluency[:-1] / 4,
        "fluency_after": fluency[1:] / 4,
        **_recalled(words, source),
    }
    text, similarity = _letters(words), source.similarity
    alike = [Indel.normalized_similarity(text, _letters(found.words(rank))) for rank in best]
    kept = [
        (Indel.normalized_similarity(text, _letters(each.pair.target)), each.similarity)
        for each in source.examples
    ]
    of_sentence = {
        "similarity": similarity,
        "close": similarity**4,
        "like_example": max((own for own, _ in kept), default=0.0),
        "like_close_example": max((own * close for own, close in kept), default=0.0),
        "consensus": 5 * (float(np.mean(alike)) - 0.8),
        "length": float(np.log(len(source.tokens))) / 3,
        "margin": float(np.log1p(-gaps[-1])),
        "phrases": len(rows) / len(source.tokens),
        "p_target": float(np.maximum(scores.get("p_target", zeros)[rows], _FLOOR).sum())
        / max(len(ids), 1),
    }
    for name in ("unknown", "letters", "posterior"):
        of_sentence[name] = float(np.mean(of_words[name])) if len(ids) else 0.0
    return Clues(source.show(words, found.origins[pick].tolist()), of_words, of_sentence)


def _letters(words: list[str]) -> str:
    return "".join(words).replace(JOINER, "").casefold()


def _recalled(words: list[str], source: MatchedSentence) -> dict[str, Array]:
    """The similarity of the best example that has each word, or it and a neighbour."""
    folded = [word.casefold() for word in words]
    single, double, recent = np.zeros((3, len(words) + 1))
    for example in source.examples:
        known = ["", *(word.casefold() for word in example.pair.target), ""]
        present, bigrams = set(known), set(pairwise(known))
        has = np.array([word in present for word in (*folded, "")])
        single, recent = (
            np.maximum(single, has * example.similarity),
            np.maximum(recent, has * example.recency),
        )
        joined = np.array([bigram in bigrams for bigram in pairwise(["", *folded, ""])])
        double = np.maximum(double, joined * example.similarity)
    return {
        "in_example": single[:-1],
        "in_close_example": single[:-1] ** 3,
        "in_recent_example": recent[:-1],
        "joined_in_example": (double[:-1] + double[1:]) / 2,
        "missing_in_example": source.similarity**2 - single[:-1] ** 2,
    }
