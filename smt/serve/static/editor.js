// The field that a translation is typed in, with the suggestion greyed after the cursor.
import { byId, direction, element } from "./text.js";

const DOUBTFUL = 0.45;
const field = byId("typed");
const words = new Intl.Segmenter(undefined, { granularity: "word" });

let suggestion = "";
let doubts = new Set();
let isComposing = false;
let isDismissed = false;
let confirmsNext = false; // the user confirmed while the suggestion was still on its way
let listener = {};

const isAwaited = () => !isDismissed && (!suggestion || !suggestion.startsWith(field.value));

/** The words of a draft that the model is unsure of. The server counts in code points. */
export function doubtsOf({ translation, words: judged }) {
  const letters = [...translation];
  const unsure = letters.map(() => false);
  for (const { start, end, confidence } of judged) unsure.fill(confidence < DOUBTFUL, start, end);
  let at = 0;
  return [...words.segment(translation)]
    .filter(({ segment, isWordLike }) => unsure.slice(at, (at += [...segment].length)).includes(true) && isWordLike)
    .map(({ segment }) => segment);
}

export const marked = (text, unsure) =>
  [...words.segment(text)].map(({ segment }) =>
    unsure.has(segment) ? element("span", { className: "doubt" }, segment) : segment,
  );

function rest() {
  const isAtEnd = field.selectionStart === field.value.length;
  const isShown = isAtEnd && !isComposing && !isDismissed && suggestion.startsWith(field.value);
  return isShown ? suggestion.slice(field.value.length) : "";
}

function draw() {
  field.dir = byId("mirror").dir = direction(field.value + rest() || suggestion);
  // The non-joiner shapes Arabic letters as the field does, and <wbr> breaks the line as it does.
  const typed = element("span", {}, field.value + "\u200c");
  const grey = element("span", { id: "rest" }, ...marked(rest(), doubts));
  byId("mirror").replaceChildren(typed, element("wbr", {}), grey, "\u200b");
  byId("spoken").textContent = rest() && `Suggestion: ${rest()}`;
}

/** The next word with what clings to it, and the space after. A tag counts as a word. */
function nextWord(text) {
  const [lead] = text.match(/^\s*/);
  const [chunk] = text.slice(lead.length).match(/^(?:<[^<>]*>|\S)* ?/);
  const isSpaceless = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}]/u;
  const cut = [...words.segment(chunk)].find(
    ({ segment, isWordLike }, n, all) => n > 0 && isWordLike && isSpaceless.test(segment + all[n - 1].segment),
  );
  return lead + chunk.slice(0, cut?.index);
}

/** Inserts text at the cursor through the browser's own editing, so that Ctrl+Z undoes it. */
function insert(text) {
  field.focus();
  if (text) document.execCommand("insertText", false, text);
}

export const takeWord = () => insert(nextWord(rest()));

export function suggest(text, unsure = doubts) {
  [suggestion, doubts] = [text, unsure];
  draw();
  if (confirmsNext && !isAwaited()) confirmText(true);
}

export function edit(text, language, callbacks) {
  [field.value, field.lang, byId("mirror").lang] = [text, language, language];
  [listener, suggestion, isDismissed, confirmsNext] = [callbacks, "", false, false];
  field.focus({ preventScroll: true });
  field.setSelectionRange(text.length, text.length);
  draw();
}

/** Confirms the typed text. With `withRest`, or nothing typed, it takes the suggestion first. */
export function confirmText(withRest = false) {
  confirmsNext = withRest && isAwaited();
  if (confirmsNext) return;
  if (withRest || !field.value.trim()) insert(rest());
  if (field.value.trim()) listener.confirm(field.value.trim());
}

function changed() {
  isDismissed = confirmsNext = false;
  draw();
  listener.change(field.value, suggestion.startsWith(field.value) && suggestion, isComposing);
}

field.addEventListener("input", changed);
field.addEventListener("compositionstart", () => (isComposing = true));
field.addEventListener("compositionend", () => {
  isComposing = false;
  changed();
});
document.addEventListener("selectionchange", draw);
field.addEventListener("keydown", (event) => {
  if (event.isComposing || event.keyCode === 229) return; // the input method has these keys
  const { key, shiftKey, altKey } = event;
  const onward = field.dir === "rtl" ? "ArrowLeft" : "ArrowRight";
  if (key === "Tab" && !shiftKey && (rest() || isAwaited())) takeWord(); // a quick one must not leave the field
  else if ((key === "End" || (key === onward && event.metaKey)) && !shiftKey && rest()) insert(rest());
  else if (key === "Enter" && !shiftKey) confirmText(event.ctrlKey || event.metaKey);
  else if (altKey && (key === "ArrowDown" || key === "ArrowUp")) listener.move(key === "ArrowUp" ? -1 : 1);
  else if (key === "Escape") {
    isDismissed = true;
    listener.dismiss();
    draw();
  } else return;
  event.preventDefault();
});
