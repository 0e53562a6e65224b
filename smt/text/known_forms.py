"""Choosing the form of a word that the model can translate."""

from functools import cached_property

from smt.text.contractions import Contractions, is_enclitic, is_proclitic
from smt.text.escapes import from_entities, to_entities
from smt.text.language import Language
from smt.text.paragraph import SourceSentence
from smt.text.unknown import Known, Rewriter

# A word in capitals this short is an acronym, unless it makes up this share of the corpus.
_SHORT_WORD = 3
_COMMON_SHARE = 1 / 2000


class KnownForms:
    """Finds what the decoder should get for a word whose usual form it may not know."""

    def __init__(
        self, language: Language, known: Known, rewrites_unknown: bool, in_dictionary: Known
    ) -> None:
        self._in_dictionary = in_dictionary
        self._language = language
        self._known = known
        self._contractions = Contractions(language.code)
        self._rewrites = rewrites_unknown and bool(language.counts)

    @cached_property
    def _rewriter(self) -> Rewriter:
        language = self._language
        return Rewriter(language.code, language.word_counts, language.truecaser)

    @cached_property
    def _common_count(self) -> float:
        return _COMMON_SHARE * sum(self._language.counts)

    def in_place_of(
        self, original: str, token: str, following: str, so_far: SourceSentence, keep: Known
    ) -> list[str]:
        """The tokens for the next word of a sentence. `token` is `original`, truecased.

        A word that is in capitals only for emphasis is noted in `so_far.shouted`. There are no
        tokens if the word has been contracted with the last of `so_far`.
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
        if not self._language.moses:
            if parts := self._other_spelling(token, previous, following):
                return parts
            contracted = self._contractions.short_form(f"{previous} {token}")
            if contracted and known(contracted) and not keep(previous):
                so_far.tokens[-1] = contracted
                so_far.written[-1] = contracted
                return []
        if self._in_dictionary(token) and not (known(token.lower()) or known(token.title())):
            return [token]
        if self._rewrites and (parts := self._rewriter.rewrite(token, known, previous)):
            return parts
        return [original]

    def _other_spelling(self, token: str, previous: str, following: str) -> list[str]:
        """The known full form of a contraction, or the known contraction of a word."""
        full_forms = self._contractions.full_forms(token, previous, following)
        spellings = [token.lower(), *full_forms] if full_forms else []
        if short_form := self._contractions.short_form(token):
            spellings += [token.lower(), short_form]
        readings = [spelling.split() for spelling in spellings]
        for words in readings:
            if all(map(self._known, words)):
                return words
        # Of `shan't`, the negation at least can be translated, though `shall` may be unknown.
        return next((words for words in readings if len(words) > 1 and self._known(words[-1])), [])

    def unknown_clitics(self, tokens: list[str]) -> dict[str, str]:
        """The clitics that may pass through, each as it is to be written away from its host."""
        clitics = {}
        for position, token in enumerate(tokens):
            if token.isalpha():
                continue
            clitic = from_entities(token) if self._language.moses else token
            if (is_enclitic(clitic) or is_proclitic(clitic)) and not self._known(token):
                previous = tokens[position - 1] if position else ""
                following = "".join(tokens[position + 1 : position + 2])
                clitics[clitic] = self._contractions.standing_alone(clitic, previous, following)
        return clitics

    def _unshouted(self, token: str) -> str | None:
        """The usual form of a known word that is written in capitals, if it is no acronym."""
        if not (len(token) > 1 and token.isupper() and token.isalpha()):
            return None
        form = self._language.truecaser.usual_form(token) or token
        is_common = self._language.word_counts.get(form, 0) > self._common_count
        return form if self._known(form) and (len(token) > _SHORT_WORD or is_common) else None
