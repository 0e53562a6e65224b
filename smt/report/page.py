"""One self-contained HTML file about one run, or comparing several."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, UndefinedError

from smt.core.errors import SmtError
from smt.core.output import atomic_file
from smt.evaluate.scoring import METRICS
from smt.report.charts import likelihood_chart, tuning_chart
from smt.report.runs import MISSHAPEN, RESULTS, Run, read_runs
from smt.report.scores import list_sentences, score_by_test_set


def write_report(runs: list[Path], output: Path) -> None:
    """Write the report on these run folders.

    Runs that share a test set are compared with the first of them.
    """
    page = render(read_runs(runs))
    with atomic_file(output) as partial:
        partial.write_bytes(page.encode(errors="replace"))  # a folder's name may not be Unicode


def render(runs: list[Run]) -> str:
    """The report on these runs, as the text of an HTML page."""
    try:
        groups = score_by_test_set(runs)
        return _templates().get_template("report.html").render(runs=runs, groups=groups)
    except (UndefinedError, *MISSHAPEN) as error:
        files = " or ".join(str(run.folder / RESULTS) for run in runs)
        raise SmtError(f"{files} is damaged ({error}). Run 'smt train' again.") from error


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest:02} s"


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("smt.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    templates.globals["METRICS"] = METRICS
    templates.filters |= {
        "commas": "{:,.0f}".format,
        "duration": _duration,
        "likelihood_chart": likelihood_chart,
        "tuning_chart": tuning_chart,
        "list_sentences": list_sentences,
    }
    return templates
