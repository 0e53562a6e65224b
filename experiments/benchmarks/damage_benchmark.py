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
    run = arguments.out / name
    if not (run / "results.json").exists():
        config = {"source": "en", "target": language, "out": name, "data": data}
        (arguments.out / f"{name}.yaml").write_text(json.dumps(config, default=str))
        smt(arguments, "train", arguments.out / f"{name}.yaml")
    return run


def memory_row(arguments: argparse.Namespace, folder: Path) -> list[object]:
    language = folder.name.removeprefix("en-")
    files = {
        key: {"source": folder / f"{name}.en.xz", "target": folder / f"{name}.{language}.xz"}
        for key, name in (("train", "train"), ("dev", "dev"), ("test", "job"))
    }
    run, counts, scores = train(arguments, f"mem-{language}", language, files), Counter(), []
    with (run / "faults.tsv").open("w", encoding="utf-8") as listing:
        for name in ("job", "labels"):
            options = "-i", folder / f"{name}.en.xz", "-o", run / f"{name}.hyp"
            smt(arguments, "decode", run / "model", *options)
            paths = folder / f"{name}.en.xz", run / f"{name}.hyp", folder / f"{name}.{language}.xz"
            sources, outputs, references = map(read_verbatim, paths)
            scores.append(f"{sacrebleu.corpus_chrf(outputs, [references]).score:.1f}")
            for source, output, reference in zip(sources, outputs, references, strict=True):
                found = faults(source, output) - (faults(source, reference) & set(FORMS))
                counts.update(["segments", *found])
                if found:
                    print(
                        ",".join(sorted(found)), source, output, reference, sep="\t", file=listing
                    )
    return [language, *(counts[key] for key in ("segments", *CODES, *FORMS)), *scores]


def pofilter_faults(path: Path, language: str) -> list[int]:
    program = Path(sys.executable).with_name("pofilter")
    tests = [word for test in POFILTER_TESTS for word in ("-t", test)]
    command = [
        program,
        "--gnome",
        f"--language={language}",
        "--fuzzy",
        "--progress=none",
        *tests,
        path,
    ]
    listed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [listed.count(f"(pofilter) {test}:") for test in POFILTER_TESTS]


def catalogue_rows(arguments: argparse.Namespace, language: str) -> list[list[object]]:
    def catalogue(name: str) -> polib.POFile:
        path = arguments.locales / language / "LC_MESSAGES" / f"{name}.mo"
        text = subprocess.run(["msgunfmt", path], capture_output=True, check=True).stdout
        recoded = subprocess.run(
            ["msgconv", "-t", "utf-8"], input=text, capture_output=True, check=True
        )
        # A compiled catalogue has lost its flags, so msgfmt says which can be printf.
        listed = polib.pofile(recoded.stdout.decode())
        for entry in listed:
            entry.flags = ["c-format"] * is_c_format(entry)
        return listed

    names = ("known", "theirs", "empty", "filled")
    known, theirs, empty, filled = (arguments.out / f"{name}-{language}.po" for name in names)
    job, memory = catalogue("coreutils"), catalogue("gnupg2")
    seen = {entry.msgid for entry in memory}
    memory.extend(entry for entry in job[::2] if entry.msgid not in seen)
    job[:] = [entry for entry in job[1::2] if entry.msgid not in seen]
    memory.save(str(known))
    job.save(str(theirs))
    for entry in job:
        entry.msgstr, entry.msgstr_plural = "", dict.fromkeys(entry.msgstr_plural, "")
    job.save(str(empty))
    run = train(arguments, f"po-{language}", language, {"train": known})
    smt(arguments, "decode", run, "-i", empty, "-o", filled)
    return [
        [
            language,
            who,
            len(job),
            msgfmt_errors(path.read_bytes()),
            *pofilter_faults(path, language),
        ]
        for who, path in (("translators", theirs), ("smt", filled))
    ]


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
        rows = [row for code in CATALOGUE_LANGUAGES for row in catalogue_rows(arguments, code)]
        print_table(["into", "by", "messages", "msgfmt", *POFILTER_TESTS], rows)


if __name__ == "__main__":
    main()
