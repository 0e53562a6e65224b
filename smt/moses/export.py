"""A folder that Moses runs, from a model."""

import logging
import shutil
from pathlib import Path
from typing import Any

from smt.core.output import atomic_folder
from smt.core.workers import Workers
from smt.decode.features.words import WordModel
from smt.lm.model import NGRAM_FILE
from smt.model.folder import Model
from smt.model.manifest import TEXT
from smt.moses.ini import OUR_TEXT, PENALTIES, feature_groups
from smt.moses.table_writer import write_moses_text

log = logging.getLogger(__name__)

_MARKER = "exported-by-smt.txt"  # tells an earlier export, which may be replaced, from a user's own
_ABOUT = "Run `moses -f moses.ini` on text from `smt decode MODEL --show-tokens`.\n"
_PHRASES = "phrase-table.gz"
_REORDERING_TYPES = {
    "word": "wbe-msd-bidirectional-fe",
    "hierarchical": "hier-msd-bidirectional-fe",
}
_FACTORS = "input-factor=0 output-factor=0"


def export_moses(model: Model, output: Path, workers: Workers) -> None:
    parts, search = model.parts, model.manifest.search
    weights, groups = model.stored_weights(), feature_groups(model)
    if set(model.manifest.features.values()) - {"words"}:
        search = search.widened()
    # Moses splits its settings at spaces, and reads relative paths from where it is run.
    home = f"{output.absolute()}/"
    if len(home.split()) > 1:
        home = ""
        log.info("Moses cannot read a path with spaces. Run it from inside %s.", output)

    with atomic_folder(output, _MARKER, ["lm_?.kenlm", "reordering-table.*-fe.gz"]) as folder:
        (folder / _MARKER).write_text(_ABOUT, encoding="utf-8")
        shutil.copytree(model.folder / TEXT, folder / OUR_TEXT)
        lines = {f"{kind}0": kind for kind in PENALTIES}
        lines["TranslationModel0"] = (
            f"PhraseDictionaryMemory name=TranslationModel0 {_FACTORS} path={home}{_PHRASES} "
            f"num-features={len(parts.table.score_names)} table-limit={search.table_limit}"
        )
        reordering = []
        for number, kind in enumerate(map(_REORDERING_TYPES.get, parts.table.reordering)):
            reordering.append(folder / f"reordering-table.{kind}.gz")
            lines[f"LexicalReordering{number}"] = (
                f"LexicalReordering name=LexicalReordering{number} {_FACTORS} num-features=6 "
                f"type={kind}-allff path={home}{reordering[-1].name}"
            )
        for number, lm in enumerate(f for f in parts.features if isinstance(f, WordModel)):
            file = f"{lm.names[0]}.kenlm"
            shutil.copyfile(model.folder / lm.names[0] / NGRAM_FILE, folder / file)
            lines[f"LM{number}"] = (
                f"KENLM name=LM{number} factor=0 order={lm.model.order} path={home}{file}"
            )
        words = parts.source.words, parts.target.words
        write_moses_text(parts.table, *words, folder / _PHRASES, reordering, workers)
        sections: dict[str, list[Any]] = {
            "input-factors": [0],
            "mapping": ["0 T 0"],
            "distortion-limit": [search.distortion_limit],
            "search-algorithm": [1],
            "cube-pruning-pop-limit": [search.beam],
            "feature": list(lines.values()),
            "weight": [f"{n}= {' '.join(str(weights[w]) for w in groups[n])}" for n in lines],
        }
        with (folder / "moses.ini").open("w", encoding="utf-8") as ini:
            for name, content in sections.items():
                print(f"[{name}]", *content, "", sep="\n", file=ini)

    if model.text.source.classes:
        log.warning(
            "this model reads numbers and placeholders as classes, such as ⟦number⟧, and Moses "
            "will write them so. For plain words, train with extras.code_classes: false."
        )
    lacking = [name for label, names in groups.items() if label not in lines for name in names]
    if lacking:
        log.warning(
            "Moses lacks these features in our form, so they are left out: %s. Tune the exported "
            "system again, or export a model of the preset 'baseline'.",
            ", ".join(lacking),
        )
