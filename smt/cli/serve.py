"""`smt serve`: the translator's page and LibreTranslate's API."""

from contextlib import suppress
from importlib.util import find_spec
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from smt.cli.terminal import Encoding, EngineAddress, Features, Glossary, Inflect, Threads
from smt.core.errors import SmtError, UsageError
from smt.core.workers import all_cores
from smt.model.manifest import memory_folder

Pair = tuple[str, str]


def serve(
    models: Annotated[
        list[Path], Argument(metavar="RUN...", help="A run or model folder for each language pair.")
    ],
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 5000,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="Another name that clients reach it by.")
    ] = None,
    learn: Annotated[
        bool, Option("--learn", help="Learn the translations that users confirm.")
    ] = False,
    api_key: Annotated[
        str | None, Option(envvar="SMT_API_KEY", metavar="KEY", help="What a teacher must give.")
    ] = None,
    show_stored_text: Annotated[
        bool, Option("--show-stored-text", help="Quote training pairs to other machines too.")
    ] = False,
    glossary: Glossary = None,
    inflect: Inflect = False,
    engine: EngineAddress = None,
    features: Features = None,
    encoding: Encoding = None,
    threads: Threads = None,
) -> None:
    """Serve a page to translate in, and LibreTranslate's API."""
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise SmtError(
            "the server's libraries are missing. In smt's folder, run: pip install \".[serve]\""
        )

    from smt.model.folder import Model
    from smt.serve.access import Access, host_names
    from smt.serve.pairs import Pairs
    from smt.serve.server import listen, run
    from smt.translate.outside.libretranslate import engine_at
    from smt.translate.pipeline import Pipeline
    from smt.translate.request import PipelineSettings

    with listen(host, port) as listener:
        is_loopback = ip_address(listener.getsockname()[0]).is_loopback
        if learn and not (is_loopback or api_key):
            raise UsageError(f"on {host}, anyone could teach the model. Give --api-key a secret.")
        opened = [Model(path, features or ()) for path in models]
        folders = [memory_folder(path) for path in models]
        if learn and None in folders:
            raise UsageError(f"{models[folders.index(None)]} cannot learn. Name its run folder.")
        pairs = [(model.manifest.source, model.manifest.target) for model in opened]
        glossaries = _glossaries(glossary, pairs, encoding) if glossary else {}
        pipelines = []
        for model, pair, folder in zip(opened, pairs, folders, strict=True):
            drafts = None if engine is None else engine_at(engine, *pair)
            terms = glossaries.get(pair, ())
            settings = PipelineSettings(glossary=terms, inflect=inflect, run=folder, drafts=drafts)
            pipelines.append(Pipeline(model, settings))
        access = Access(
            is_loopback=is_loopback,
            hosts=host_names(allow_host or []),
            learns=learn,
            api_key=api_key,
            shows_text=show_stored_text,
        )
        run(Pairs(pipelines), listener, threads or all_cores(), access)


def _glossaries(
    path: Path, pairs: list[Pair], encoding: str | None
) -> dict[Pair, tuple[Pair, ...]]:
    """Read the glossary for each served language pair.

    Of several models, each takes the terms in its own languages, if there are any.
    """
    from smt.files.parallel import CorpusFiles, ParallelReader, read_glossary

    if len(pairs) == 1:
        return {pairs[0]: tuple(read_glossary(path, *pairs[0], encoding))}
    names_languages = True
    with suppress(SmtError):  # as for a file of three languages
        names_languages = any(ParallelReader(CorpusFiles(path, encoding=encoding)).check())
    if not names_languages:
        raise UsageError(f"{path} does not say which model it is for. Name its languages in it.")
    glossaries = {}
    for pair in pairs:
        try:
            glossaries[pair] = tuple(read_glossary(path, *pair, encoding))
        except SmtError:
            if pair == pairs[-1] and not glossaries:  # it fits none of the models
                raise
    return glossaries
