// How a decision is first shown, and the start of it all.

/** With no more designs than this, the infeasible and the dominated all fit in the picture. */
const SPARSE = 500;

/** Two criteria against each other, or the only one against an input, coloured by a choice. */
function firstAxes({ columns, rows, ranked, states }) {
  const feasible = rows.filter((row) => states[row] <= DOMINATED);
  const pool = feasible.length > 1 ? feasible : rows;
  const varying = (role) => columns.filter((column) => column.role === role && varies(column, pool));
  const [criteria, inputs, others] = ["criterion", "input", "other"].map(varying);
  const numeric = [...inputs, ...others].filter(({ labels }) => !labels);
  const [x, y] =
    criteria.length > 1
      ? criteria
      : [
          inputs.find(({ labels }) => !labels) ?? inputs[0] ?? numeric[0] ?? { id: NAME },
          criteria[0] ?? columns[0],
        ];
  const coloured = HAS_WEIGHTS && ranked > 1 ? rows.slice(0, ranked) : pool;
  const choices = [...inputs, ...(PAGE.isRun ? [] : others)].filter(
    ({ labels }) => labels?.length <= PALETTE.length,
  );
  const choice = choices.find((column) => varies(column, coloured));
  const colour = !PAGE.isRun && rows.length <= FEW ? { id: NAME } : (choice ?? criteria[2] ?? choices[0]);
  return { x: x.id, y: y.id, colour: colour?.id ?? NO_COLUMN };
}

function firstState(index) {
  const decision = DECISIONS[index];
  const isSparse = decision.rows.length <= SPARSE;
  return {
    decision: index,
    preferences: OWN,
    ...firstAxes(decision),
    logs: new Map(),
    shown: new Set(
      (isSparse && HAS_WEIGHTS) || !decision.ranked
        ? [FRONT, DOMINATED, INFEASIBLE, FAILED]
        : [FRONT, DOMINATED],
    ),
    zoom: PAGE.isRun && !isSparse && decision.ranked > FEW ? "front" : "all",
    brushes: new Map(),
    picks: new Set(),
    sort: PAGE.isNameless ? null : { id: RANK, sign: 1 },
    page: 0,
    showsEveryOption: false,
    showsEveryColumn: false,
  };
}

function openDecision(index) {
  const { preferences, x, y, colour, logs } = state;
  // A run's cases share their columns, so the reader's choice of axes carries over.
  const keepsAxes = PAGE.isRun && view.decision.ranked > 0;
  update({ ...firstState(index), preferences, ...(keepsAxes && { x, y, colour, logs }) });
}

// Plotly would take a swipe for a selection, so it gets no touches, nor the clicks that they turn into.
for (const chart of document.querySelectorAll(".chart")) {
  chart.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  chart.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
}

// The keyboard stops at a frame that can scroll, so it needs a name.
drawn(() => {
  for (const frame of document.querySelectorAll(".scrolls"))
    Object.assign(frame, { role: "group", ariaLabel: "Table" });
});

showAddress();
let drawnWidth;
const widthWatcher = new ResizeObserver(([{ contentRect }]) => {
  if (contentRect.width !== drawnWidth) setTimeout(drawAll);
  drawnWidth = contentRect.width;
});
addEventListener("load", () => widthWatcher.observe(find("#views")));
