"""`smt learn`: adding confirmed translations to a run, listing them and taking them back.

Learned pairs are kept in the run's journal, a file to which records are only appended.
"""

import json
import logging
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated
from unicodedata import category

from typer import Argument, Option

from smt.cli.corpus import parse_columns
from smt.cli.terminal import PROGRESS, Encoding, Json, print_json
from smt.core.errors import SmtError, UsageError
from smt.core.workers import batches
from smt.memory.names import JOURNAL
from smt.model.manifest import MANIFEST, Manifest, find_model, memory_folder

log = logging.getLogger(__name__)

Pair = tuple[str, str]
_MOST_DRAFTED = 300  # with more pairs, translating each one first would take too long
_BATCH = 200  # pairs that go to the disk at once


def learn(
    run: Annotated[Path, Argument(help="A run folder.")],
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE...", help="Bilingual files, or a text file for each language."),
    ] = None,
    listing: Annotated[bool, Option("--list", help="Show what was learned.")] = False,
    forget: Annotated[
        list[str] | None,
        Option(
            metavar="WHAT",
            help="Take back a pair by its number in --list, a range such as 3-7, its source "
            "text, or a file that was learned.",
        ),
    ] = None,
    encoding: Encoding = None,
    columns: Annotated[
        str | None, Option(help="Two columns of a table, by heading or number, such as 2,3.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Learn confirmed translations, at once and without training again."""
    learning = bool(files) and not forget  # after --forget, further arguments are forgotten too
    if [learning, listing, bool(forget)].count(True) != 1:
        raise UsageError("give files to learn, or --list, or --forget. Choose one.")
    folder = memory_folder(run)
    if not folder:
        raise UsageError(f"{run} is a run's model, which training replaces. Name the run folder.")
    from smt.memory.journal import learned_pairs

    def read(paths: list[Path]) -> tuple[list[Pair], Counter[str]]:
        return _read(paths, Manifest.load(find_model(run) / MANIFEST), encoding, columns)

    if listing:
        _list(learned_pairs(folder / JOURNAL), as_json)
    elif forget:
        _forget(folder / JOURNAL, [*forget, *map(str, files or ())], read, as_json)
    else:
        pairs, left_out = read(files or [])
        _learn(run, folder, pairs, left_out, as_json)


def _forget(
    journal: Path,
    wanted: list[str],
    read: Callable[[list[Path]], tuple[list[Pair], Counter[str]]],
    as_json: bool,
) -> None:
    """Take back learned pairs. Each of `wanted` is a number, a range, a source text or a file."""
    from smt.memory.journal import Record, append, learned_pairs

    learned = learned_pairs(journal)
    chosen: set[int] = set()
    paths = []
    for what in wanted:
        if numbers := _choose(what, learned):
            chosen.update(numbers)
        else:
            paths.append(Path(what))
    for path in paths:
        if not _is_file(path):
            raise SmtError(
                f"'{str(path)[:60]}' is no learned pair's number or source, and no file. "
                "Nothing was forgotten. See --list."
            )
    if paths:
        pairs, _ = read(paths)
        in_files = set(pairs)
        chosen |= {number for number, pair in learned.items() if pair in in_files}
    append(journal, [Record(*learned[number], forget=True) for number in sorted(chosen)])
    if as_json:
        print_json({"forgotten": len(chosen)})
    else:
        print(f"Forgot {_pairs(len(chosen))}.")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):  # a sentence may be too long for a name
        return False


def _pairs(count: int) -> str:
    return "1 pair" if count == 1 else f"{count:,} pairs"


def _read(
    paths: list[Path], manifest: Manifest, encoding: str | None, columns: str | None
) -> tuple[list[Pair], Counter[str]]:
    """The pairs in the files, and how many were left out for each reason.

    Every file is read before any pair is learned, so a bad one changes nothing.
    """
    from smt.files.formats.reading import EMPTY_SIDE
    from smt.files.parallel import ParallelReader, group_files
    from smt.text.reader import LONGEST_LINE

    pairs = []
    left_out = Counter[str]()
    for files in group_files(paths, encoding, parse_columns(columns)):
        reader = ParallelReader(replace(files, keeps_codes=True), manifest.source, manifest.target)
        for source, target in reader:
            if not (source.strip() and target.strip()):
                left_out[EMPTY_SIDE] += 1
            elif max(len(source), len(target)) > LONGEST_LINE:
                left_out["too long"] += 1
            else:
                pairs.append((source.strip(), target.strip()))
        left_out += reader.summary["left_out"]
    return pairs, left_out


def _learn(
    run: Path, folder: Path, pairs: list[Pair], left_out: Counter[str], as_json: bool
) -> None:
    """Add the pairs to the run's translation memory, and print how many were new."""
    from smt.corpus.cleaning import warn_if_swapped
    from smt.files.formats.reading import UNCONFIRMED
    from smt.model.folder import Model
    from smt.translate.pipeline import Pipeline
    from smt.translate.request import PipelineSettings, Request

    pipeline = Pipeline(Model(run), PipelineSettings(run=folder))
    parts = pipeline.model.parts
    vocabularies = " ".join(parts.source.words), " ".join(parts.target.words)
    warn_if_swapped("what is being learned", pairs[:_BATCH], [vocabularies])
    # Of a source with several translations the last wins, so learning a file twice adds nothing.
    latest = list({pair[0]: pair for pair in pairs}.values())
    if len(latest) <= _MOST_DRAFTED:
        # The draft that the translator saw shows what was corrected.
        for source, _ in latest:
            pipeline.translate(Request(source))
    new = 0
    done = 0
    for batch in batches(latest, _BATCH):
        new += pipeline.learn(batch)
        done += len(batch)
        PROGRESS("Learning", done, len(latest))
    if as_json:
        print_json({"learned": new, "known": len(pairs) - new, "left_out": left_out})
        return
    others = {"repeated or known already": len(pairs) - new, **left_out}
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in others.items() if count)
    print(f"Learned {_pairs(new)}." + (f" Left out: {reasons}." if reasons else ""))
    if left_out[UNCONFIRMED]:
        log.info("A segment is learned once it is confirmed: in a PO file, no longer fuzzy.")


def _list(learned: dict[int, Pair], as_json: bool) -> None:
    if as_json:
        print_json(
            [
                {"number": number, "source": source, "target": target}
                for number, (source, target) in learned.items()
            ]
        )
        return
    for number, pair in learned.items():
        print(number, *(side if side.isprintable() else _escaped(side) for side in pair), sep="\t")
    if not learned:
        log.info("Nothing has been learned.")


def _escaped(text: str) -> str:
    """The text with control characters and line breaks escaped, so it prints on one line."""
    return "".join(
        json.dumps(c)[1:-1] if category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text
    )


def _choose(what: str, learned: dict[int, Pair]) -> list[int]:
    """The numbers of the learned pairs that a number, a range or a source text stands for."""
    from smt.memory.pairs import wording_of

    if span := re.fullmatch(r"([0-9]{1,12})(?:-([0-9]{1,12}))?", what):
        first = int(span[1])
        last = int(span[2] or span[1])
        if numbers := [number for number in learned if first <= number <= last]:
            return numbers
    wording = wording_of(what)
    return [number for number, (source, _) in learned.items() if wording_of(source) == wording]
