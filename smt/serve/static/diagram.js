// Source phrases above, target phrases below, ribbons between.
import { direction, element } from "./text.js";

const HUES = [222, 168, 38, 268, 196, 96, 310]; // red is kept for unknown words
const ORIGINS = { unknown: "unknown", forced: "glossary", memory: "memory", dictionary: "dictionary" };

/** The phrases of all sentences in target order, each with its source words and word links. */
export function listPhrases({ sentences }) {
  let count = 0;
  return sentences.flatMap(({ source, links, phrases }, sentence) => {
    let position = 0;
    return phrases.map((phrase) => {
      const first = position;
      position += phrase.target.length;
      const own = links.filter(([i, j]) => first <= j && j < position && phrase.start <= i && i < phrase.end);
      return {
        ...phrase,
        sentence,
        source: source.slice(phrase.start, phrase.end),
        links: own.map(([i, j]) => [i - phrase.start, j - first]),
        hue: HUES[count++ % HUES.length],
      };
    });
  });
}

/** The shortest runs of phrases that no ribbon leaves. A line may break between any two. */
function blocks(phrases) {
  const found = [];
  let [covered, furthest] = [0, 0];
  phrases.forEach((phrase, index) => {
    if (phrase.sentence !== phrases[index - 1]?.sentence) covered = furthest = 0;
    if (covered === furthest) found.push([]);
    found.at(-1).push(phrase);
    covered += phrase.end - phrase.start;
    furthest = Math.max(furthest, phrase.end);
  });
  return found;
}

function shape(tag, attributes = {}) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function chip(tag, side, words) {
  const spans = words.flatMap((word) => [" ", element("span", {}, word)]).slice(1);
  return element(tag, { className: `chip ${side}`, dir: direction(words.join("")) }, ...spans);
}

/** Gives each phrase its `parts`: the source chip, the ribbon and the target's button. */
export function buildDiagram(container, phrases, choose) {
  for (const phrase of phrases) {
    const button = chip("button", "target", phrase.target);
    phrase.parts = { source: chip("div", "source", phrase.source), ribbon: shape("g"), button };
    const mark = phrase.fixed ? "fixed" : ORIGINS[phrase.origin];
    if (mark) button.dataset.mark = mark;
    button.ariaLabel = `${phrase.target.join(" ")}, from ${phrase.source.join(" ")}${mark ? `, ${mark}` : ""}`;
    for (const part of Object.values(phrase.parts)) {
      part.classList.add(phrase.origin);
      part.style.setProperty("--hue", phrase.origin === "unknown" ? 4 : phrase.hue);
      part.addEventListener("click", () => choose(phrase));
    }
  }
  const build = (block) => {
    const inSourceOrder = [...block].sort((a, b) => a.start - b.start);
    const ribbons = shape("svg", { "aria-hidden": true });
    ribbons.append(...block.map(({ parts }) => parts.ribbon));
    return element(
      "div",
      { className: "block" },
      element("div", { className: "side" }, ...inSourceOrder.map(({ parts }) => parts.source)),
      ribbons,
      element("div", { className: "side" }, ...block.map(({ parts }) => parts.button)),
    );
  };
  container.replaceChildren(...blocks(phrases).map(build));
  drawRibbons(container, phrases);
}

/** Draws the ribbons. A block of phrases too wide for the screen is turned on its side. */
export function drawRibbons(container, phrases) {
  const all = [...container.children];
  for (const block of all) block.classList.remove("upright");
  const wide = all.filter((block) => block.offsetWidth > container.clientWidth);
  for (const block of wide) block.classList.add("upright");
  const drawn = phrases.map(ribbonShapes); // all measuring comes before any change
  phrases.forEach(({ parts }, index) => parts.ribbon.replaceChildren(...drawn[index]));
}

function ribbonShapes({ parts: { source, ribbon, button }, links }) {
  const svg = ribbon.ownerSVGElement;
  const frame = svg.getBoundingClientRect();
  const upright = svg.parentElement.classList.contains("upright");
  const depth = upright ? frame.width : frame.height;
  const mirrored = upright && getComputedStyle(svg).direction === "rtl";
  const [near, far] = mirrored ? [depth, 0] : [0, depth];

  const extent = (part) => {
    const box = part.getBoundingClientRect();
    return upright ? [box.top - frame.top, box.bottom - frame.top] : [box.left - frame.left, box.right - frame.left];
  };
  const middle = (part) => (extent(part)[0] + extent(part)[1]) / 2;
  const point = (along, across) => (upright ? `${across},${along}` : `${along},${across}`);
  const curve = (from, start, to, end) =>
    `${point(from, start)} C${point(from, depth / 2)} ${point(to, depth / 2)} ${point(to, end)}`;

  const [[a, b], [c, d]] = [extent(source), extent(button)];
  const band = shape("path", { class: "band", d: `M${curve(a, near, c, far)} L${curve(d, far, b, near)} Z` });
  const thread = ([i, j]) =>
    shape("path", { class: "thread", d: `M${curve(middle(source.children[i]), near, middle(button.children[j]), far)}` });
  return upright ? [band] : [band, ...links.map(thread)];
}
