"""Thot, set up as its own model factory does it, for the benchmarks that compare with it.

    python -m experiments.benchmarks.thot_peer MEMORY OUT
        [--typed EVERY] [--tuning LINES] [--pairs N]

It needs `pip install "sil-machine[thot]"`, which may be in an environment of its own. It trains on
the memory's `train` and `dev`, plays its `job`, and writes OUT/job.json. Thot has no tokenizer for
scripts without spaces, so it is given their characters as words.

With `--typed`, every so manyth line is typed with its interactive translator, and the counts go to
OUT/typed.json. `--tuning` tunes it on fewer lines than its own 1,000, which takes most of its time.
"""

import argparse
import json
import lzma
import shutil
import time
from collections import Counter
from functools import partial
from pathlib import Path
from queue import PriorityQueue

import machine
import regex
from machine.corpora import DictionaryTextCorpus, MemoryText, TextRow
from machine.tokenization import LatinWordDetokenizer, LatinWordTokenizer
from machine.translation import (
    InteractiveTranslatorFactory,
    UnigramTruecaser,
    UnigramTruecaserTrainer,
    error_correction_word_graph_processor,
)
from machine.translation.thot import ThotSmtModel, ThotSmtModelTrainer

from experiments.benchmarks.typist import UNSPACED, folded, type_out

TOKENIZER = LatinWordTokenizer()
EUROPARL_LINES = 500  # as in `completion_benchmark`, which this interpreter may not import
SETTINGS = {
    "word_alignment_model_type": "hmm",
    "source_tokenizer": TOKENIZER,
    "target_tokenizer": TOKENIZER,
    "lowercase_source": True,
    "lowercase_target": True,
}


def spaced(text: str) -> str:
    """The text with each character of a script without spaces as a word."""
    return " ".join(regex.sub(rf"({UNSPACED}\p{{M}}*)", r" \1 ", text).split())


def unspaced(text: str) -> str:
    return regex.sub(rf"(?<={UNSPACED}) (?={UNSPACED})", "", text)


def raw(memory: Path, name: str, side: int) -> list[str]:
    """The lines of a set's source (side 0) or target (1). `test` stands in for a missing set."""
    language = memory.name.removeprefix("europarl-").split("-", 1)[side]
    path = memory / f"{name}.{language}.xz"
    if not path.exists():
        path = memory / f"test.{language}.xz"
    return lzma.decompress(path.read_bytes()).decode().split("\n")[:-1]


def read(memory: Path, name: str, side: int) -> list[str]:
    return [*map(spaced, raw(memory, name, side))]


def train(memory: Path, folder: Path, tuning: int, limit: int | None) -> None:
    """Train on `limit` pairs and the dev set, and tune on `tuning` lines."""

    class Trainer(ThotSmtModelTrainer):
        """Thot's trainer, which tunes on only the first lines."""

        def _tune_translation_model(self, table, lm, sources, targets, progress):
            super()._tune_translation_model(table, lm, sources[:tuning], targets[:tuning], progress)

    def corpus(side: int) -> DictionaryTextCorpus:
        lines = read(memory, "train", side)[:limit] + read(memory, "dev", side)
        rows = [TextRow("memory", number, [line]) for number, line in enumerate(lines)]
        return DictionaryTextCorpus(MemoryText("memory", rows))

    empty = Path(machine.__path__[0]) / "jobs" / "thot" / "thot-new-model"
    shutil.copytree(empty, folder, dirs_exist_ok=True)
    pairs = corpus(0).align_rows(corpus(1))
    for trainer in (
        Trainer(corpus=pairs, config=folder / "smt.cfg", **SETTINGS),
        UnigramTruecaserTrainer(folder / "casing.txt", corpus(1), TOKENIZER),
    ):
        with trainer:
            trainer.train()
            trainer.save()


def open_model(folder: Path) -> ThotSmtModel:
    return ThotSmtModel(
        config=folder / "smt.cfg",
        target_detokenizer=LatinWordDetokenizer(),
        truecaser=UnigramTruecaser(folder / "casing.txt"),
        **SETTINGS,
    )


def completion(translator, reference: str, prefix: str) -> str:
    """The prefix, continued by Thot.

    Beside a sign, spaces are the reference's: Thot is not to lose by its detokenizer.
    """
    ends_a_word = regex.search(rf"(?:\s|{UNSPACED}\p{{M}}*)$", prefix)
    translator.set_prefix(spaced(prefix).lower() + (" " if ends_a_word else ""))
    result = next(translator.get_current_results(), None)
    tokens = folded(" ".join(result.target_tokens if result else ()))
    # Thot spaces the prefix in its own way, so skip it by counting the other characters.
    typed_letters = len("".join(prefix.split()))
    typed = regex.match(rf"(?:\s*\S){{{typed_letters}}}", tokens)
    continuation = tokens[typed.end() :] if typed else ""
    text = prefix
    wanted = folded(reference)
    for space, letter in regex.findall(r"(\s*)(\S)", continuation):
        between_letters = regex.fullmatch(rf"(?:(?!{UNSPACED})[^\W_]){{2}}", text[-1:] + letter)
        if not between_letters:
            space = " " if wanted.startswith(" ", len(text)) else ""
        text += space + letter
    return text


def type_job(memory: Path, folder: Path, every: int) -> None:
    """Type one line in `every` with Thot's completions, and write the counts to typed.json."""
    # Its queue of 1,000 places would block for ever on a large word graph.
    error_correction_word_graph_processor.PriorityQueue = lambda maxsize: PriorityQueue()
    counts = Counter()
    learns = not memory.name.startswith("europarl")
    with open_model(folder) as model:
        factory = InteractiveTranslatorFactory(model, TOKENIZER, LatinWordDetokenizer())
        pairs = list(zip(read(memory, "job", 0), raw(memory, "job", 1), strict=True))
        if not learns:
            pairs = pairs[:EUROPARL_LINES]
        for number, (source, reference) in enumerate(pairs):
            if number % every == every - 1:
                counts += type_out(
                    reference, partial(completion, factory.create(source), reference)
                )
            if learns:
                model.train_segment(source, spaced(reference))
    (folder / "typed.json").write_text(json.dumps({"every": every, "counts": counts}))


def play_job(memory: Path, folder: Path) -> None:
    """Translate each segment and then learn it, and write the outputs to job.json."""
    outputs = []
    learning_seconds = 0.0
    with open_model(folder) as model:
        for source, target in zip(read(memory, "job", 0), read(memory, "job", 1), strict=True):
            outputs.append(unspaced(model.translate(source).translation))
            start = time.process_time()
            model.train_segment(source, target)
            learning_seconds += time.process_time() - start
    played = {"outputs": outputs, "learn_ms": 1000 * learning_seconds / len(outputs)}
    (folder / "job.json").write_text(json.dumps(played))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("memory", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--typed", type=int)
    parser.add_argument("--tuning", type=int, default=1000)
    parser.add_argument("--pairs", type=int, help="train on only so many, and the dev set")
    arguments = parser.parse_args()
    if not (arguments.out / "casing.txt").exists():
        train(arguments.memory, arguments.out, arguments.tuning, arguments.pairs)
    if arguments.typed:
        type_job(arguments.memory, arguments.out, arguments.typed)
    else:
        play_job(arguments.memory, arguments.out)


if __name__ == "__main__":
    main()
