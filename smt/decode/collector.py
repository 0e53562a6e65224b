"""Collecting a sentence's translation options from their sources (Koehn 2010, section 6.1)."""

from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array
from smt.decode.candidates import Candidates
from smt.decode.constraints import Constraint, mark_given, obeying, with_stand_ins
from smt.decode.evidence import Evidence
from smt.decode.features.base import Feature, Sentence
from smt.decode.guards import WordMarks, trace_marks, trace_trusting
from smt.decode.log_linear import LogLinearModel
from smt.decode.pairs import STANDARD_ORIGINS, join, keys_of, take, where
from smt.decode.parts import TrainedParts
from smt.decode.sources import LEARNED, TRUSTED, WHOLE_DRAFT, Offer
from smt.decode.target_words import TargetWords
from smt.decode.unknown_words import with_unknown_words
from smt.phrases.matches import Matches
from smt.sense.word_rules import WordRules
from smt.text.marks import FLAGS
from smt.text.paragraph import SourceSentence


class Collector:
    """Gathers the sources' offers for one sentence, and turns them into scored `Candidates`.

    `marks` say which target words are codes or punctuation. Without them, an option need not keep
    the sentence's codes and brackets.
    """

    offered: Matches  # all pairs so far, whether or not they may be used

    def __init__(
        self,
        sentence: SourceSentence,
        constraints: Sequence[Constraint],
        parts: TrainedParts,
        model: LogLinearModel,
        marks: WordMarks | None,
        word_rules: WordRules | None,
    ) -> None:
        self.parts = parts
        self.constraints = constraints
        self.target = TargetWords(parts.target)
        self.ids = parts.source.encode(sentence.tokens)
        if names := parts.names_in(self.ids, sentence.tokens):
            self.ids[names] = -1  # the id of an unknown word, so the table finds no pair

        self._sentence = sentence
        self._model = model
        self._marks = marks
        self._word_rules = word_rules
        self._origins = [*STANDARD_ORIGINS]
        self._evidence = Evidence()
        self._features: list[Feature] = []
        self._distortion_limit = 0
        self._is_empty = True
        self._candidates: Candidates | None = None

    def add(self, origin: str, offer: Offer) -> None:
        """Take a source's offer. The first is the table's."""
        self._features += offer.features
        self._distortion_limit = max(self._distortion_limit, offer.distortion_limit)
        self._candidates = None
        if self._is_empty:
            self.offered = offer.pairs
            self._is_empty = False
            return
        if origin not in self._origins:
            self._origins.append(origin)
        pairs = offer.pairs
        pairs = pairs._replace(
            offered_by=np.full_like(pairs.offered_by, self._origins.index(origin))
        )
        if offer.evidence:
            keys = keys_of(pairs)
            self._evidence.add(keys, offer.evidence)
            distinct, firsts = np.unique(keys, return_index=True)
            is_new = ~np.isin(distinct, keys_of(self.offered))
            pairs = take(pairs, np.sort(firsts[is_new]))
        self.offered = join(self.offered, pairs)

    def candidates(self) -> Candidates:
        """The options that the search would get, if no other source were asked."""
        if self._candidates is None:
            self._candidates = self._scored(*self._usable())
        return self._candidates

    def _usable(self) -> tuple[Matches, Array]:
        """The pairs that may be used, and whose mark each of their words carries."""
        forced = [pair for constraint in self.constraints for pair in constraint.translations]
        needs_tracing = self._needs_tracing(bool(forced))
        pairs = self._keeping_words(self.offered)
        carried = np.empty(0, np.int32)
        if needs_tracing:
            is_faithful, carried = self._trace(pairs)
            pairs = where(pairs, is_faithful)
        if self.constraints:
            pairs = obeying(pairs, self.constraints, self.target)
        pairs = with_unknown_words(pairs, self._sentence.tokens, forced, self.target)
        if needs_tracing and pairs is not self.offered:
            carried = self._trace(pairs)[1]
        if needs_tracing:
            mark_given(carried, pairs, self.constraints, self.target)
        return pairs, carried

    def _keeping_words(self, pairs: Matches) -> Matches:
        """The pairs that obey the word rules, as the table's already do, or are exempt."""
        if not self._word_rules or len(self._origins) == len(STANDARD_ORIGINS):
            return pairs
        evidence = self._evidence.about(pairs)
        is_exempt = evidence[TRUSTED] + evidence[LEARNED] + evidence[WHOLE_DRAFT] > 0
        return where(pairs, is_exempt | self._word_rules.allowed(pairs, self.ids))

    def _needs_tracing(self, has_forced: bool) -> bool:
        """Whether the pairs' marks must be matched with those of the source words.

        In a sentence without marks, `TableSource` has already left out the table's unfit pairs.
        """
        guards = self._sentence.guards
        if not guards or not self._marks:
            return False
        has_marks = guards.usual_marks.max() > FLAGS
        return bool(has_marks or has_forced or self.offered.offered_by.any())

    def _trace(self, pairs: Matches) -> tuple[Array, Array]:
        """Which pairs keep their marks, and where each mark comes from; see `trace_marks`."""
        assert self._sentence.guards and self._marks
        source = self._sentence.guards.marks
        if len(self._origins) == len(STANDARD_ORIGINS):  # so only given pairs have new words
            return trace_marks(pairs, source, self._marks.known)
        target = self._marks.with_new(self.target.new.words)
        is_trusted = self._evidence.about(pairs)[TRUSTED] > 0
        if is_trusted.any():
            return trace_trusting(pairs, source, target, is_trusted)
        return trace_marks(pairs, source, target)

    def _scored(self, pairs: Matches, carried: Array) -> Candidates:
        tokens = self._sentence.tokens
        guards = self._sentence.guards
        evidence = self._evidence.about(pairs)
        sentence = Sentence(self.ids, self.target.new.words, tokens, self._origins, evidence)
        model = self._model.extended(self._features)
        values, scores = model.local_values(pairs, sentence)
        estimates = scores.copy()
        as_known = with_stand_ins(pairs, self.constraints, self.target)
        ngrams = model.ngrams(as_known, sentence, estimates)
        return Candidates(
            phrases=pairs,
            carried_marks=carried,
            target=self.target,
            sentence=sentence,
            rules=guards.rules if guards else np.zeros((len(tokens), 4), np.int32),
            distortion_limit=self._distortion_limit,
            model=model,
            values=values,
            scores=scores,
            estimates=estimates,
            ngrams=ngrams,
        )
