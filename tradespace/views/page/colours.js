// One colour for each design, the same in every chart, and the legend.

/** The colour-blind palette of the plots, and viridis. */
const PALETTE = [
  "#0173b2",
  "#de8f05",
  "#029e73",
  "#cc78bc",
  "#d55e00",
  "#56b4e9",
  "#ca9161",
  "#fbafe4",
  "#ece133",
];
const RAMP = [
  "#440154",
  "#482475",
  "#414487",
  "#355f8d",
  "#2a788e",
  "#21918c",
  "#22a884",
  "#44bf70",
  "#7ad151",
  "#bddf26",
];
const [INK, MUTED, UNMET, UNSELECTED] = ["#1d2530", "#b3bac3", "#e6b9ae", "#e9ecef"];
/** So few designs are each named and coloured. */
const FEW = PALETTE.length;

/** Colour is for the front; where that is one design, or there are few in all, it is for every feasible one. */
function isColoured(row) {
  const { states, ranked } = view.decision;
  return (
    states[row] === FRONT ||
    (states[row] === DOMINATED && (!HAS_WEIGHTS || ranked < 2 || states.length <= FEW))
  );
}

const swatch = (background, className = "") =>
  element("span", { className: `swatch ${className}`, style: { background } });
const legendEntry = (colour, text) => element("span", {}, swatch(colour), text);

/** A function from a row to its colour, and the legend that explains it. */
function colouring() {
  const { states } = view.decision;
  const coloured = view.shown.filter(isColoured);
  const column = view.columns[state.colour];
  const own = !column
    ? plainColours(coloured)
    : (column.labels ? labelColours : rampColours)(column, coloured);
  const muted = { [DOMINATED]: MUTED, [INFEASIBLE]: UNMET, [FAILED]: UNMET };
  const mutedStates = new Set(view.shown.filter((row) => !isColoured(row)).map((row) => states[row]));
  return {
    of: (row) => (isColoured(row) ? (own.of(row) ?? MUTED) : muted[states[row]]),
    legend: [
      coloured.length > 0 && own.legend,
      [...mutedStates].map((each) => legendEntry(muted[each], STATE_NAMES[each])),
    ],
  };
}

function plainColours(rows) {
  const isFront = rows.every((row) => view.decision.states[row] === FRONT);
  return { of: () => PALETTE[0], legend: legendEntry(PALETTE[0], isFront ? STATE_NAMES[FRONT] : "feasible") };
}

function labelColours({ labels, values }, rows) {
  const present = [...new Set(rows.map((row) => values[row]))].filter(Number.isFinite);
  // With more labels than colours, those of the best designs get one.
  const fits = labels.length <= PALETTE.length;
  const codes = fits ? present.sort((a, b) => a - b) : present.slice(0, PALETTE.length);
  const colours = new Map(codes.map((code, index) => [code, PALETTE[fits ? code : index]]));
  const legend = codes.map((code) => legendEntry(colours.get(code), labels[code]));
  if (codes.length < present.length)
    legend.push(legendEntry(MUTED, `${grouped(present.length - codes.length)} more`));
  return { of: (row) => colours.get(values[row]), legend };
}

function rampColours(column, rows) {
  const numbers = valuesAt(column, rows);
  const scale = scaleOver(column, numbers);
  const [low, high] = extent(numbers).map((end) => valueText(column, end));
  return {
    of: (row) => RAMP[Math.round(scale.at(column.values[row]) * (RAMP.length - 1))],
    legend: element(
      "span",
      {},
      `${titleOf(column)}: ${low}`,
      swatch(`linear-gradient(90deg, ${RAMP})`, "ramp"),
      high,
    ),
  };
}

/** Rows in layers of one colour, from the back to the front: unselected, muted, coloured. */
function layers(colours) {
  const selected = new Set(view.selected);
  const found = new Map();
  for (const row of view.shown) {
    const colour = selected.has(row) ? colours.of(row) : UNSELECTED;
    if (!found.has(colour)) found.set(colour, []);
    found.get(colour).push(row);
  }
  const behind = [MUTED, UNMET, UNSELECTED];
  return [...found]
    .map(([colour, rows]) => ({ colour, rows, isBehind: behind.includes(colour) }))
    .sort((a, b) => behind.indexOf(b.colour) - behind.indexOf(a.colour) || b.rows.length - a.rows.length);
}
