// The page's state: the text, the phrases fixed so far, and the chosen phrase.
import { buildDiagram, drawRibbons, listPhrases } from "./diagram.js";
import { showNextBest, showPhrase, showScore } from "./panels.js";
import { ask, offerPairs } from "./server.js";
import { byId, direction } from "./text.js";

const TYPING_PAUSE = 400; // milliseconds

let text = "";
let steps = [[]]; // the fixed phrases after each choice, for undoing
let phrases = [];
let chosen = null;
let pending = null;
let timer = null;
let pair = {};

const overlap = (a, b) => a.sentence === b.sentence && a.start < b.end && b.start < a.end;

/** Translates and shows a text. A failed or overtaken request leaves the state as it was. */
async function translate(newText, newSteps, place = null) {
  pending?.abort();
  const { signal } = (pending = new AbortController());
  byId("result").ariaBusy = true;
  try {
    const explanation = await ask("explain", { q: newText, fixed: newSteps.at(-1), ...pair }, signal);
    [text, steps] = [newText, newSteps];
    byId("error").textContent = "";
    show(explanation, place);
  } catch (error) {
    if (!signal.aborted) byId("error").textContent = error.message;
  }
  if (!signal.aborted) byId("result").ariaBusy = false;
}

function show(explanation, place) {
  phrases = listPhrases(explanation);
  for (const phrase of phrases) phrase.fixed = steps.at(-1).some((fixed) => overlap(fixed, phrase));
  byId("result").hidden = !phrases.length;
  byId("welcome").hidden = phrases.length > 0;
  if (!phrases.length) return;
  byId("translation").textContent = explanation.translation;
  byId("translation").dir = byId("phrases").dir = direction(explanation.translation);
  byId("warnings").textContent = explanation.warnings.map((text) => `Check this: ${text}.`).join(" ");
  byId("undo").hidden = steps.length === 1;
  buildDiagram(byId("phrases"), phrases, choose);
  showScore(explanation);
  showNextBest(explanation);
  const longest = phrases.reduce((a, b) => (b.source.join("").length > a.source.join("").length ? b : a));
  choose((place && phrases.find((phrase) => overlap(phrase, place))) ?? longest, Boolean(place));
}

function choose(phrase, focus = true) {
  chosen = phrase;
  for (const { parts } of phrases) {
    const current = parts === phrase.parts;
    for (const part of Object.values(parts)) part.classList.toggle("current", current);
    Object.assign(parts.button, { tabIndex: current ? 0 : -1, ariaPressed: current });
  }
  if (focus) phrase.parts.button.focus();
  byId("release").hidden = !phrase.fixed;
  showPhrase(phrase, fix);
}

/** Fixes a phrase's translation to `target`, or releases it if none is given. */
function fix({ sentence, start, end }, target) {
  const place = { sentence, start, end };
  const others = steps.at(-1).filter((fixed) => !overlap(fixed, place));
  translate(text, [...steps, target ? [...others, { ...place, target }] : others], place);
}

function undo() {
  if (steps.length > 1) translate(text, steps.slice(0, -1), chosen);
}

function submit(event) {
  event?.preventDefault();
  clearTimeout(timer);
  translate(byId("text").value, [[]]);
}

byId("ask").addEventListener("submit", submit);
byId("text").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.isComposing) submit(event);
});
byId("text").addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(submit, TYPING_PAUSE);
});
byId("undo").addEventListener("click", undo);
byId("release").addEventListener("click", () => fix(chosen));
byId("result").addEventListener("keydown", (event) => {
  if (event.key !== "z" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  undo();
});
byId("phrases").addEventListener("keydown", (event) => {
  const [at, onward] = [phrases.indexOf(chosen), byId("phrases").dir === "rtl" ? -1 : 1];
  const moves = { ArrowRight: at + onward, ArrowLeft: at - onward, Home: 0, End: phrases.length - 1 };
  if (event.altKey || !phrases[moves[event.key]]) return;
  event.preventDefault();
  choose(phrases[moves[event.key]]);
});
addEventListener("resize", () => drawRibbons(byId("phrases"), phrases));

const asked = new URLSearchParams(location.hash.slice(1)); // by the translator's page
byId("text").value = asked.get("q") ?? "";
await offerPairs(Object.fromEntries(asked), (source, target) => {
  pair = { source: source.code, target: target.code };
  byId("text").placeholder = `Type a sentence in ${source.name}`;
  byId("text").lang = source.code;
  byId("translation").lang = target.code;
  if (byId("text").value) submit();
});
