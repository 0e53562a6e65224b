// The evidence under the diagram.
import { byId, direction, element, markChanges, markPhrase, signed } from "./text.js";

// A feature belongs to the first group that matches its name.
const GROUPS = [
  [/^unknown$/, "Unknown words"],
  [/^memory$/, "Memory"],
  [/penalty$/, "Length"],
  [/^distortion$|_(previous|next)_[msd]$/, "Word order"],
  [/^lm|_lm$/, "Fluency"],
  [/operations$|^neural|^consensus|^rescored/, "Context"],
  [/./, "Phrase table"],
];
const NO_EXAMPLES = {
  memory: "This phrase comes from a pair of the translation memory.",
  dictionary: "This translation comes from the model's dictionary.",
  unknown: "The training text gave no translation of this word on its own.",
  forced: "This translation is forced: it is not in the phrase table.",
  table: "This model keeps no training sentences. Train with data.keep_text: true to see them here.",
};

const paragraph = (text, content, className = "") =>
  element("p", { className, dir: direction(text) }, ...content);
const figure = (text, title = "") => element("span", { className: "figure", title }, text);
const percent = (share) => (share < 0.005 ? "<1%" : `${(100 * share).toFixed(0)}%`);

function bar(start, width, className = "") {
  const fill = element("i", { className });
  Object.assign(fill.style, { marginLeft: `${100 * start}%`, width: `${100 * width}%` });
  return element("span", { className: "bar" }, fill);
}

export function showPhrase(phrase, fix) {
  for (const card of document.querySelectorAll(".chosen")) {
    card.style.setProperty("--hue", phrase.parts.button.style.getPropertyValue("--hue"));
  }
  byId("chosen").textContent = phrase.source.join(" ");
  const best = Math.max(...phrase.alternatives.map(({ score }) => score));
  const option = ({ target, score, features }) => {
    const text = target.join(" ");
    const share = "p_target" in features ? percent(Math.exp(features.p_target)) : "";
    const button = element(
      "button",
      { onclick: () => fix(phrase, target), ariaPressed: text === phrase.target.join(" ") },
      element("bdi", {}, text),
      bar(0, Math.exp(score - best)),
      figure(signed(score), "Score without its neighbours"),
      figure(share, "Probability in the phrase table"),
    );
    return element("li", {}, button);
  };
  byId("alternatives").replaceChildren(...phrase.alternatives.map(option));
  byId("alternatives-note").textContent = phrase.alternatives.length
    ? "Score alone, and probability. Choose one to fix it and translate again."
    : phrase.origin === "unknown"
      ? "None: the word is copied as it is."
      : "The phrase table has none.";

  const example = ({ source, target }) =>
    element(
      "li",
      {},
      paragraph(source, markPhrase(source, phrase.source), "muted"),
      paragraph(target, markPhrase(target, phrase.target)),
    );
  byId("examples").replaceChildren(...phrase.examples.map(example));
  byId("examples-note").textContent = phrase.examples.length ? "" : NO_EXAMPLES[phrase.origin];
}

export function showScore({ score, features }) {
  const groups = new Map();
  for (const feature of features.filter(({ value }) => value)) {
    const [, label] = GROUPS.find(([pattern]) => pattern.test(feature.name));
    groups.set(label, [...(groups.get(label) ?? []), feature]);
  }
  const total = (members) => members.reduce((sum, { share }) => sum + share, 0);
  // An unknown word's fixed cost would dwarf the rest, so its bar is cut off.
  const scaled = [...groups].filter(([label]) => label !== GROUPS[0][1]).map(([, all]) => total(all));
  const [low, high] = [Math.min(-1, ...scaled), Math.max(0, ...scaled)];
  const row = ([label, members]) => {
    const share = Math.max(total(members), low);
    const fill = bar((Math.min(share, 0) - low) / (high - low), Math.abs(share) / (high - low), share < 0 ? "cost" : "gain");
    const detail = ({ name, value, weight, share }) =>
      element("p", {}, element("code", {}, name), figure(`${signed(value)} × ${signed(weight, 3)}`), figure(signed(share)));
    const summary = element("summary", {}, element("span", {}, label), fill, figure(signed(total(members))));
    return element("details", {}, summary, ...members.map(detail));
  };
  byId("score").textContent = signed(score);
  byId("features").replaceChildren(...[...groups].map(row));
}

export function showNextBest({ translation, score, next_best: others }) {
  const row = (other) =>
    element(
      "li",
      {},
      paragraph(other.translation, markChanges(other.translation, translation)),
      figure(signed(other.score - score), "Score against the translation above"),
    );
  byId("next-best").replaceChildren(...others.map(row));
  byId("next-best-note").textContent = others.length ? "" : "The search found no other translation.";
}
