"""Storing the dictionaries of `data.dictionary` as one."""

from collections import Counter
from pathlib import Path

from smt.core.errors import SmtError
from smt.files.formats.dictd import dictd_files, is_dictd, read_dictd
from smt.files.formats.reading import Pair
from smt.files.parallel import read_glossary
from smt.phrases.dictionary import write_dictionary
from smt.pipeline.context import Training
from smt.pipeline.resume import Stage

_MOST_WORDS = 5  # on a side of an entry; a longer one is an example or an explanation


def store_dictionary(training: Training) -> Stage:
    """Fill the model's `dictionary` folder. No other stage but the model's depends on it."""
    config = training.config
    paths = training.inputs.dictionaries
    languages = config.source, config.target

    def work(folder: Path) -> object:
        pairs = dict.fromkeys(pair for path in paths for pair in read_entries(path, *languages))
        write_dictionary(folder, pairs)
        return {"entries": len(pairs)}

    files = [dictd_files(path) if is_dictd(path) else path for path in paths]
    names = [path.name for path in paths]  # they tell the format and the direction
    return training.stages.run("dictionary", [files, names, languages], work)


def read_entries(path: Path, source_language: str, target_language: str) -> list[Pair]:
    """A file's short entries, with the likelier translations of a word first."""
    if is_dictd(path):
        pairs = _commonest_first(read_dictd(path, source_language, target_language))
    else:
        pairs = read_glossary(path, source_language, target_language)
    short = [pair for pair in pairs if all(side.count(" ") < _MOST_WORDS for side in pair)]
    if not short:
        raise SmtError(
            f"{path} has no entry of up to {_MOST_WORDS} words. Give sentences in data.train."
        )
    return short


def _commonest_first(pairs: list[Pair]) -> list[Pair]:
    """Sort by how many senses have the pair, and then by how often any entry has its translation.

    FreeDict often lists a word's senses by the alphabet, so their order says little.
    """
    senses = Counter(pairs)
    uses = Counter(word for _, translation in pairs for word in translation.split())
    return sorted(senses, key=lambda pair: (-senses[pair], -uses[pair[1]]))
