"""Putting the stages' files together as a model folder."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from smt.align.word_order import distortion_limit
from smt.core.output import link_or_copy
from smt.decode.settings import SearchSettings
from smt.model import manifest as names
from smt.model.folder import Model
from smt.model.manifest import Manifest, save_weights
from smt.pipeline.resume import Stage
from smt.pipeline.training import ARPA_FILE, Training


@dataclass(frozen=True)
class Assembly:
    manifest: Manifest
    prepared: Stage  # keyed by what a model takes of it
    folders: dict[str, Stage]  # by their names in the model
    given_weights: dict[str, float]
    trial_weights: dict[str, float] | None = None  # a better start for tuning

    @classmethod
    def train(cls, training: Training) -> Self:
        config = training.config
        languages, keeps_text = (config.source, config.target), config.data.keep_text
        content = training.content("*_words.json", f"{names.TEXT}/*", f"{names.MEMORY}/*")
        prepared = replace(training.prepare, key=content)
        if config.system == "words":
            manifest = Manifest(*languages, {}, SearchSettings(1, 0.0, 0), keeps_text=keeps_text)
            return cls(manifest, prepared, {names.TABLE: training.lexicon}, {})
        folders = {names.TABLE: training.phrases}
        folders |= {name: stage for name, (_, stage) in training.features.items()}
        if config.extras.neural:
            folders[names.NEURAL] = training.neural
        search = {key: value for key, value in config.decoder if value != "auto"}
        if "distortion_limit" not in search:
            search["distortion_limit"] = distortion_limit(training.alignments[0])
        manifest = Manifest(
            *languages,
            features={name: kind for name, (kind, _) in training.features.items()},
            search=SearchSettings(**search),
            rewrites_unknown=config.extras.unknown_words,
            views=[*training.neural.figures["training_perplexities"]]
            if config.extras.neural
            else [],
            keeps_text=keeps_text,
        )
        return cls(manifest, prepared, folders, config.tune.weights)

    @property
    def identity(self) -> list[object]:
        return [self.manifest, self.prepared, self.folders, self.given_weights, self.trial_weights]

    def assemble(self, folder: Path, weights: dict[str, float] | None = None) -> Model:
        prepared = self.prepared.folder
        sources = {name: stage.folder for name, stage in self.folders.items()}
        sources |= {name: prepared / name for name in (names.TEXT, names.MEMORY)}
        leave_out = shutil.ignore_patterns(ARPA_FILE)
        for name, source in sources.items():
            if source.exists():
                shutil.copytree(source, folder / name, ignore=leave_out, copy_function=link_or_copy)
        link_or_copy(prepared / "source_words.json", folder / names.SOURCE_WORDS)
        link_or_copy(prepared / "target_words.json", folder / names.TARGET_WORDS)
        self.manifest.save(folder / names.MANIFEST)
        model = Model(folder)
        save_weights(
            folder, weights or self.trial_weights or model.weights_from(self.given_weights)
        )
        return model
