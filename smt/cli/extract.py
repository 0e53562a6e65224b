"""`smt extract`: a phrase table in Moses' text format, from a word-aligned corpus."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from smt.cli.terminal import Encoding, Json, Memory, Temp, Threads, guard, make_workers, print_json

log = logging.getLogger(__name__)


def extract(
    source: Annotated[Path, Argument(help="Tokenized source text.")],
    target: Annotated[Path, Argument(help="Tokenized target text.")],
    alignment: Annotated[Path, Argument(help="Links, as source-target from 0.")],
    output: Annotated[Path, Option("--output", "-o", help="The table; .gz compresses.")],
    max_length: Annotated[int, Option(help="Most words on either side of a pair.")] = 7,
    reordering: Annotated[
        Path | None, Option(help="Also write the wbe-msd-bidirectional-fe table here.")
    ] = None,
    hierarchical: Annotated[
        Path | None, Option(help="Also write the hier-msd-bidirectional-fe table here.")
    ] = None,
    smoothing: Annotated[str, Option(help="none or kneser-ney.")] = "none",
    significance: Annotated[
        str | None, Option(help="Drop pairs whose -ln p is lower: a number, a+e or a-e.")
    ] = None,
    keep: Annotated[
        int | None, Option(help="Translations to keep of each phrase.  [default: all]")
    ] = None,
    joint: Annotated[
        bool, Option("--joint", help="Add the joint probability as a fifth score.")
    ] = False,
    punctuation: Annotated[
        bool, Option("--punctuation", help="Keep punctuation out of longer phrases.")
    ] = False,
    encoding: Encoding = None,
    threads: Threads = None,
    memory: Memory = None,
    temp: Temp = None,
    as_json: Json = False,
) -> None:
    """Extract and score the phrase pairs of a word-aligned corpus."""
    from smt.corpus.aligned_text import read_aligned_text
    from smt.moses.table_writer import write_moses_text
    from smt.phrases.build import PhraseOptions, build_table
    from smt.phrases.table import PhraseTable

    wanted = {"word": reordering, "hierarchical": hierarchical}
    models = {model: path for model, path in wanted.items() if path}
    guard([output, *models.values(), "-" if as_json else None], [source, target, alignment])
    options = PhraseOptions(
        max_length=max_length,
        smoothing=smoothing,
        reordering=tuple(models),
        joint=joint,
        punctuation=punctuation,
        significance=_threshold(significance),
        keep=keep,
        counts=True,
    )
    workers = make_workers(threads, memory, temp)
    with workers.scratch() as scratch:
        text = read_aligned_text(source, target, alignment, scratch, encoding)
        figures = build_table(
            source=text.source,
            target=text.target,
            alignments=[text.alignment],
            source_words=text.source_words,
            target_words=text.target_words,
            corpus_ends=[len(text.source)],
            options=options,
            folder=scratch,
            workers=workers,
        )
        table = PhraseTable(scratch, len(text.source_words), len(text.target_words))
        write_moses_text(
            table,
            source_words=text.source_words,
            target_words=text.target_words,
            phrase_path=output,
            reordering_paths=list(models.values()),
            workers=workers,
        )
    del figures["bytes"]  # of the temporary table
    if as_json:
        print_json(figures)
    else:
        log.info(f"Wrote {figures['kept_pairs']:,} of {figures['distinct_pairs']:,} phrase pairs.")


def _threshold(text: str | None) -> float | str | None:
    """The value of --significance: a number, or else a name such as `a+e`."""
    with suppress(ValueError):
        return None if text is None else float(text)
    return text
