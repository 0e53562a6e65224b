"""`smt corpus`: what is read from a corpus, in another format; a run's tokens or memory."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, echo

from smt.cli.terminal import Encoding, Json, guard, print_json
from smt.core.errors import SmtError, UsageError
from smt.core.output import open_output

if TYPE_CHECKING:
    from smt.files.formats.writing import Unit
    from smt.files.parallel import ParallelReader

log = logging.getLogger(__name__)

_HOW_TO_WRITE = "Write them out with -o PREFIX, or the raw pairs with --to memory.tmx."


def corpus(
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="A text file for each language, bilingual files, or a run's folder.",
        ),
    ],
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="PREFIX",
            help="Write PREFIX.SOURCE and PREFIX.TARGET; '-' prints 'source ||| target' lines.",
        ),
    ] = None,
    to: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Write one .tmx or .tsv file, with tags and contexts; '-' prints TSV.",
        ),
    ] = None,
    source: Annotated[str | None, Option(help="Source language, such as fr.")] = None,
    target: Annotated[str | None, Option(help="Target language, such as en.")] = None,
    encoding: Encoding = None,
    columns: Annotated[
        str | None, Option(help="Two columns of a table, by heading or number, such as 2,3.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show what is read from a corpus and why pairs are left out, or convert it.

    Of a run, --to writes the pairs that it was trained on and has learned.
    -o writes its tokenized training text, its word links, and its dev and test sets.
    """
    from smt.files.formats.writing import write_corpus
    from smt.files.parallel import ParallelReader, group_files

    _check_output(output, to, as_json)
    if any((path / "results.json").is_file() or (to and path.is_dir()) for path in files):
        if len(files) > 1 or source or target or encoding or columns:
            raise UsageError(
                "a run's text is written as it is. Give only its folder, and -o or --to."
            )
        if to:
            _write_memory(files[0], to, as_json)
        else:
            _write_run(files[0], output, as_json)
        return
    readers = []
    for corpus_files in group_files(files, encoding, parse_columns(columns)):
        readers.append(ParallelReader(corpus_files, source, target))
        # The first file to name its languages sets the direction for the rest.
        source, target = readers[-1].check()

    if to:
        written = [to]
        guard(written, files)
        readers = [reader.with_codes() for reader in readers]
        write_corpus(to, _units(readers), source, target)
    else:
        written = _names(output, source, target) if output else []
        guard(written, files)
        _copy(readers, written)
    corpora = [reader.summary for reader in readers]
    left_out: Counter[str] = Counter()
    for summary in corpora:
        left_out += Counter(summary["left_out"])
    figures = {
        "pairs": sum(summary["pairs"] for summary in corpora),
        "languages": [source, target],
        "left_out": dict(left_out),
        "corpora": corpora,
        "written": written,
    }
    if as_json:
        print_json(figures)
    else:
        echo("\n".join(_describe(figures)), err=written == ["-"])


def _check_output(prefix: str | None, to: str | None, as_json: bool) -> None:
    """Refuse outputs that do not go together, and warn of a prefix like a file's name."""
    from smt.files.documents.registry import misnamed_as
    from smt.files.formats.writing import check_corpus_suffix

    if prefix and to:
        raise UsageError("-o writes a text file for each language, and --to one file. Choose one.")
    if "-" in (prefix, to) and as_json:
        flag = "--to" if to else "-o"
        raise UsageError(f"{flag} - and --json both use standard output. Choose one.")
    if to is not None:
        check_corpus_suffix(to)
    if prefix and (promised := misnamed_as(prefix, "text")):
        log.warning(
            "-o writes plain text, in a file for each language whose name begins with %s. "
            "It does not write %s. For one TMX or TSV file, use --to.",
            prefix,
            promised,
        )


def _write_memory(run: Path, to: str, as_json: bool) -> None:
    """Write the pairs that a run was trained on and has learned, as TMX or TSV."""
    from smt.files.formats.writing import write_corpus
    from smt.pipeline.run_memory import RunMemory
    from smt.pipeline.run_text import needed_files

    memory = RunMemory(run)
    guard([to], needed_files(run), [run])
    pairs = write_corpus(to, memory.units(), *memory.languages)
    if as_json:
        counts = {"origins": memory.origins, "left_out": memory.left_out}
        print_json({"pairs": pairs, "languages": memory.languages, **counts, "written": [to]})
        return
    lines = [str(run)]
    lines += [f"  {origin:<10} {count:,}" for origin, count in memory.origins.items()]
    lines += [f"  left out   {count:,} ({why})" for why, count in memory.left_out.items()]
    if to != "-":
        lines.append(f"wrote {to}")
    echo("\n".join(lines), err=to == "-")


def _write_run(run: Path, prefix: str | None, as_json: bool) -> None:
    """Write out the text of a run as its model was trained on it."""
    from smt.pipeline.run_text import RunText, needed_files

    text = RunText(run)
    outputs: dict[str, Iterable[str]] = {}
    if prefix == "-":
        outputs["-"] = map(" ||| ".join, zip(text.sources(), text.targets(), strict=True))
    elif prefix:
        source_name, target_name = _names(prefix, *text.languages)
        outputs[source_name] = text.sources()
        outputs[target_name] = text.targets()
        if text.links is not None:
            outputs[f"{prefix}.links"] = text.link_lines()
        for name, (sources, *references) in text.held_out_sets().items():
            source_name, target_name = _names(f"{prefix}.{name}", *text.languages)
            outputs[source_name] = sources
            for number, lines in enumerate(references, 1):
                outputs[target_name if number == 1 else f"{target_name}{number}"] = lines
    guard(list(outputs), needed_files(run), [run])
    with ExitStack() as stack:  # no file is in its place until all are written
        for name, content in outputs.items():
            stack.enter_context(open_output(name)).writelines(line + "\n" for line in content)

    pairs = len(text.corpus.source)
    if as_json:
        print_json({"pairs": pairs, "languages": text.languages, "written": list(outputs)})
        return
    has_links = "without" if text.links is None else "with"
    echo(f"{run}: {pairs:,} tokenized pairs, {has_links} word links", err=prefix == "-")
    if prefix != "-":
        echo(f"wrote {', '.join(outputs)}" if outputs else _HOW_TO_WRITE)


def parse_columns(text: str | None) -> tuple[str | int, str | int] | None:
    """The source and target column that --columns names, each a heading or a number."""
    if text is None:
        return None
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or not all(names):
        raise UsageError(f"--columns takes two columns, not '{text}'. Write 2,3 or French,English.")
    source, target = (int(name) if name.isdecimal() else name for name in names)
    return source, target


def _names(prefix: str, source: str | None, target: str | None) -> list[str]:
    """The files to write: the prefix with each language's code, if the codes differ."""
    from smt.files.language_names import primary_code

    if prefix == "-":
        return ["-"]
    suffixes = [primary_code(source or ""), primary_code(target or "")]
    if not all(suffixes) or suffixes[0] == suffixes[1]:
        suffixes = ["source", "target"]
    return [f"{prefix}.{suffix}" for suffix in suffixes]


def _copy(readers: list["ParallelReader"], names: list[str]) -> None:
    """Read all pairs, and write them to the files in `names`: two, one or none.

    With none, the reading still fills in each reader's `summary`.
    """
    with ExitStack() as stack:
        streams: list[IO[str]] = [stack.enter_context(open_output(name)) for name in names]
        for reader in readers:
            for pair in reader:
                lines = [" ".join(side.splitlines()) for side in pair] if streams else []
                if len(streams) == 1:
                    lines = [" ||| ".join(lines)]
                for stream, line in zip(streams, lines, strict=True):
                    stream.write(line + "\n")
        _check_any_read(readers)


def _units(readers: list["ParallelReader"]) -> Iterator["Unit"]:
    """All pairs with their contexts and further forms, as a run's memory would have them."""
    from smt.files.formats.writing import Unit

    for reader in readers:
        for pair in reader.in_context():
            yield Unit(pair, {})
    _check_any_read(readers)


def _check_any_read(readers: list["ParallelReader"]) -> None:
    if not any(reader.summary["pairs"] or reader.summary["left_out"] for reader in readers):
        raise SmtError(f"{readers[0].files.path} holds no pairs. Check that it is the right file.")


def _describe(figures: dict[str, Any]) -> list[str]:
    lines = []
    for summary in figures["corpora"]:
        source, target = (language or "not stated" for language in summary["languages"])
        lines += [
            " + ".join(summary["files"]),
            f"  format     {summary['format']}",
            f"  encoding   {', '.join(dict.fromkeys(summary['encodings']))}",
            f"  source     {source}",
            f"  target     {target}",
            f"  pairs      {summary['pairs']:,}",
            *(f"  left out   {count:,} ({why})" for why, count in summary["left_out"].items()),
        ]
        if empty := summary["with_empty_side"]:
            lines.append(f"  of the pairs, {empty:,} with an empty side will not be trained on")
    if len(figures["corpora"]) > 1:
        lines.append(f"{figures['pairs']:,} pairs in all")
    if figures["written"] not in ([], ["-"]):
        lines.append(f"wrote {' and '.join(figures['written'])}")
    return lines
