"""Choosing the form of a word that the model can translate."""

from functools import cached_property

from smt.text.escapes import to_entities
from smt.text.language import Language
from smt.text.paragraph import SourceSentence
from smt.text.unknown import Known, Rewriter

# A word in capitals this short is an acronym, unless it makes up this share of the corpus.
_SHORT_WORD = 3
_COMMON_SHARE = 1 / 2000


class KnownForms:
    """Finds what the decoder should get for a word whose usual form it may not know."""

    def __init__(self, language: Language, known: Known, rewrites_unknown: bool) -> None:
        self._language = language
        self._known = known
        self._rewrites = rewrites_unknown and bool(language.counts)

    @cached_property
    def _rewriter(self) -> Rewriter:
        language = self._language
        return Rewriter(language.code, language.word_counts, language.truecaser)

    @cached_property
    def _common_count(self) -> float:
        return _COMMON_SHARE * sum(self._language.counts)

    def in_place_of(
        self, original: str, token: str, so_far: SourceSentence, keep: Known
    ) -> list[str]:
        """The tokens for the next word of a sentence. `token` is `original`, truecased.

        A word that is in capitals only for emphasis is noted in `so_far.shouted`.
        """
        known = self._known
        if self._language.moses:
            token = to_entities(token)
            original = token
        if keep(token) or known(token):
            return [token]
        if keep(original) or known(original):
            return [original]
        if self._language.moses and known(token.lower()):
            return [token.lower()]
        if form := self._unshouted(token):
            so_far.shouted.add(len(so_far.tokens))
            return [form]
        previous = "".join(so_far.tokens[-1:])
        if self._rewrites and (parts := self._rewriter.rewrite(token, known, previous)):
            return parts
        return [original]

    def _unshouted(self, token: str) -> str | None:
        """The usual form of a known word that is written in capitals, if it is no acronym."""
        if not (len(token) > 1 and token.isupper() and token.isalpha()):
            return None
        form = self._language.truecaser.usual_form(token) or token
        is_common = self._language.word_counts.get(form, 0) > self._common_count
        return form if self._known(form) and (len(token) > _SHORT_WORD or is_common) else None
