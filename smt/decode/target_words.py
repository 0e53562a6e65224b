"""Ids for target words, also for those that the model has never seen."""

from collections.abc import Sequence

from smt.corpus.vocabulary import Vocabulary


class TargetWords:
    """The target vocabulary, extended by the new words of one sentence."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.known = vocabulary
        self.new = Vocabulary()

    def encode(self, words: Sequence[str]) -> list[int]:
        known = self.known.ids
        return [known[word] if word in known else len(known) + self.new.add(word) for word in words]

    def decode(self, ids: list[int]) -> list[str]:
        known = self.known.words
        size = len(known)
        return [known[id_] if id_ < size else self.new.words[id_ - size] for id_ in ids]
