"""Telling which stages some runs would do and which they would reuse, without doing any.

A stage's true key depends on what the stages before it wrote, and so is not known in advance. Its
signature is: a hash of the config's keys and files that bear on it. `tests/pipeline/test_plan.py`
holds the signatures to the true keys.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from smt import __version__
from smt.decode.features import REGISTRY
from smt.decode.features.class_path import ClassPath, module_file
from smt.memory.names import JOURNAL
from smt.pipeline.config import Config, CorpusKeys, File, NoCorpus
from smt.pipeline.documents import matched_files, paired_corpora
from smt.pipeline.resume import STAGES, key_of, read_receipt
from smt.pipeline.stages.language_models import prunes_if_large
from smt.pipeline.stages.tune import effective_seed


class RunPlan(NamedTuple):
    """The names of one run's stages, by whether they would be run."""

    out: Path
    run: list[str]
    reuse: list[str]


def plan_runs(configs: Sequence[Config], folders: Sequence[Path]) -> list[RunPlan]:
    """What each run would do, after the runs before it and those that the `folders` hold."""
    receipts = (path for folder in folders for path in folder.glob(f"{STAGES}/*.json"))
    done = {read_receipt(path).get("signature") for path in receipts}
    plans = []
    for config in configs:
        plan = RunPlan(config.out, [], [])
        for name, signature in stage_signatures(config).items():
            (plan.reuse if signature in done else plan.run).append(name)
            done.add(signature)
        plans.append(plan)
    return plans


def stage_signatures(config: Config) -> dict[str, str]:
    """The signature of each stage that a config asks for, in order."""
    data = config.data
    extras = config.extras
    journal = _size_and_date(config.out / JOURNAL)
    languages = [__version__, config.source, config.target]
    train = [_corpus(keys, config) for keys in data.train]
    dev = data.dev and _corpus(data.dev, config)
    tests = None if data.test is None else [_corpus(keys, config) for keys in data.test]
    text = key_of([*languages, [train, journal]])
    reading = [text, data.model_dump(exclude={"train", "dev", "test", "dictionary"})]
    reading += [extras.code_classes, extras.alphabet]
    # The training pairs depend on the dev and test sets only if those are drawn from the corpus.
    holds_out_test = data.test is None or any(keys.held_out for keys in data.test)
    pairs = [reading, data.dev is None, holds_out_test]

    stages: dict[str, Any] = {}
    dictionary = _files(data.dictionary)
    if dictionary:
        stages["dictionary"] = [languages, dictionary]
    for name, keys in paired_corpora(config):
        stages[name] = [languages, keys.encoding, _documents(keys, config)]
    stages["filter"] = text
    stages["prepare"] = [reading, [dev, tests, _files(config.lm.text)]]
    models = _models(config, pairs)
    stages |= models
    if extras.translation_memory and config.system == "phrases":
        stages["memory"] = [pairs, extras.compact]
    system = [models, config.decoder, _files(config.tune), effective_seed(config)]
    system.append(dev)
    stages |= dict.fromkeys(_fitting(config), system)
    stages["model"] = [system, extras, dictionary, str(config.out.resolve())]  # each links its own
    stages["test"] = [system, extras, dictionary, tests]
    return {name: key_of([name, inputs]) for name, inputs in stages.items()}


def _models(config: Config, pairs: object) -> dict[str, object]:
    """What each stage that learns from the corpus depends on."""
    extras = config.extras
    if config.system == "words":
        return {"lexicon": [pairs, config.align.iterations], "sense": [pairs, config.sense]}
    links = [pairs, _files(config.align), extras.pooled_alignments]
    has_links = any(corpus.alignment for corpus in config.data.train)
    models: dict[str, object] = {} if has_links else {"align": links}
    table_extras = [extras.compact, extras.count_bins, extras.unknown_words, extras.domains]
    models["phrases"] = [links, config.phrases, table_extras]
    models["lm"] = [pairs, _files(config.lm), prunes_if_large(config)]
    for _, name in REGISTRY.values():
        if name and getattr(extras, name):
            source = [pairs, _files(config.lm.text)] if name == "class_lm" else links
            models[name] = [source, extras.compact]
    for name, place in config.features.items():
        code = _code_of(ClassPath.parse(place))
        models[f"feature_{name}"] = [links, _files(config.lm.text), extras.compact, code]
    if not (config.data.tokenized or has_links):
        models["sense"] = [links, config.sense]
    if extras.neural:
        models["neural"] = links
    return models


def _code_of(path: ClassPath) -> list[object]:
    """A user's class, with the size and date of its file unless that is a library's."""
    file = module_file(path.folder, path.module) if path.folder else None
    return [path.name, _size_and_date(file) if file else None]


def _fitting(config: Config) -> list[str]:
    """The stages in which the dev set decides."""
    if config.tune.method == "none" or config.system == "words":
        return []
    if isinstance(config.data.dev, NoCorpus):
        return []
    wanted = {
        "tune": True,
        "distortion": config.decoder.distortion_limit == "auto",
        "beam": config.decoder.beam == "auto",
        "trust": config.extras.translation_memory,
        "confidence": config.extras.confidence,
    }
    return [name for name, is_wanted in wanted.items() if is_wanted]


def _corpus(keys: CorpusKeys, config: Config) -> object:
    return [_files(keys), _documents(keys, config)] if keys.is_paired else _files(keys)


def _documents(keys: CorpusKeys, config: Config) -> object:
    """The files of a corpus that is to be paired, also those within its folders."""
    assert keys.source
    source = keys.source.path
    target = keys.target[0].path
    if not (source and target):  # one is to be downloaded
        return _files([keys.source, *keys.target])
    pairs = matched_files(source, target, config).pairs
    return [[pair.name, _size_and_date(pair.source), _size_and_date(pair.target)] for pair in pairs]


def _files(value: Any) -> Any:
    """Part of a config, with each local file's size and time of change in place of its path."""
    if isinstance(value, File) and value.path:
        return _size_and_date(value.path)
    if isinstance(value, BaseModel):
        return {name: _files(inner) for name, inner in value}
    if isinstance(value, list):
        return [*map(_files, value)]
    return str(value) if isinstance(value, Path) else value


def _size_and_date(path: Path) -> list[int] | None:
    if not path.is_file():
        return None
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
