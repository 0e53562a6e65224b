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
from typing import TYPE_CHECKING, Annotated
from unicodedata import category

from typer import Argument, Option

from smt.cli.corpus import parse_columns
from smt.cli.terminal import PROGRESS, Encoding, Features, Json, print_json
from smt.core.errors import SmtError, UsageError
from smt.core.workers import batches
from smt.files.context import PairInContext
from smt.memory.names import JOURNAL
from smt.model.manifest import MANIFEST, TEXT, Manifest, find_model, memory_folder

if TYPE_CHECKING:
    from smt.memory.history import History
    from smt.memory.journal import Record

log = logging.getLogger(__name__)

PairsByFile = dict[str, list[PairInContext]]
_MOST_DRAFTED = 300  # with more pairs, translating each one first would take too long
_BATCH = 200  # pairs that go to the disk at once


def learn(
    run: Annotated[Path, Argument(help="A run folder.")],
    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="FILE...",
            help="Bilingual files, or a text file or a folder of documents for each language.",
        ),
    ] = None,
    pair: Annotated[
        bool, Option("--pair", help="Pair two files' sentences, as is done for folders.")
    ] = False,
    listing: Annotated[bool, Option("--list", help="Show what was learned.")] = False,
    forget: Annotated[
        list[str] | None,
        Option(
            metavar="WHAT",
            help="Take back a pair by its number in --list, a range such as 3-7, its source "
            "text, or files or folders that were learned.",
        ),
    ] = None,
    trust: Annotated[
        bool, Option("--trust", help="Also generalize from the pairs that seem wrong.")
    ] = False,
    features: Features = None,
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
    from smt.memory.history import History
    from smt.text.text_model import TextModel

    manifest = Manifest.load(find_model(run) / MANIFEST)

    def history() -> History:
        return History(folder / JOURNAL, (manifest.source, manifest.target))

    def read(paths: list[Path]) -> tuple[PairsByFile, Counter[str]]:
        from smt.cli.learn_documents import are_pages, read_documents, taught_by

        keeps_codes = not TextModel.load(find_model(run) / TEXT).tokenized
        is_paired = pair or any(path.is_dir() for path in paths)
        if forget and (is_paired or are_pages(paths)) and (taught := taught_by(paths, history())):
            return taught, Counter()
        if is_paired and paths:
            languages = manifest.source, manifest.target
            return _usable(*read_documents(paths, folder, languages, encoding, keeps_codes))
        return _usable(*_read(paths, manifest, encoding, columns, keeps_codes))

    if not listing:
        manifest.allowed_classes(run, features or [])  # fail before anything is changed

    if listing:
        _list(history().pairs, as_json)
    elif forget:
        wanted = [*forget, *map(str, files or ())]
        forgotten = _forget(folder / JOURNAL, history(), wanted, read, as_json)
        if forgotten:
            from smt.cli.learn_leftovers import warn_of_leftovers

            warn_of_leftovers(run, features or [], folder, forgotten)
    else:
        by_file, left_out = read(files or [])
        _learn(
            run,
            features or [],
            folder,
            by_file,
            left_out,
            trust=trust,
            encoding=encoding,
            as_json=as_json,
        )
        _note_known(folder / JOURNAL, history(), by_file)


def _note_known(journal: Path, history: "History", by_file: PairsByFile) -> None:
    """Note which files have pairs that were learned before, so that each can be forgotten alone."""
    from smt.memory.journal import append

    notes = []
    for file, pairs in by_file.items():
        notes += history.notes_of_known(file, _latest(pairs))
    if notes:
        append(journal, notes)


def _forget(
    journal: Path,
    history: "History",
    wanted: list[str],
    read: Callable[[list[Path]], tuple[PairsByFile, Counter[str]]],
    as_json: bool,
) -> list["Record"]:
    """Take back learned pairs, and return those that are gone.

    Each of `wanted` is a number, a range, a source text, a file or a folder.
    """
    from smt.memory.journal import append

    learned = dict(history.pairs)
    chosen: set[int] = set()
    paths = []
    for what in wanted:
        if numbers := _choose(what, learned):
            chosen.update(numbers)
        else:
            paths.append(Path(what))
    for path in paths:
        if not _exists(path):
            raise SmtError(
                f"'{str(path)[:60]}' is no learned pair's number or source, and no file. "
                "Nothing was forgotten. See --list."
            )
    records = history.forget_pairs(chosen)
    by_file, _ = read(paths)
    for file, pairs in by_file.items():
        records += history.forget_file(file, pairs)
    if records:
        append(journal, records)
    forgotten = [pair for number, pair in learned.items() if number not in history.pairs]
    standing = {pair.identity for pair in history.pairs.values()}
    shared = len({record.identity for record in records if record.known} & standing)
    if as_json:
        print_json({"forgotten": len(forgotten)})
    else:
        print(f"Forgot {_pairs(len(forgotten))}.")
    if shared:
        log.info("Kept %s that had also been learned from elsewhere.", _pairs(shared))
    staying = history.pairs_by_file()
    for file in by_file:
        if file in staying:
            log.info(
                "Kept %s that %s taught, as it no longer has them. "
                "If it was learned with --pair, forget it with --pair.",
                _pairs(len(staying[file])),
                file,
            )
    return [pair for pair in forgotten if pair.identity not in standing]


def _exists(path: Path) -> bool:
    try:
        return path.is_file() or path.is_dir()
    except (OSError, ValueError):  # a sentence may be too long for a name
        return False


def _pairs(count: int) -> str:
    return "1 pair" if count == 1 else f"{count:,} pairs"


def _read(
    paths: list[Path],
    manifest: Manifest,
    encoding: str | None,
    columns: str | None,
    keeps_codes: bool,
) -> tuple[PairsByFile, Counter[str]]:
    """The pairs of each file, by its full path, and how many were left out for each reason.

    Every file is read before any pair is learned, so a bad one changes nothing.
    """
    from smt.files.parallel import ParallelReader, group_files

    by_file: PairsByFile = {}
    left_out = Counter[str]()
    for files in group_files(paths, encoding, parse_columns(columns)):
        reader = ParallelReader(
            replace(files, keeps_codes=keeps_codes), manifest.source, manifest.target
        )
        pairs = by_file.setdefault(str((files.target_path or files.path).resolve()), [])
        pairs += (pair._replace(is_further_form=False) for pair in reader.in_context())
        left_out += reader.summary["left_out"]
    return by_file, left_out


def _usable(by_file: PairsByFile, left_out: Counter[str]) -> tuple[PairsByFile, Counter[str]]:
    """The same without the pairs that a memory cannot hold, which are counted as left out."""
    from smt.core.segments import LONGEST_LINE
    from smt.files.formats.reading import EMPTY_SIDE

    usable: PairsByFile = {file: [] for file in by_file}
    unusable = Counter[str]()
    for file, pairs in by_file.items():
        for pair in pairs:
            source = pair.source.strip()
            target = pair.target.strip()
            if not (source and target):
                unusable[EMPTY_SIDE] += 1
            elif max(len(source), len(target)) > LONGEST_LINE:
                unusable["too long"] += 1
            else:
                usable[file].append(pair._replace(source=source, target=target))
    return usable, unusable + left_out


def _latest(pairs: list[PairInContext]) -> list[PairInContext]:
    """The last translation of each source in each context, so that a second pass adds nothing."""
    return list({(pair.source, pair.context): pair for pair in pairs}.values())


def _learn(
    run: Path,
    features: list[str],
    folder: Path,
    by_file: PairsByFile,
    left_out: Counter[str],
    *,
    trust: bool,
    encoding: str | None,
    as_json: bool,
) -> None:
    """Add the pairs to the run's translation memory, and print how many were new."""
    from smt.cli.learn_report import LearningReport
    from smt.corpus.cleaning import warn_if_swapped
    from smt.files.formats.reading import UNCONFIRMED
    from smt.model.folder import Model
    from smt.translate.pipeline import Pipeline
    from smt.translate.request import PipelineSettings, Request

    pipeline = Pipeline(Model(run, features), PipelineSettings(run=folder))
    parts = pipeline.model.parts
    vocabularies = " ".join(parts.source.words), " ".join(parts.target.words)
    pairs = [(pair.source, pair.target) for in_file in by_file.values() for pair in in_file]
    warn_if_swapped("what is being learned", pairs[:_BATCH], [vocabularies])
    latest = [pair for in_file in by_file.values() for pair in _latest(in_file)]
    if len(latest) <= _MOST_DRAFTED:
        # The draft that the translator saw shows what was corrected.
        for pair in latest:
            pipeline.translate(Request(pair.source, context=pair.context))
    new = 0
    done = 0
    for file, in_file in by_file.items():
        for batch in batches(_latest(in_file), _BATCH):
            new += pipeline.learn(batch, file)
            done += len(batch)
            PROGRESS("Learning", done, len(latest))
    assert pipeline.memory
    if trust:
        for file, in_file in by_file.items():
            pipeline.memory.confirm(in_file, file)
    report = LearningReport(pipeline.memory, by_file, encoding)
    if as_json:
        counts = {"learned": new, "known": len(pairs) - new, "left_out": left_out}
        print_json(counts | report.fields())
        return
    others = {"repeated or known already": len(pairs) - new, **left_out}
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in others.items() if count)
    print(f"Learned {_pairs(new)}." + (f" Left out: {reasons}." if reasons else ""))
    report.show()
    if left_out[UNCONFIRMED]:
        log.info("A segment is learned once it is confirmed: in a PO file, no longer fuzzy.")


def _list(learned: dict[int, "Record"], as_json: bool) -> None:
    from smt.memory.journal import context_fields

    if as_json:
        print_json(
            [
                {"number": number, "source": pair.source, "target": pair.target}
                | context_fields(pair.context)
                for number, pair in learned.items()
            ]
        )
        return
    for number, pair in learned.items():
        columns = [pair.source, pair.target]
        columns += [f"{name}: {value}" for name, value in context_fields(pair.context).items()]
        print(number, *map(_escaped, columns), sep="\t")
    if not learned:
        log.info("Nothing has been learned.")


def _escaped(text: str) -> str:
    """The text with control characters and line breaks escaped, so it prints on one line."""
    if text.isprintable():
        return text
    return "".join(
        json.dumps(c)[1:-1] if category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text
    )


def _choose(what: str, learned: dict[int, "Record"]) -> list[int]:
    """The numbers of the learned pairs that a number, a range or a source text stands for."""
    from smt.memory.pairs import wording_of

    if span := re.fullmatch(r"([0-9]{1,12})(?:-([0-9]{1,12}))?", what):
        first = int(span[1])
        last = int(span[2] or span[1])
        if numbers := [number for number in learned if first <= number <= last]:
            return numbers
    wording = wording_of(what)
    return [number for number, pair in learned.items() if wording_of(pair.source) == wording]
