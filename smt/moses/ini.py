"""A `moses.ini`: its names for our features, and reading its present form or its old one."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from smt.core.errors import SmtError
from smt.files.textfile import read_lines
from smt.model.folder import Model

Line = tuple[int, str]  # its number and its text

PENALTIES = ("WordPenalty", "PhrasePenalty", "UnknownWordPenalty", "Distortion")
OUR_TEXT = "smt-text"  # in an export: our tokenizer and casing, for an import to take back


def feature_groups(model: Model) -> dict[str, Sequence[str]]:
    """Each Moses feature, such as `LM0`, and our features in it, in the order of the weights."""
    groups: dict[str, Sequence[str]] = {}
    seen: Counter[str] = Counter()
    for feature in model.parts.features:
        if feature.names:
            groups[f"{feature.label}{seen[feature.label]}"] = feature.names
            seen[feature.label] += 1
    if model.rescorer:
        groups["NeuralJointModel0"] = list(model.rescorer.weights)
    return groups


@dataclass
class IniFeature:
    """A feature as a `moses.ini` declares it, such as `KENLM order=5`, with its weights."""

    kind: str
    line: int
    settings: dict[str, str] = field(default_factory=dict)
    weights: list[float] = field(default_factory=list)


class MosesIni:
    """A `moses.ini` that has been read: the lines of each section, and the features."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections: dict[str, list[Line]] = {}
        section: list[Line] | None = None
        for number, line in enumerate(map(str.strip, read_lines(path)), 1):
            if header := re.fullmatch(r"\[(.+)\]", line):
                section = self.sections.setdefault(header[1].lower(), [])
            elif line and not line.startswith("#"):
                if section is None:
                    raise self.error(number, "text stands before any [section]", "Name a moses.ini")
                section.append((number, line))
        self.features = self._features() if "feature" in self.sections else self._old_features()

    def error(self, line: int, cause: str, remedy: str) -> SmtError:
        return SmtError(f"{self.path}, line {line}: {cause}. {remedy}.")

    def number(self, line: int, text: str) -> float:
        """Parse a number, or raise an error that names its line."""
        try:
            if math.isfinite(value := float(text)) and abs(value) < 1e9:
                return value
        except ValueError:
            pass
        raise self.error(line, f"'{text[:40]}' is not a usable number", "Correct it")

    def setting(self, section: str, default: int) -> int:
        """The whole number that a section such as [distortion-limit] holds."""
        lines = self.sections.get(section)
        return int(self.number(*lines[0])) if lines else default

    def _features(self) -> list[IniFeature]:
        """Read the present form, which has the sections [feature] and [weight]."""
        named: dict[str, IniFeature] = {}
        for number, line in self.sections["feature"]:
            kind, *words = line.split()
            if any("=" not in word for word in words):
                raise self.error(number, "a setting is not key=value", "Paths may hold no spaces")
            feature = IniFeature(kind, number, dict(word.split("=", 1) for word in words))
            # Moses numbers the unnamed features of each kind from 0.
            place = sum(
                other.kind == kind and "name" not in other.settings for other in named.values()
            )
            name = feature.settings.get("name", f"{kind}{place}")
            if named.setdefault(name, feature) is not feature:
                raise self.error(number, "two features have one name", "Rename one")
        for number, line in self.sections.get("weight", []):
            name, _, values = line.partition("=")
            if name.strip() not in named:
                raise self.error(number, f"no feature is named '{name[:40]}'", "Remove its weights")
            named[name.strip()].weights = [self.number(number, value) for value in values.split()]
        return list(named.values())

    def _old_features(self) -> list[IniFeature]:
        """Read the old form, which has a section of files and one of weights for each kind."""
        # d: distortion and reordering, l: language models, t: phrase tables, w: word penalty
        weights = {letter: self._numbers(f"weight-{letter}") for letter in "dltw"}

        def feature(kind: str, line: int, letter: str, size: int, **settings: str) -> IniFeature:
            """A feature that takes the next `size` weights of its letter."""
            taken = weights[letter][:size]
            weights[letter] = weights[letter][size:]
            return IniFeature(kind, line, settings, taken)

        limit = str(self.setting("ttable-limit", 20))
        features = [
            feature("Distortion", line=1, letter="d", size=1),
            feature("WordPenalty", line=1, letter="w", size=1),
        ]
        for number, (*_, scores, path) in self._old_lines("ttable-file"):
            size = int(self.number(number, scores))
            settings = {"path": path, "table-limit": limit}
            features.append(feature("PhraseDictionaryMemory", number, "t", size, **settings))
        for number, (_, factor, *_, path) in self._old_lines("lmodel-file"):
            features.append(feature("KENLM", number, "l", size=1, factor=factor, path=path))
        for number, (_, kind, *_, path) in self._old_lines("distortion-file"):
            features.append(feature("LexicalReordering", number, "d", size=6, type=kind, path=path))
        # Features that smt lacks are listed too, so that the import can refuse them.
        for name in ("generation-file", "global-lexical-file"):
            features += [IniFeature(name, number) for number, _ in self.sections.get(name, [])]
        return features

    def _numbers(self, section: str) -> list[float]:
        numbers: list[float] = []
        for number, line in self.sections.get(section, []):
            numbers.extend(self.number(number, value) for value in line.split())
        return numbers

    def _old_lines(self, section: str) -> list[tuple[int, list[str]]]:
        lines = [(number, line.split()) for number, line in self.sections.get(section, [])]
        for number, words in lines:
            if len(words) < 4:
                raise self.error(number, f"a [{section}] line has too few fields", "Correct it")
        return lines
