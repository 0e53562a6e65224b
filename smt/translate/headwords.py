"""Finding a dictionary's headwords in a sentence, in any of their forms, but not in names."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice

from smt.phrases.dictionary import Dictionary, DictionaryEntry
from smt.text.casing import first_word
from smt.text.characters import JOINER, base_language
from smt.text.paragraph import SourceSentence
from smt.text.stems import stemmer
from smt.text.unknown import count_negations

_LONGEST_SPAN = 12  # tokens, which may be single characters
_SHORTEST_STEM = 3  # letters that two forms of a word share
_LONGEST_ENDING = 5  # letters in which they differ
_UNSTEMMED_ENDING = 3  # the same, in a language without a stemmer
_MOST_READ = 2000  # entries that begin alike, which bounds the time
_SMALL_WORD = 4  # letters; a heading may leave such a word without its capital


class Headwords:
    """Matches the spans of a sentence with the entries of a dictionary."""

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self.language = dictionary.text.source
        self._lookup = lru_cache(2**14)(self._entries_of)

    def in_sentence(
        self, sentence: SourceSentence, is_known: Sequence[bool]
    ) -> Iterator[tuple[int, int, list[str]]]:
        """The start, end and translations of each span that the dictionary has."""
        tokens = sentence.tokens
        forced = self._forced_capitals(sentence)
        for start in range(len(tokens)):
            if not _is_word_edge(tokens, start):
                continue
            for end in range(start + 1, min(start + _LONGEST_SPAN, len(tokens)) + 1):
                if end - 1 in sentence.codes:
                    break
                phrase = self.language.text_of(tokens[start:end])
                may_inflect = not is_known[end - 1] or JOINER in tokens[end - 1]
                entries, goes_on = self._lookup(phrase, may_inflect)
                if entries and _is_word_edge(tokens, end):
                    places = range(start, end)
                    is_plain = all(n in forced or tokens[n] == tokens[n].lower() for n in places)
                    if translations := _fitting_case(entries, phrase, is_plain):
                        yield start, end, translations
                if not goes_on and _is_word_edge(tokens, end):
                    break

    def _forced_capitals(self, sentence: SourceSentence) -> set[int]:
        """The places of the words whose capitals are due to their place, and mark no name."""
        tokens = sentence.tokens
        if sentence.case == "heading":
            return set(range(len(tokens)))
        usual_form = self.language.truecaser.usual_form
        capitals = {n for n, word in enumerate(sentence.written) if word.istitle()}
        ordinary = {n for n in capitals if (usual_form(tokens[n]) or "").islower()}
        first = first_word(tokens)
        is_prose = any(word.islower() and len(word) > _SMALL_WORD for word in sentence.written)
        if ordinary - {first} and not is_prose:  # A Heading Like This
            return capitals
        if first is None or first + 1 in capitals - ordinary:  # a first name and a surname
            return set()
        return capitals & {first}

    def _entries_of(self, phrase: str, may_inflect: bool) -> tuple[list[DictionaryEntry], bool]:
        """A phrase's entries, or else another form's; and whether any headword begins with it."""
        entries = list(self._dictionary.entries(phrase))
        if not entries and may_inflect:
            entries = self._other_form(phrase.casefold())
        return entries, any(self._dictionary.beginning_with(phrase))

    def _other_form(self, phrase: str) -> list[DictionaryEntry]:
        """The entries of the nearest headword that differs only in the ending of the last word."""
        language = base_language(self.language.code)
        stem = stemmer(language)
        word = phrase.rpartition(" ")[2]
        before = len(phrase) - len(word)
        longest = _LONGEST_ENDING if stem else min(_UNSTEMMED_ENDING, len(word) // 3)
        for cut in range(min(longest, len(word) - _SHORTEST_STEM) + 1):
            shared = phrase[: len(phrase) - cut]
            entries = islice(self._dictionary.beginning_with(shared), _MOST_READ)
            endings = {entry.key[len(shared) :] for entry in entries}
            for ending in sorted(endings, key=lambda ending: (len(ending), ending)):
                if len(ending) > (longest if stem else longest - cut) or " " in ending:
                    continue
                form = shared[before:] + ending
                is_akin = not stem or stem(form) == stem(word)
                if is_akin and count_negations(form, language) == count_negations(word, language):
                    return list(self._dictionary.entries(shared + ending))
        return []


def _fitting_case(entries: list[DictionaryEntry], phrase: str, is_plain: bool) -> list[str]:
    """The translations of the entries with the phrase's capitals.

    A phrase that `is_plain` has no capitals of its own, and also fits an entry in small letters.
    """
    fitting = []
    for entry in entries:
        cases = zip(map(str.isupper, entry.headword), map(str.isupper, phrase), strict=False)
        is_same = all(ours == theirs for ours, theirs in cases)
        if is_same or (is_plain and entry.headword.islower()):
            fitting.append(entry.translation)
    if not fitting and is_plain:  # a glossary may begin every term with a capital
        fitting = [entry.translation for entry in entries if entry.headword[1:].islower()]
    return fitting


def _is_word_edge(tokens: Sequence[str], place: int) -> bool:
    """Whether a word may start or end before this token. None does inside `file_name` or `a.b`."""
    if place in (0, len(tokens)):
        return True
    before = tokens[place - 1]
    after = tokens[place]
    if not (before.endswith(JOINER) or after.startswith(JOINER)):
        return True
    if before.strip(JOINER)[-1:].isalnum() and after.strip(JOINER)[:1].isalnum():
        return False
    return {f"{JOINER}.{JOINER}", f"{JOINER}_{JOINER}"}.isdisjoint((before, after))
