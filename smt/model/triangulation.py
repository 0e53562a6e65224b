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


def _language_models(models: list[Model]) -> dict[str, Path]:
    """The folders of the models' word n-grams, by their new names: lm, lm_2, lm_3 and so on."""
    folders: dict[str, Path] = {}
    for model in models:
        for name, kind in model.manifest.features.items():
            if kind == "words":
                new_name = f"lm_{len(folders) + 1}" if folders else "lm"
                folders[new_name] = model.folder / name
    return folders


def triangulate_models(
    first: Model, second: Model, direct: Model | None, output: Path, keep: int, workers: Workers
) -> None:
    """Join two models through their pivot language, and store the result in `output`.

    It has Moses' untuned weights, and the language models of its target language.
    """
    source = first.manifest.source
    target = second.manifest.target
    _check_same("the pivot languages", first.manifest.target, second.manifest.source)
    if direct:
        _check_same("the source languages", source, direct.manifest.source)
        _check_same("the target languages", target, direct.manifest.target)
    ngrams = _language_models([second, direct] if direct else [second])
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
        manifest = Manifest(
            source=source,
            target=target,
            features=dict.fromkeys(ngrams, "words"),
            search=first.manifest.search.widened(),
            rewrites_unknown=first.manifest.rewrites_unknown,
        )
        manifest.save(folder / names.MANIFEST)
        save_weights(folder, Model(folder).initial_weights())
