"""A glossary is a small parallel corpus, of terms."""

from pathlib import Path

from smt.core.errors import SmtError
from smt.corpus.parallel import CorpusFiles, ParallelReader


def read_glossary(
    path: Path | str,
    source_language: str | None,
    target_language: str | None,
    encoding: str | None = None,
) -> list[tuple[str, str]]:
    """The distinct `(source term, target term)` pairs of any bilingual file, in its order."""
    reader = ParallelReader(
        CorpusFiles(Path(path), encoding=encoding), source_language, target_language
    )
    pairs = ((" ".join(source.split()), " ".join(target.split())) for source, target in reader)
    terms = list(dict.fromkeys(pair for pair in pairs if all(pair)))
    if not terms:
        raise SmtError(f"{path} holds no terms. Put a term and its translation in each row.")
    return terms
