"""How often a translation damages codes and punctuation, on real translation memories.

    python -m experiments.benchmarks.damage_benchmark --data DATA
        [--locales FOLDER] [--smt COMMAND]

For each memory in DATA/memories it trains the default preset, translates the `job` and `labels`
sets with the model alone, and counts faulty segments. With `--locales`, such as /usr/share/locale,
it also trains on the catalogue of GnuPG and half that of coreutils, fills the other half, and runs
`msgfmt` and `pofilter` on it. `--smt` names another installation, to compare with.
"""

import argparse
import json
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

import polib
import sacrebleu

from experiments.benchmarks.damage_checker import CODES, FORMS, faults
from experiments.text_io import print_table, read_verbatim

CATALOGUE_LANGUAGES = ("de", "fr", "ja", "zh_CN")
POFILTER_TESTS = ("variables", "printf", "accelerators", "brackets", "endpunc")


def smt(arguments: argparse.Namespace, *words: object) -> None:
    subprocess.run([*shlex.split(arguments.smt), *map(str, words)], check=True, stdout=sys.stderr)


def train(arguments: argparse.Namespace, name: str, language: str, data: dict) -> Path:
    """Train a run from English, unless it is there already, and return its folder."""
    run = arguments.out / name
    if not (run / "results.json").exists():
        config = {"source": "en", "target": language, "out": name, "data": data}
        (arguments.out / f"{name}.yaml").write_text(json.dumps(config, default=str))
        smt(arguments, "train", arguments.out / f"{name}.yaml")
    return run


def memory_row(arguments: argparse.Namespace, folder: Path) -> list[object]:
    """One memory's counts of faults, and its chrF. The run's `faults.tsv` lists the segments."""
    language = folder.name.removeprefix("en-")

    def files(name: str) -> dict[str, Path]:
        return {"source": folder / f"{name}.en.xz", "target": folder / f"{name}.{language}.xz"}

    data = {"train": files("train"), "dev": files("dev"), "test": files("job")}
    run = train(arguments, f"mem-{language}", language, data)
    counts = Counter()
    scores = []
    with (run / "faults.tsv").open("w", encoding="utf-8") as listing:
        for name in ("job", "labels"):
            sides = files(name)
            translated = run / f"{name}.hyp"
            smt(arguments, "decode", run / "model", "-i", sides["source"], "-o", translated)
            sources = read_verbatim(sides["source"])
            outputs = read_verbatim(translated)
            references = read_verbatim(sides["target"])
            scores.append(f"{sacrebleu.corpus_chrf(outputs, [references]).score:.1f}")
            for source, output, reference in zip(sources, outputs, references, strict=True):
                excused = faults(source, reference) & set(FORMS)
                damage = faults(source, output) - excused
                counts.update(["segments", *damage])
                if damage:
                    kinds = ",".join(sorted(damage))
                    print(kinds, source, output, reference, sep="\t", file=listing)
    return [language, *(counts[key] for key in ("segments", *CODES, *FORMS)), *scores]


def pofilter_faults(path: Path, language: str) -> list[int]:
    """How many messages of a catalogue fail each of `POFILTER_TESTS`."""
    program = Path(sys.executable).with_name("pofilter")
    command = [program, "--gnome", f"--language={language}", "--fuzzy", "--progress=none"]
    for test in POFILTER_TESTS:
        command += ["-t", test]
    report = subprocess.run([*command, path], capture_output=True, text=True, check=True).stdout
    return [report.count(f"(pofilter) {test}:") for test in POFILTER_TESTS]


def installed_catalogue(locales: Path, language: str, name: str) -> polib.POFile:
    """A program's compiled catalogue, turned back into a PO file."""
    path = locales / language / "LC_MESSAGES" / f"{name}.mo"
    text = subprocess.run(["msgunfmt", path], capture_output=True, check=True).stdout
    recode = ["msgconv", "-t", "utf-8"]
    recoded = subprocess.run(recode, input=text, capture_output=True, check=True).stdout
    catalogue = polib.pofile(recoded.decode())
    # A compiled catalogue has lost its flags, so msgfmt says which can be printf.
    for entry in catalogue:
        entry.flags = ["c-format"] if is_c_format(entry) else []
    return catalogue


def catalogue_rows(arguments: argparse.Namespace, language: str) -> list[list[object]]:
    """The faults in half of coreutils' messages: as its translators wrote them, and as we do."""
    known = arguments.out / f"known-{language}.po"
    theirs = arguments.out / f"theirs-{language}.po"
    empty = arguments.out / f"empty-{language}.po"
    filled = arguments.out / f"filled-{language}.po"

    job = installed_catalogue(arguments.locales, language, "coreutils")
    memory = installed_catalogue(arguments.locales, language, "gnupg2")
    seen = {entry.msgid for entry in memory}
    memory.extend(entry for entry in job[::2] if entry.msgid not in seen)
    job[:] = [entry for entry in job[1::2] if entry.msgid not in seen]
    memory.save(str(known))
    job.save(str(theirs))
    for entry in job:
        entry.msgstr = ""
        entry.msgstr_plural = dict.fromkeys(entry.msgstr_plural, "")
    job.save(str(empty))

    run = train(arguments, f"po-{language}", language, {"train": known})
    smt(arguments, "decode", run, "-i", empty, "-o", filled)
    rows = []
    for author, path in (("translators", theirs), ("smt", filled)):
        errors = msgfmt_errors(path.read_bytes())
        rows.append([language, author, len(job), errors, *pofilter_faults(path, language)])
    return rows


def is_c_format(entry: polib.POEntry) -> bool:
    if "%" not in entry.msgid:
        return False
    text = polib.escape(entry.msgid)
    probe = f'#, c-format\nmsgid "{text}"\nmsgstr "%p{text}"\n'
    command = ["msgfmt", "--check-format", "-o", "-", "-"]
    # It objects to the extra argument only if the source is a valid format.
    return subprocess.run(command, input=probe.encode(), capture_output=True).returncode != 0


def msgfmt_errors(content: bytes) -> int:
    command = ["msgfmt", "-c", "--use-fuzzy", "-o", "-", "-"]
    result = subprocess.run(
        command, input=content, capture_output=True, env={"PATH": "/usr/bin:/bin"}
    )
    return int(result.stderr.split()[-3]) if result.returncode else 0  # "found N fatal errors"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--locales", type=Path)
    parser.add_argument("--smt", default=shlex.join([sys.executable, "-m", "smt"]))
    parser.add_argument("--out", type=Path, default=Path("runs/damage"))
    arguments = parser.parse_args()
    arguments.out = arguments.out.absolute()
    arguments.out.mkdir(parents=True, exist_ok=True)
    if arguments.data:
        memories = sorted((arguments.data.absolute() / "memories").glob("en-*"))
        rows = [memory_row(arguments, folder) for folder in memories]
        print_table(["into", "segments", *CODES, *FORMS, "job chrF", "labels chrF"], rows)
    if arguments.locales:
        rows = []
        for language in CATALOGUE_LANGUAGES:
            rows += catalogue_rows(arguments, language)
        print_table(["into", "by", "messages", "msgfmt", *POFILTER_TESTS], rows)


if __name__ == "__main__":
    main()
