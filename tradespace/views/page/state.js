// The page's data, what the reader has chosen, and what follows from the two.

const PAGE = JSON.parse(find("#data").textContent);
const [FRONT, DOMINATED, INFEASIBLE, FAILED] = [0, 1, 2, 3];
const HAS_WEIGHTS = PAGE.criteria.length > 1;
const STATE_NAMES = [
  !HAS_WEIGHTS ? "best" : PAGE.isRun ? "on the front" : "not dominated",
  HAS_WEIGHTS ? "dominated" : "others",
  "infeasible",
  "failed",
];

function unpacked(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return new Float64Array(bytes.buffer);
}

/** A decision's rows are its ranked designs and then the others. Its first columns are the criteria. */
function readDecisions() {
  const values = PAGE.columns.map((column) => unpacked(column.values));
  let end = 0;
  return PAGE.decisions.map((decision) => {
    const start = end;
    end += decision.names.length;
    return {
      ...decision,
      rows: upTo(decision.names.length),
      states: [...decision.states].map(Number),
      columns: PAGE.columns.map((column, id) => ({ ...column, id, values: values[id].subarray(start, end) })),
    };
  });
}

const DECISIONS = readDecisions();
const byWeights = (method, weights, scales) => ({ method, weights, scales, worth: null });
const byWorth = (worth) => ({
  ...byWeights(
    "weighted_sum",
    worth.map(() => 1),
    worth.map(() => null),
  ),
  worth,
});
const ofCriteria = (key) => PAGE.criteria.map((criterion) => criterion[key]);
/** The preferences that the page was written with. Only for those does it have Python's sentences. */
const OWN = PAGE.criteria[0].worth
  ? byWorth(ofCriteria("worth"))
  : byWeights(PAGE.method, ofCriteria("weight"), ofCriteria("ends"));
const OWN_IN_WORDS =
  PAGE.isRun && !PAGE.isOverridden
    ? "the study's own preferences"
    : "the preferences that this page was written with";
const [SCORE, RANK, NAME] = [0, 1, 2].map((offset) => PAGE.columns.length + offset);
const NO_COLUMN = -1;

/** All that the reader has chosen, which `address.js` keeps in the address. Columns are named by their id. */
let state;
/** What follows from the state. */
const view = {};
const [PARTS, CHARTS] = [[], []];
let chartTimer;

/** Every part is drawn again after every change, so that none can go stale. */
const drawn = (draw) => PARTS.push(draw);
/** A chart is slow to draw, so it waits for a pause in the changes. */
const drawnAfterPause = (draw) => CHARTS.push(draw);

function drawCharts() {
  clearTimeout(chartTimer);
  // The charting library is the last thing in the file.
  if ("Plotly" in window) for (const draw of CHARTS) draw();
}

function drawAll() {
  for (const draw of PARTS) draw();
  clearTimeout(chartTimer);
  chartTimer = setTimeout(drawCharts, 60);
}

function show(next) {
  if (next.preferences !== state?.preferences)
    view.rankings = DECISIONS.map((decision) => ranking(decision, next.preferences));
  state = next;
  view.isReweighted = JSON.stringify(state.preferences) !== JSON.stringify(OWN);
  view.decision = DECISIONS[state.decision];
  view.winner = winnerOf(state.decision) ?? view.decision.nearest;
  view.options = view.isReweighted ? [] : view.decision.options;
  const { scores, ranks, order } = view.rankings[state.decision];
  view.columns = columnsOf(view.decision, scores, ranks);
  view.order = [...order, ...(view.decision.unranked ??= unrankedInOrder(view.decision))];
  view.shown = view.order.filter((row) => state.shown.has(view.decision.states[row]));
  view.selected = [...state.brushes].reduce(withinBrush, view.shown);
  drawAll();
}

/** The one way in which a control changes the page. */
function update(changes) {
  show({ ...state, isDamaged: false, ...changes });
  recordInAddress();
}

/** Null where nothing is feasible, or the study names no winner and the reader has stated no preference. */
const winnerOf = (index) =>
  view.isReweighted ? (view.rankings[index].order[0] ?? null) : DECISIONS[index].recommended;

function columnsOf(decision, scores, ranks) {
  const format = (score) =>
    state.preferences.method === "raw_sum" || Math.abs(score) >= 1e6
      ? formatNumber(score, 6)
      : score.toFixed(4);
  return [
    ...decision.columns,
    { id: SCORE, name: "score", unit: "", role: "score", values: scores, format },
    { id: RANK, name: "rank", unit: "", role: "rank", values: ranks },
    { id: NAME, name: "name", unit: "", role: "name", values: decision.rows, labels: decision.names },
  ];
}

/** A typed end takes in a value that a change of unit has moved in its last digit. */
function withinBrush(rows, [id, ends]) {
  const { values } = view.columns[id];
  const [low, high] = [ends[0] - 1e-13 * Math.abs(ends[0]), ends[1] + 1e-13 * Math.abs(ends[1])];
  return rows.filter((row) => values[row] >= low && values[row] <= high);
}

/** The feasible first, and the better in the first criterion before the worse. */
function unrankedInOrder({ rows, ranked, states, columns, nearest }) {
  const { values } = columns[0];
  const sign = PAGE.criteria[0].maximize ? -1 : 1;
  return rows
    .slice(ranked)
    .sort(
      (a, b) =>
        Number(b === nearest) - Number(a === nearest) ||
        states[a] - states[b] ||
        sign * (values[a] - values[b]),
    );
}

/** The columns that a plot or a filter can use. */
const PLOTTED_ROLES = ["criterion", "input", "other", "score"];
const withRole = (...roles) => roles.flatMap((role) => view.columns.filter((column) => column.role === role));

function varies(column, rows) {
  const first = rows.find((row) => Number.isFinite(column.values[row]));
  return rows.some(
    (row) => Number.isFinite(column.values[row]) && column.values[row] !== column.values[first],
  );
}

function toggled(set, member) {
  const copy = new Set(set);
  if (!copy.delete(member)) copy.add(member);
  return copy;
}

/** `ranges` pairs a column's id with its two ends, or with null to drop its brush. */
function brush(...ranges) {
  const brushes = new Map(state.brushes);
  for (const [id, ends] of ranges) {
    if (ends) brushes.set(id, [Math.min(...ends), Math.max(...ends)]);
    else brushes.delete(id);
  }
  update({ brushes, page: 0 });
}

const pick = (row) => update({ picks: toggled(state.picks, row) });

/** A range of scores means nothing under other preferences. */
function prefer(preferences) {
  update({ preferences, brushes: new Map([...state.brushes].filter(([id]) => id !== SCORE)), page: 0 });
}
