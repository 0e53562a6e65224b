"""A whole run: train, tune, translate the test set, score it, report."""

import hashlib
import logging
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from smt.core.errors import SmtError
from smt.core.output import (
    PARTIAL,
    atomic_file,
    atomic_folder,
    check_outputs,
    check_replaceable,
    link_or_copy,
    open_output,
)
from smt.core.stored import write_json
from smt.core.workers import Progress, Workers, all_cores, parse_size, remove_folders
from smt.evaluate.scoring import score
from smt.memory.names import HEADER, TRAINED, trained_files
from smt.model.calibrating import calibrate
from smt.model.calibration import Calibration
from smt.model.confidence import judged_answer
from smt.model.engine import Engine, EngineOptions, map_lines
from smt.model.folder import Model
from smt.model.manifest import CONFIDENCE, MANIFEST
from smt.model.tuning import FEWEST_LINES, DevSet, filled_lines, tune_model
from smt.pipeline.assembly import Assembly
from smt.pipeline.cluster import connect
from smt.pipeline.config import Config
from smt.pipeline.config_file import load_config
from smt.pipeline.inputs import Inputs
from smt.pipeline.own_weights import keep_own_weights
from smt.pipeline.resume import Stage, Stages
from smt.pipeline.training import ARPA_FILE, Training, check_options
from smt.pipeline.trials import with_beam, with_distortion_limit, with_units
from smt.report.page import write_report
from smt.report.warnings import warnings

log = logging.getLogger(__name__)

_CALIBRATED_CHARACTERS, _CALIBRATION_BEAM = 30_000, 100
STAGES, LOCK = "stages", ".smt-lock"
_OUTPUTS = re.compile(r"results\.json|report\.html|lm\.arpa\.gz|test\.(src|hyp|ref[0-9]*)")


def train(config: str | PathLike[str] | Mapping[str, Any]) -> dict[str, Any]:
    """Run the pipeline from a YAML file, or a mapping with its keys. Returns `results.json`."""
    return run(load_config(config))


def run(config: Config, progress: Progress | None = None) -> dict[str, Any]:
    check_options(config)
    workers = Workers(config.threads or all_cores(), parse_size(config.memory), None, progress)
    inputs = Inputs(config, workers)
    _check_inputs_survive(config, inputs)
    with ExitStack() as stack:
        workers = replace(workers, temp=stack.enter_context(_claim(config)))
        if config.scheduler:
            workers = stack.enter_context(connect(config.scheduler, workers))
        training = Training(config, inputs, Stages(config.out / STAGES), workers)
        dev, chosen = _dev_set(training), {}
        for side in ("source", "target"):
            if dev and getattr(config.data, f"{side}_units") == "auto":
                training, chosen[f"{side}_units"] = with_units(training, dev, side)
        assembly = Assembly.train(training)
        if dev and config.decoder.distortion_limit == "auto":
            assembly, chosen["distortion_limit"] = with_distortion_limit(training, assembly, dev)
        tuned = _tune(training, assembly, dev) if dev else None
        weights = tuned.figures["weights"] if tuned else None
        if dev and config.decoder.beam == "auto":
            assembly, chosen["beam"] = with_beam(training, assembly, weights, dev)
        calibrated = (
            _calibrate(training, assembly, weights, dev)
            if dev and config.extras.confidence
            else None
        )
        model = _assemble(training, assembly, weights, calibrated)
        results = _results(training, assembly, tuned, _test(training, model, _memory(training)))
        results["chosen"] = {key: figures for key, figures in chosen.items() if figures}
        write_json(config.out / "results.json", results)
        if not inputs.language_model:  # which may be an earlier run's ARPA file
            _publish_arpa(assembly, config.out)
        write_report([config.out], config.out / "report.html")
    for warning in warnings(results):
        log.warning("%s", warning)
    return results


def _outputs(out: Path) -> list[Path]:
    return sorted(path for path in out.glob("*") if _OUTPUTS.fullmatch(path.name))


def _check_inputs_survive(config: Config, inputs: Inputs) -> None:
    """A run may read its own test set or ARPA file, since it leaves those as they are."""
    out, test = config.out, [reader.files for reader in inputs.held_out["test"]]
    harmless = [out / ARPA_FILE] if inputs.language_model else []
    for number, files in enumerate(test, 1):
        own = out / "test.src", out / f"test.ref{number if number > 1 else ''}"
        given = files.path.resolve(), files.target_path and files.target_path.resolve()
        harmless += [
            a for a, b in zip(own, given, strict=True) if a.resolve() == b and not files.limit
        ]
    for output in [*_outputs(out), out / STAGES]:
        if output not in harmless:
            check_outputs([output], inputs.paths)


@contextmanager
def _claim(config: Config) -> Iterator[Path]:
    """Hold the run folder alone, clear what a killed run left, and yield a temporary folder."""
    out = config.out
    check_replaceable(out / "model", MANIFEST)
    if config.extras.translation_memory:
        check_replaceable(out / TRAINED, HEADER)
    if not (out / STAGES / LOCK).exists():
        check_replaceable(out / STAGES, LOCK)
        taken = _outputs(out)
        if taken and not (out / "model" / MANIFEST).exists():
            raise SmtError(f"a run would overwrite {taken[0]}. Move it, or set another 'out'.")
    (out / STAGES).mkdir(parents=True, exist_ok=True)
    (out / STAGES / LOCK).touch()
    try:
        lock = FileLock(out / STAGES / f"{LOCK}-held").acquire(timeout=0)
    except Timeout:
        raise SmtError(f"another run is using {out}. Wait for it, or set another 'out'.") from None
    name = "smt-" + hashlib.sha256(bytes(out.resolve())).hexdigest()[:12]
    temp = (config.temp or out / STAGES) / name
    with lock:
        for leftover in (temp, *out.glob(f"{PARTIAL}*"), *out.glob(f"{STAGES}/{PARTIAL}*")):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink(missing_ok=True)
        try:
            yield temp
        finally:
            remove_folders(temp)


def _held_out(training: Training, name: str) -> tuple[list[str], list[list[str]]]:
    """A set's sources, and one list of translations for each reference."""
    sources, *references = [*map(list, zip(*training.corpus.held_out(name), strict=True))] or [
        [],
        [],
    ]
    return sources, references


def _tune_settings(config: Config) -> dict[str, Any]:
    return config.tune.model_dump(exclude={"weights"}) | {"seed": config.seed}


def _dev_set(training: Training) -> DevSet | None:
    """If it is to be tuned on."""
    config = training.config
    if config.tune.method == "none" or config.system == "words":
        return None
    sources, references = _held_out(training, "dev")
    if filled_lines(sources, references) < FEWEST_LINES:
        log.info("tune: skipped, since the dev set has under %d lines", FEWEST_LINES)
        return None
    return DevSet(sources, references)


def _tune(training: Training, assembly: Assembly, dev: DevSet) -> Stage:
    options = _tune_settings(training.config)

    def work(_folder: Path) -> Any:
        with training.workers.scratch() as scratch:
            model = assembly.assemble(scratch)
            return tune_model(
                model, model.stored_weights(), dev, training.workers, **options
            )._asdict()

    return training.stages.run("tune", [assembly.identity, options, dev], work)


def _calibrate(
    training: Training, assembly: Assembly, weights: dict[str, float] | None, dev: DevSet
) -> Stage:
    sample = dev.sample(_CALIBRATED_CHARACTERS)
    memory = training.trained_pairs if training.config.extras.translation_memory else None

    def work(folder: Path) -> None:
        with training.workers.scratch() as scratch, training.workers.scratch() as run:
            if memory:
                shutil.copytree(memory.folder, run / TRAINED, copy_function=link_or_copy)
            beam = min(assembly.manifest.search.beam, _CALIBRATION_BEAM)
            options = EngineOptions(beam=beam, run=run, tested=tuple(sample.sources))
            engine, workers = (
                Engine(assembly.assemble(scratch, weights), options),
                training.workers.local(),
            )
            judged = [*map_lines(judged_answer, engine, sample.sources, workers, "Calibrating")]
        calibrate(judged, sample.references[0], Calibration()).save(folder / CONFIDENCE)

    return training.stages.run("confidence", [assembly.identity, weights, memory, sample], work)


def _assemble(
    training: Training,
    assembly: Assembly,
    weights: dict[str, float] | None,
    calibrated: Stage | None,
) -> Stage:
    out = training.config.out

    def work(folder: Path) -> Any:
        assembly.assemble(folder, weights)
        if calibrated:
            link_or_copy(calibrated.folder / CONFIDENCE, folder / CONFIDENCE)
        keep_own_weights(out, folder, assembly.given_weights)

    return training.stages.run(
        "model", [assembly.identity, weights, calibrated], work, out / "model"
    )


def _memory(training: Training) -> Stage | None:
    """Put the training pairs beside the model, where they outlive the stages."""
    config, place = training.config, training.config.out / TRAINED
    if not config.extras.translation_memory or config.system == "words":
        if (place / HEADER).exists():  # they are of an earlier run's corpus
            for file in trained_files(place):
                file.unlink()
            with suppress(OSError):
                place.rmdir()
        return None
    stage = training.trained_pairs
    with atomic_folder(place, HEADER) as folder:
        for file in stage.folder.iterdir():
            link_or_copy(file, folder / file.name)
    return stage


def _test(training: Training, trained: Stage, memory: Stage | None) -> Stage:
    model, out = Model(trained.folder), training.config.out
    sources, references = _held_out(training, "test")

    def work(folder: Path) -> Any:
        engine = Engine(model, EngineOptions(run=out, tested=tuple(sources)))
        hypotheses = list(map_lines(Engine.translate, engine, sources, training.workers))
        texts = {"src": sources, "hyp": hypotheses, "ref": references[0]}
        texts |= {f"ref{number}": lines for number, lines in enumerate(references[1:], 2)}
        for suffix, lines in texts.items():
            with open_output(folder / f"test.{suffix}") as stream:
                stream.writelines(" ".join(line.split("\n")) + "\n" for line in lines)
        if not sources:
            return {"bleu": None, "chrf": None, "lines": 0}
        scores = score(hypotheses, references, language=training.config.target)
        copied = score(sources, references, metrics=["chrf"], language=training.config.target)
        return (
            scores
            | {"lines": len(sources), "chrf_of_copying": copied["chrf"]}
            | _unknown_words(engine, sources)
        )

    earlier = {path.name for path in out.glob(f"{STAGES}/test/*")}
    stage = training.stages.run(
        "test", [trained, memory, model.stored_weights(), sources, references], work
    )
    for path in _outputs(out):
        if path.name.startswith("test.ref") and not (stage.folder / path.name).exists():
            # The report would take it for a reference, but it may be the user's own.
            path.unlink() if path.name in earlier else path.replace(f"{path}.kept")
    for path in stage.folder.iterdir():
        with atomic_file(out / path.name) as partial:
            shutil.copyfile(path, partial)
    return stage


def _unknown_words(engine: Engine, sources: list[str]) -> dict[str, Any]:
    sentences = (sentence for line in sources for sentence in engine.split_alone(line).sentences)
    words = [token for sentence in sentences for token in sentence.tokens if token.isalpha()]
    unknown = Counter(word for word in words if not engine.knows(word))
    return {
        "source_words": len(words),
        "unknown_words": unknown.total(),
        "commonest_unknown": dict(unknown.most_common(30)),
    }


def _results(
    training: Training, assembly: Assembly, tuned: Stage | None, test: Stage
) -> dict[str, Any]:
    config, aligned = training.config, "align" in training.stages.costs
    return {
        "source": config.source,
        "target": config.target,
        "preset": config.preset,
        "test": test.figures,
        "data": training.prepare.figures,
        "align": training.align.figures | {"samples": _samples(training)} if aligned else None,
        **{name: stage.figures for name, stage in assembly.folders.items()},
        "tuning_asked": config.tune.method != "none" and config.system == "phrases",
        "tune_settings": _tune_settings(config),
        "tune": tuned and tuned.figures,
        "stages": training.stages.costs,
    }


def _samples(training: Training, count: int = 6) -> list[dict[str, Any]]:
    """A few aligned pairs, spread over the corpus and short enough to draw."""
    corpus, links = training.corpus, training.alignments[0]
    rows = (abs(corpus.source.lengths() - 10) + abs(corpus.target.lengths() - 10) <= 6).nonzero()[0]
    rows = rows if len(rows) else corpus.source.lengths().argsort(kind="stable")[:count]
    return [
        {
            "source": corpus.source_vocabulary.decode(corpus.source[row]),
            "target": corpus.target_vocabulary.decode(corpus.target[row]),
            "links": links[row].tolist(),
        }
        for row in rows[:: max(len(rows) // count, 1)][:count]
    ]


def _publish_arpa(assembly: Assembly, out: Path) -> None:
    (out / ARPA_FILE).unlink(missing_ok=True)
    if "lm" in assembly.folders:
        with atomic_file(out / ARPA_FILE) as partial:
            link_or_copy(assembly.folders["lm"].folder / ARPA_FILE, partial)
