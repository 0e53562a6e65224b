"""A source-target model from a source-pivot and a pivot-target one."""

import shutil
from pathlib import Path

from smt.core.errors import SmtError
from smt.core.workers import Workers
from smt.model import manifest as names
from smt.model.folder import Model
from smt.model.manifest import Manifest, save_weights
from smt.phrases.triangulate import TableWithWords, triangulate
from smt.text.text_model import TextModel


def _table(model: Model) -> TableWithWords:
    return TableWithWords(model.parts.table, model.parts.source, model.parts.target)


def _check_same(what: str, first: str, second: str) -> None:
    if first != second:
        raise SmtError(
            f"{what} differ: '{first}' and '{second}'. Name a source-pivot model, then a "
            "pivot-target one; a direct one is source-target."
        )


def triangulate_models(
    first: Model, second: Model, direct: Model | None, output: Path, keep: int, workers: Workers
) -> None:
    """The result has Moses' untuned weights, and the language models of its target language."""
    source, target = first.manifest.source, second.manifest.target
    _check_same("the pivot languages", first.manifest.target, second.manifest.source)
    if direct:
        _check_same("the source languages", source, direct.manifest.source)
        _check_same("the target languages", target, direct.manifest.target)
    models = [
        model.folder / name
        for model in ([second, direct] if direct else [second])
        for name, kind in model.manifest.features.items()
        if kind == "words"
    ]
    ngrams = {f"lm_{n}" if n > 1 else "lm": path for n, path in enumerate(models, 1)}
    with names.derived_model(output) as folder:
        for name in (names.TABLE, names.TEXT):
            (folder / name).mkdir()
        source_words, target_words = triangulate(
            _table(first),
            _table(second),
            _table(direct) if direct else None,
            folder / names.TABLE,
            keep,
            workers,
        )
        source_words.save(folder / names.SOURCE_WORDS)
        target_words.save(folder / names.TARGET_WORDS)
        TextModel(first.text.source, second.text.target).save(folder / names.TEXT)
        for name, path in ngrams.items():
            shutil.copytree(path, folder / name)
        kinds, like = dict.fromkeys(ngrams, "words"), first.manifest
        Manifest(source, target, kinds, like.search.widened(), like.rewrites_unknown).save(
            folder / names.MANIFEST
        )
        save_weights(folder, Model(folder).initial_weights())
