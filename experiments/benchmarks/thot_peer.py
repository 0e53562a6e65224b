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
SETTINGS = {
    "word_alignment_model_type": "hmm",
    "source_tokenizer": TOKENIZER,
    "target_tokenizer": TOKENIZER,
    "lowercase_source": True,
    "lowercase_target": True,
}


def spaced(text: str) -> str:
    return " ".join(regex.sub(rf"({UNSPACED}\p{{M}}*)", r" \1 ", text).split())


def unspaced(text: str) -> str:
    return regex.sub(rf"(?<={UNSPACED}) (?={UNSPACED})", "", text)


def raw(memory: Path, name: str, side: int) -> list[str]:
    codes = memory.name.removeprefix("europarl-").split("-", 1)
    name = name if (memory / f"{name}.{codes[side]}.xz").exists() else "test"
    return (
        lzma.decompress((memory / f"{name}.{codes[side]}.xz").read_bytes())
        .decode()
        .split("\n")[:-1]
    )


def read(memory: Path, name: str, side: int) -> list[str]:
    return [*map(spaced, raw(memory, name, side))]


def train(memory: Path, folder: Path, tuning: int, most: int | None) -> None:
    class Trainer(ThotSmtModelTrainer):
        def _tune_translation_model(self, table, lm, sources, targets, progress):
            super()._tune_translation_model(table, lm, sources[:tuning], targets[:tuning], progress)

    def corpus(side: int) -> DictionaryTextCorpus:
        lines = read(memory, "train", side)[:most] + read(memory, "dev", side)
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
    """Beside a sign, spaces are the reference's: Thot is not to lose by its detokenizer."""
    has_space = regex.search(rf"(?:\s|{UNSPACED}\p{{M}}*)$", prefix)
    translator.set_prefix(spaced(prefix).lower() + " " * bool(has_space))
    result = next(translator.get_current_results(), None)
    tokens = folded(" ".join(result.target_tokens if result else ()))
    said = regex.match(rf"(?:\s*\S){{{len(''.join(prefix.split()))}}}", tokens)
    text, wanted = prefix, folded(reference)
    for space, letter in regex.findall(r"(\s*)(\S)", tokens[said.end() :] if said else ""):
        if not regex.fullmatch(rf"(?:(?!{UNSPACED})[^\W_]){{2}}", text[-1:] + letter):
            space = " " * wanted.startswith(" ", len(text))
        text += space + letter
    return text


def type_job(memory: Path, folder: Path, every: int) -> None:
    # Its queue of 1,000 places would block for ever on a large word graph.
    error_correction_word_graph_processor.PriorityQueue = lambda maxsize: PriorityQueue()
    counts, learns = Counter(), not memory.name.startswith("europarl")
    with open_model(folder) as model:
        factory = InteractiveTranslatorFactory(model, TOKENIZER, LatinWordDetokenizer())
        lines = zip(read(memory, "job", 0), raw(memory, "job", 1), strict=True)
        for number, (source, reference) in enumerate([*lines][: None if learns else 500]):
            if number % every == every - 1:
                counts += type_out(
                    reference, partial(completion, factory.create(source), reference)
                )
            if learns:
                model.train_segment(source, spaced(reference))
    (folder / "typed.json").write_text(json.dumps({"every": every, "counts": counts}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("memory", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--typed", type=int)
    parser.add_argument("--tuning", type=int, default=1000)
    parser.add_argument("--pairs", type=int, help="train on only so many, and the dev set")
    memory, folder, every, tuning, most = vars(parser.parse_args()).values()
    if not (folder / "casing.txt").exists():
        train(memory, folder, tuning, most)
    if every:
        type_job(memory, folder, every)
        return
    outputs, learning = [], 0.0
    with open_model(folder) as model:
        for source, target in zip(read(memory, "job", 0), read(memory, "job", 1), strict=True):
            outputs.append(unspaced(model.translate(source).translation))
            start = time.process_time()
            model.train_segment(source, target)
            learning += time.process_time() - start
    played = {"outputs": outputs, "learn_ms": 1000 * learning / len(outputs)}
    (folder / "job.json").write_text(json.dumps(played))


if __name__ == "__main__":
    main()
