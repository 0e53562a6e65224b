"""A whole source of options, as `docs/extending.md` shows it."""

from smt.decode.features.evidence import WeighedEvidence
from smt.decode.proposals import Proposal, offer

WORDS = {"zèbre": "zebra", "chien": "hound"}


class DictionarySource:
    """Offers a dictionary's translation of each word that it has."""

    origin = "dictionary"

    def __init__(self, parts):
        self.features = [WeighedEvidence({"in_dictionary": -1.0})]

    def propose(self, sentence, so_far):
        proposals = [
            Proposal(place, place + 1, [WORDS[word]], [(0, 0)], {"in_dictionary": 1.0})
            for place, word in enumerate(sentence.tokens)
            if word in WORDS
        ]
        return offer(proposals, so_far, self.features) if proposals else None
