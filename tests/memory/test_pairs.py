import random

from smt.core.errors import SmtError
from smt.memory.pairs import TranslationMemory
from tests.toy_corpus import pairs as toy_pairs

PAIRS = toy_pairs(20)


def lookup(memory, source):
    return next((stored.pair[1] for stored in memory.stored_pairs(source)), None)


def test_memory_gives_the_most_frequent_translation(tmp_path):
    pairs = [("l'été", "a"), ("l’été ", "b"), ("autre", "c"), ("l'été", "b"), ("un\tdeux", "d\ne")]
    TranslationMemory.write(tmp_path, pairs)
    memory = TranslationMemory(tmp_path)
    assert [memory.pair(row) for row in range(5)] == pairs
    queries = ["l'e\u0301té", "un deux", "Autre", ""]
    assert [lookup(memory, query) for query in queries] == ["b", "d\ne", None, None]


def test_damaged_memory_gives_an_error_or_text(tmp_path):
    generator = random.Random(1)
    TranslationMemory.write(tmp_path, PAIRS[:20])
    refused = 0
    for path in sorted(tmp_path.iterdir()) * 25:
        whole = path.read_bytes()
        cut = generator.randrange(len(whole))
        path.write_bytes(whole[:cut] + generator.choice([b"", b"\xff" + whole[cut + 1 :]]))
        try:
            memory = TranslationMemory(tmp_path)
            assert all(isinstance(lookup(memory, source), str | None) for source, _ in PAIRS[:20])
        except SmtError:
            refused += 1
        memory = None  # unmaps the file
        path.write_bytes(whole)
    assert refused
