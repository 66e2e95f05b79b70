// Building the page. Text only ever enters it as text nodes, so that no label can become markup.

const find = (selector) => document.querySelector(selector);

/** Children that are false, null or undefined are left out, and arrays are flattened. */
function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return parent;
}

function element(tag, properties = {}, ...children) {
  const { style, dataset, ...rest } = properties;
  const made = Object.assign(document.createElement(tag), rest);
  Object.assign(made.style, style);
  Object.assign(made.dataset, dataset);
  return fill(made, children);
}

/** A screen reader says a status again whenever it is written, so the same text is left alone. */
function say(selector, text) {
  if (find(selector).textContent !== text) find(selector).textContent = text;
}

/** Replace a parent's children, and keep the keyboard's focus at the same place among them. */
function refill(parent, ...children) {
  const focusable = () => [...parent.querySelectorAll("button, input, a")];
  const place = focusable().indexOf(document.activeElement);
  fill(parent, children);
  if (place >= 0) (focusable()[place] ?? focusable().at(-1))?.focus({ preventScroll: true });
}

/** The head and the body of a table. */
const tableParts = (headings, rows) => [
  element("thead", {}, element("tr", {}, headings)),
  element("tbody", {}, rows),
];

const paragraphs = (texts, className = "") => texts.map((text) => element("p", { className }, text));

/** A name that a line may break within, as before the brackets of `stress[lift]`. */
const breakable = (name) => name.split(/(?<=[_.])|(?=\[)/).map((word) => [word, element("wbr")]);

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/** Plotly reads tags and entities in its labels. */
function chartText(text, most = 60) {
  return shortened(text, most).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

const CHART_CONFIG = { displayModeBar: false, typesetMath: false, doubleClick: false, showTips: false };

function chartLayout(chart, layout) {
  const { fontFamily, color } = getComputedStyle(document.body);
  return { width: chart.clientWidth, font: { family: fontFamily, size: 12, color }, ...layout };
}
