"""A model folder, opened: everything that is needed to go from raw text to raw text."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path

from smt.core.errors import SmtError, check_choice
from smt.corpus.vocabulary import Vocabulary
from smt.decode.features import feature_class
from smt.decode.features.base import Feature
from smt.decode.guards import WordMarks
from smt.decode.log_linear import initial_weights
from smt.decode.parts import TrainedParts, standard_features
from smt.memory.learned_sentences import LearnedSentences
from smt.memory.names import KEPT_TEXT, LEARNED_SENTENCES
from smt.memory.pairs import TranslationMemory
from smt.model import manifest as names
from smt.model.calibration import Calibration
from smt.model.manifest import Manifest, find_model, load_weights
from smt.model.prior import from_prior
from smt.model.rescoring import open_rescorer
from smt.phrases.dictionary import Dictionary
from smt.phrases.table import PhraseTable
from smt.sense.negation import NEGATORS, Negation
from smt.sense.word_rules import WordRules
from smt.text.reader import Reader
from smt.text.text_model import TextModel
from smt.text.unknown import Known


class Model:
    """The content of a model folder. `path` may also be the run folder that holds it.

    `features` are the classes of their own that the user allows it to import, as `module:Class`.
    A manifest alone never makes us import anything: a model may come from a stranger.
    """

    def __init__(self, path: Path, features: Iterable[str] = ()) -> None:
        self.folder = folder = find_model(path).absolute()
        self.manifest = Manifest.load(folder / names.MANIFEST)
        self.user_classes = self.manifest.allowed_classes(path, features)
        self.text = TextModel.load(folder / names.TEXT)
        source = Vocabulary.load(folder / names.SOURCE_WORDS)
        target = Vocabulary.load(folder / names.TARGET_WORDS)
        table = PhraseTable(folder / names.TABLE, len(source), len(target))
        opened = standard_features(table.score_names, table.reordering)
        for name, kind in self.manifest.features.items():
            opened.append(self._open_feature(kind, folder / name, source, target))
        dictionary = None
        if names.DICTIONARY not in self.manifest.features:  # a user's feature may have that folder
            dictionary = Dictionary.load(folder / names.DICTIONARY, self.text)
        self.parts = TrainedParts(source, target, table, opened, self.manifest.target, dictionary)
        self.knows = lru_cache(maxsize=2**16)(self.parts.knows)
        self.rescorer = open_rescorer(folder, self.manifest, (len(source), len(target)))
        path = folder / names.CONFIDENCE
        self.calibration = Calibration.load(path) if path.exists() else Calibration.shipped()
        path = folder / LEARNED_SENTENCES
        self.learned = LearnedSentences(path) if any(path.glob("*.npy")) else None
        if self.user_classes:
            self._check_names_differ()

    def _open_feature(
        self, kind: str, folder: Path, source: Vocabulary, target: Vocabulary
    ) -> Feature:
        if kind not in self.user_classes:
            return feature_class(kind)(folder, source, target)
        from smt.decode.features.user_code import UserCode
        from smt.decode.features.user_features import open_user_feature

        return open_user_feature(UserCode(self.user_classes[kind]), folder, source, target)

    def _check_names_differ(self) -> None:
        uses = Counter(name for feature in self.parts.features for name in feature.names)
        uses.update(list(self.rescorer.weights) if self.rescorer else [])
        name, count = uses.most_common(1)[0]
        if count > 1:
            raise SmtError(f"two features have a weight called '{name}'. Rename your own.")

    def reader(self, text: TextModel, knows: Known) -> Reader:
        """A reader that treats unknown words as this model needs."""
        in_dictionary = self.parts.dictionary.has if self.parts.dictionary else None
        return Reader(text, knows, self.manifest.rewrites_unknown, in_dictionary)

    def initial_weights(self) -> dict[str, float]:
        return initial_weights(self.parts.features) | (
            self.rescorer.weights if self.rescorer else {}
        )

    def weights_from(
        self, given: dict[str, float], prior: dict[str, float] | None = None
    ) -> dict[str, float]:
        """The given weights, and for the other features the prior's, or else initial ones."""
        weights = from_prior(self.initial_weights(), prior or {})
        for name in given:
            check_choice("feature", name, weights)
        return weights | given

    def stored_weights(self) -> dict[str, float]:
        return load_weights(self.folder, list(self.initial_weights()))

    @cached_property
    def target_marks(self) -> WordMarks:
        """For each target word, what a translation must keep of it: see `smt.text.marks`."""
        return WordMarks(self.parts.target.words, escaped=self.text.target.moses)

    @cached_property
    def negation(self) -> Negation:
        """The negators that training found, or else those that we list for the two languages."""
        path = self.folder / names.SENSE / NEGATORS
        if path.exists():
            return Negation.load(path)
        return Negation.listed(self.manifest.source, self.manifest.target)

    @cached_property
    def word_rules(self) -> WordRules | None:
        """Which words must not be left out or made up, if training has found that out."""
        return WordRules.load(self.folder / names.SENSE)

    @cached_property
    def memory(self) -> TranslationMemory:
        if not self.manifest.keeps_text:
            raise SmtError(
                f"{self.folder} holds no training text. Train it with data.keep_text: true."
            )
        return TranslationMemory(self.folder / KEPT_TEXT)
