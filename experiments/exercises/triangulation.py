"""French to German through English on the demo's catalogues, beside a direct system."""

import random

import smt
from experiments.exercises.common import (
    QUICK,
    TEST_LINES,
    Experiment,
    Pair,
    hold_out,
    letters,
    main,
    panels,
    without,
)

FEW_PAIRS = 500  # the case for a pivot: hardly any direct text


def split(experiment: Experiment) -> tuple[dict[str, list[Pair]], list[Pair]]:
    """Training sets and a test set. No training set holds a test message, in any language."""
    direct, test = hold_out(experiment.demo("fr", "de"), experiment.size(TEST_LINES))
    to_pivot = experiment.demo("fr", "en")
    from_pivot = experiment.demo("en", "de")
    french = {letters(source) for source, _ in test}
    german = {letters(target) for _, target in test}
    english = {letters(pivot) for source, pivot in to_pivot if letters(source) in french}
    english |= {letters(pivot) for pivot, target in from_pivot if letters(target) in german}
    corpora = {
        "fr-en": without(to_pivot, french, english),
        "en-de": without(from_pivot, english, german),
        "fr-de": direct,
        "fr-de-few": random.Random(1).sample(direct, min(FEW_PAIRS, len(direct) // 2)),
    }
    return corpora, test


def run(experiment: Experiment) -> None:
    corpora, test = split(experiment)
    work = experiment.work
    sizes = {}
    unused = experiment.write_pairs("unused", [])  # as dev and test, so that no more is held out
    for name, pairs in corpora.items():
        train = experiment.write_pairs(name, pairs[: experiment.arguments.pairs])
        data = {"train": train, "dev": unused, "test": unused}
        source, target = name.split("-")[:2]
        config = {"source": source, "target": target, "data": data}
        sizes[name] = experiment.train(name, QUICK, config)["data"]["pairs"]
    sources = [source for source, _ in test]
    references = [target for _, target in test]

    def translate(model: str, lines: list[str] = sources) -> list[str]:
        return smt.Translator.load(work / model).translate(lines, threads=experiment.threads)

    def triangulate(direct: str | None = None) -> list[str]:
        flags = ["--direct", work / direct] if direct else []
        models = work / "fr-en", work / "en-de"
        experiment.command("triangulate", *models, "-o", work / "pivot", *flags)
        return translate("pivot")

    few = f"direct, {sizes['fr-de-few']:,} pairs"
    full = f"direct, {sizes['fr-de']:,} pairs"
    outputs = {
        "fr-en, then en-de": translate("en-de", translate("fr-en")),
        "triangulated": triangulate(),
        few: translate("fr-de-few"),
        f"{few} + triangulated": triangulate("fr-de-few"),
        full: translate("fr-de"),
        f"{full} + triangulated": triangulate("fr-de"),
    }
    scores = {name: smt.score(lines, references) for name, lines in outputs.items()}
    experiment.table(
        f"French to German, {len(test):,} test lines; "
        f"{sizes['fr-en']:,} fr-en and {sizes['en-de']:,} en-de pairs",
        ["system", "BLEU", "chrF"],
        ([name, score["bleu"], score["chrf"]] for name, score in scores.items()),
    )
    figure, (axes,) = panels(("BLEU", ""))
    axes.barh([*scores], [score["bleu"] for score in scores.values()])
    axes.invert_yaxis()
    experiment.plot("bleu", figure)


if __name__ == "__main__":
    main(__doc__, triangulation=run)
