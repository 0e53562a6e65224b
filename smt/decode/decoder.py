"""The decoder: a sentence's tokens in, its best translations out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import SmtError
from smt.corpus.vocabulary import Vocabulary
from smt.decode.candidates import RECALLED, TargetWords, complete, join, take
from smt.decode.compounds import Compounder
from smt.decode.coverage import WINDOW
from smt.decode.derivations import Derivations, describe_paths
from smt.decode.features.base import Feature, Sentence
from smt.decode.features.memory import memory_features, scaled_weights
from smt.decode.features.phrase_scores import (
    PhrasePenalty,
    TableScores,
    UnknownWordPenalty,
    WordPenalty,
)
from smt.decode.features.reordering import MODELS, Distortion, LexicalReordering
from smt.decode.fillers import Fillers
from smt.decode.guards import trace_marks, trace_trusting
from smt.decode.log_linear import LogLinearModel
from smt.decode.nbest import best_paths
from smt.decode.options import build_options
from smt.decode.proposals import Proposal, Proposed
from smt.decode.recall import recalled_phrases
from smt.decode.recalled import Recalled
from smt.decode.repair import repairable, repairs
from smt.decode.search import search
from smt.decode.settings import SearchSettings
from smt.decode.shortlist import Shortlist
from smt.decode.stacks import borrow, make_room
from smt.decode.structures import NONE, Beam, Options, Stacks
from smt.decode.usual import UsualWords
from smt.memory.example import CLOSE, Example
from smt.phrases.matches import Matches
from smt.phrases.table import PhraseTable, TableWithWords
from smt.text.marks import FLAGS, mark_of
from smt.text.paragraph import Forced
from smt.text.structure import Guards

_NO_ORDER = np.zeros((1, 1), np.float32)
_MATCH_DISTORTION = 12  # lets a sentence follow the word order of a close match


@dataclass(frozen=True)
class TrainedParts:
    """What a decoder consults."""

    source: Vocabulary
    target: Vocabulary
    table: PhraseTable
    features: list[Feature]  # in the order of the feature vector

    def knows(self, token: str) -> bool:
        """Whether the table can translate the token on its own."""
        return self.table.has_entry(self.source.encode([token]))


def standard_features(scores: Sequence[str], reordering: Sequence[str]) -> list[Feature]:
    """Those of every model, given its table's scores and reordering models."""
    penalties = WordPenalty(), PhrasePenalty(), UnknownWordPenalty()
    orientations = (LexicalReordering(model, number) for number, model in enumerate(reordering))
    return [TableScores(scores), *penalties, Distortion(), *orientations]


class Alternative(NamedTuple):
    """A translation of one span, with its score out of context and its table scores."""

    words: list[str]
    origins: list[int]
    estimate: float
    scores: dict[str, float]
    row: int


class Decoder:
    """Threads may share one. With the `target_marks` of its words, it obeys a sentence's guards."""

    def __init__(
        self,
        parts: TrainedParts,
        weights: Mapping[str, float],
        settings: SearchSettings,
        target_marks: Array | None = None,
        escaped: bool = False,
    ) -> None:
        """`escaped` says that words are spelt as Moses' tokenizer spells them."""
        self.parts, self.model = parts, LogLinearModel(parts.features, weights)
        self.weights, self._escaped = weights, escaped
        self.target_marks, limit = target_marks, settings.distortion_limit
        self.beam = Beam(
            settings.beam,
            float(settings.threshold),
            WINDOW if limit < 0 else min(limit, WINDOW),
            float(weights.get("distortion", 0.0)),
            float(weights.get("precedence", 0.0)),
        )
        reordering = [each for each in parts.features if isinstance(each, LexicalReordering)]
        self._reordering = (
            np.array([MODELS.index(each.model) for each in reordering], np.int64),
            self.model.weights[self.model.columns(reordering)],
        )
        self._shortlist = Shortlist(
            parts.table,
            LogLinearModel([each for each in parts.features if each.shortlists], weights),
            settings.table_limit,
            target_marks,
        )
        self._spare_stacks: list[Stacks] = []

    @cached_property
    def _with_memory(self) -> LogLinearModel:
        features = memory_features(len(self.parts.target))
        weights = scaled_weights(self.parts.features, self.weights)
        return LogLinearModel([*self.parts.features, *features], weights | dict(self.weights))

    @cached_property
    def _usual(self) -> UsualWords:
        return UsualWords(TableWithWords(self.parts.table, self.parts.source, self.parts.target))

    @cached_property
    def _compounder(self) -> Compounder:
        return Compounder(self.parts.target.words)

    def decode(
        self,
        tokens: Sequence[str],
        nbest: int = 1,
        distinct: bool = False,
        forced: Sequence[Forced] = (),
        guards: Guards | None = None,
        examples: Sequence[Example] = (),
    ) -> Derivations:
        """`tokens` is not empty, and forced spans are equal or apart.

        With `examples`, the features of the memory follow the model's own.
        """
        target = TargetWords(self.parts.target)
        phrases, origins, sentence = self.best_phrases(tokens, forced, guards, examples, target)
        model = self.model_for(sentence)
        local, scores = model.local_values(phrases, sentence)
        estimates = scores.copy()
        ngrams = model.ngrams(phrases, sentence, estimates)
        steps, tables = model.steps(phrases, sentence)
        options, beam = self.options(
            phrases, scores, estimates, tables, guards, examples, self.beam
        )
        stacks, rules = (
            make_room(borrow(self._spare_stacks), options, ngrams, steps, beam),
            options.rules,
        )
        try:
            best = search(options, ngrams, steps, beam, stacks)
            if best == NONE and rules.any():  # a forced phrase that crosses a zone can strand it
                options = options._replace(rules=np.zeros_like(rules))
                best = search(options, ngrams, steps, beam, stacks)
            if best == NONE:
                raise SmtError("the model holds scores that are not numbers. Train it again.")
            paths = best_paths(stacks, options, phrases, best, nbest, distinct)
            return describe_paths(
                paths, stacks, options, phrases, origins, local, model, steps, target
            )
        finally:
            self._spare_stacks.append(stacks)

    def model_for(self, sentence: Sentence) -> LogLinearModel:
        return self._with_memory if sentence.recalled else self.model

    def options(
        self,
        phrases: Matches,
        scores: Array,
        estimates: Array,
        tables: dict[str, Array],
        guards: Guards | None,
        examples: Sequence[Example],
        beam: Beam,
    ) -> tuple[Options, Beam]:
        """Also returns the beam, whose limit may have been widened."""
        if beam.distortion_limit and any(example.similarity >= CLOSE for example in examples):
            beam = beam._replace(distortion_limit=max(beam.distortion_limit, _MATCH_DISTORTION))
        rules = guards.rules if guards else np.zeros((phrases.end.max(), 4), np.int32)
        order, limit = tables.get("precedence", _NO_ORDER), beam.distortion_limit
        return build_options(
            phrases, scores, estimates, self._reordering, rules, order, limit
        ), beam

    def alternatives(
        self, tokens: Sequence[str], guards: Guards | None = None, examples: Sequence[Example] = ()
    ) -> dict[tuple[int, int], list[Alternative]]:
        """The options of each span (start, end), the best first."""
        target = TargetWords(self.parts.target)
        phrases, origins, sentence = self.best_phrases(tokens, (), guards, examples, target)
        estimates = self._estimates(phrases, sentence)
        spans: dict[tuple[int, int], list[Alternative]] = {}
        for row in np.argsort(-estimates, kind="stable"):
            words = slice(*phrases.word_offsets[row : row + 2])
            scores = dict(
                zip(self.parts.table.score_names, phrases.scores[row].tolist(), strict=False)
            )
            spans.setdefault((int(phrases.start[row]), int(phrases.end[row])), []).append(
                Alternative(
                    target.decode(phrases.words[words].tolist()),
                    origins[words].tolist(),
                    float(estimates[row]),
                    scores,
                    int(phrases.rows[row]),
                )
            )
        return spans

    def best_phrases(
        self,
        tokens: Sequence[str],
        forced: Sequence[Forced],
        guards: Guards | None,
        examples: Sequence[Example],
        target: TargetWords,
        also: Matches | None = None,
    ) -> tuple[Matches, Array, Sentence]:
        """Also returns the origins of their target words, or none if no word has one.

        `also` has pairs of the table that are wanted in spite of its limit.
        """
        ids, source = self.parts.source.encode(tokens), [token.casefold() for token in tokens]
        for feature in self.parts.features:
            if places := feature.passes_through(ids, tokens):
                ids[places] = -1
        table = self._shortlist(ids, guards.usual_marks if guards else None)
        if also is not None:
            listed = [own.rows * len(ids) + own.start for own in (also, table)]
            table = join(table, take(also, np.flatnonzero(~np.isin(*listed))))
        if not examples:
            whole, origins = self._completed(table, tokens, forced, guards, target)
            return whole, origins, Sentence(ids, target.new.words, tokens)

        def offer(proposals: list[Proposal]) -> tuple[Matches, Array, Sentence]:
            proposed = Proposed(proposals, table, self.parts.table.score_names, target)
            whole, origins = self._completed(
                proposed.with_table, tokens, forced, guards, target, proposed
            )
            recalled = Recalled(whole, proposed.evidence(whole), source, examples, strays, target)
            return whole, origins, Sentence(ids, target.new.words, tokens, recalled)

        proposals = [*recalled_phrases(source, examples)]
        strays = [self._usual.strays(example.pair, source) for example in examples]
        offered = phrases, _, sentence = offer(proposals)
        estimates = self._estimates(phrases, sentence)
        words = Fillers(phrases, estimates, target).single_words()
        if compounds := [*self._compounder.proposals(words)]:
            offered = phrases, _, sentence = offer(proposals := proposals + compounds)
            estimates = self._estimates(phrases, sentence)
        fill = Fillers(phrases, estimates, target)
        close = [] if forced else repairable(source, examples)
        repaired = [each for near in close for each in repairs(source, near, fill, self._usual)]
        return offer(proposals + repaired) if repaired else offered

    def _completed(
        self,
        phrases: Matches,
        tokens: Sequence[str],
        forced: Sequence[Forced],
        guards: Guards | None,
        target: TargetWords,
        proposed: Proposed | None = None,
    ) -> tuple[Matches, Array]:
        """Those that keep their marks, with forced and unknown words, and their words' origins."""
        marks, is_checked = self.target_marks, not (phrases.rows == RECALLED).any()
        if (
            not guards
            or marks is None
            or (is_checked and not forced and guards.usual_marks.max() <= FLAGS)
        ):
            return complete(phrases, tokens, forced, target.encode), np.empty(0, np.int32)

        def trace(pairs: Matches) -> tuple[Array, Array]:
            new = [mark_of(word, self._escaped) for word in target.new.words] if proposed else []
            words = np.append(marks, new) if new else marks
            evidence = proposed and proposed.evidence(pairs)
            if evidence and (trusted := np.logical_or(evidence.intact, evidence.same)).any():
                return trace_trusting(pairs, guards.marks, words, trusted)
            return trace_marks(pairs, guards.marks, words)

        faithful, origins = trace(phrases)
        kept = phrases if faithful.all() else take(phrases, np.flatnonzero(faithful))
        whole = complete(kept, tokens, forced, target.encode)
        return whole, origins if whole is phrases else trace(whole)[1]

    def _estimates(self, phrases: Matches, sentence: Sentence) -> Array:
        model = self.model_for(sentence)
        estimates = model.local_values(phrases, sentence)[1]
        model.ngrams(phrases, sentence, estimates)
        return estimates
