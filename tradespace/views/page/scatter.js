// The scatter plot, drawn as SVG so that it needs no WebGL.

const MOST_POINTS = 3000;
const SCATTER_MARGIN = { l: 70, r: 16, t: 10, b: 48 };
/** How far points on a label's line are spread to either side. */
const JITTER = 0.2;
/** In pixels. */
const [MOUSE_REACH, FINGER_REACH] = [6, 16];
const scatter = find("#scatter");
/** The places, from 0 to 1, of the marked points and then of the coloured ones. */
let targets = [];
let scatterAxes;

function drawScatterControls() {
  if (!find("#x").options.length) {
    const options = () =>
      withRole(...PLOTTED_ROLES, "name").map(({ id, name }) =>
        element("option", { value: id }, shortened(name, 60)),
      );
    fill(find("#x"), options());
    fill(find("#y"), options());
    fill(find("#colour"), element("option", { value: NO_COLUMN }, "none"), options());
  }
  for (const key of ["x", "y", "colour", "zoom"]) find(`#${key}`).value = state[key];
  scatterAxes = ["x", "y"].map(scatterAxis);
}

/** Published designs and the recommended one are always in view, unless the reader zooms to a selection. */
function scatterAxis(key) {
  const column = view.columns[state[key]];
  const front = view.shown.filter((row) => view.decision.states[row] === FRONT);
  const wanted = { front, selection: view.selected }[state.zoom] ?? view.shown;
  const numbers = valuesAt(column, varies(column, wanted) ? wanted : view.shown);
  if (state.zoom !== "selection") {
    numbers.push(
      column.values[view.winner],
      ...view.options.map(({ row }) => column.values[row]),
      ...view.decision.references.map((each) => referenceValue(each, column)),
    );
  }
  const scale = scaleOver(column, numbers, 0.08);
  Object.assign(find(`#${key}-log`), {
    checked: scale.log,
    disabled: PAGE.isRated || !canBeLog(column, numbers),
  });
  const isSpread = column.labels && column.id !== NAME && view.shown.length > FEW;
  const step = key === "x" ? 0.618034 : 0.414214;
  const of = (row) => column.values[row] + (isSpread ? JITTER * (2 * ((row * step) % 1) - 1) : 0);
  return { column, scale, of };
}

function referenceValue(reference, column) {
  const value = reference.values[column.id] ?? NaN;
  if (!column.labels) return value;
  return column.labels.includes(value) ? column.labels.indexOf(value) : NaN;
}

function axisLayout({ column, scale }, pixels, pixelsPerTick) {
  const ticks = scale.ticks(Math.min(8, Math.ceil(pixels / pixelsPerTick)));
  return {
    title: { text: chartText(titleOf(column), pixels / 8), standoff: 10 },
    type: scale.log ? "log" : "linear",
    range: scale.range,
    tickvals: ticks.map(({ value }) => value),
    ticktext: ticks.map(({ text }) => chartText(text, 20)),
    gridcolor: "#eef0f3",
    linecolor: "#9aa3ad",
    zeroline: false,
    automargin: true,
    showspikes: false,
  };
}

const isInView = (place) => place >= 0 && place <= 1;

/** One point of each colour for each cell of a grid, which grows coarser until few enough are left. */
function withoutOverlaps(groups, x, y) {
  const placeOf = (row) => [x.scale.at(x.of(row)), y.scale.at(y.of(row))];
  let kept = groups.map((group) => ({
    ...group,
    rows: group.rows.filter((row) => placeOf(row).every(isInView)),
  }));
  const count = () => sum(kept.map(({ rows }) => rows.length));
  const inView = count();
  for (let cells = 256; count() > MOST_POINTS && cells > 8; cells /= 1.3) {
    kept = kept.map((group) => {
      const filled = new Set();
      const isFirst = (row) => {
        const [across, up] = placeOf(row).map((place) =>
          Math.floor(place * cells * (group.isBehind ? 1 : 2)),
        );
        return filled.size < filled.add(across * 1024 + up).size;
      };
      return { ...group, rows: group.rows.filter(isFirst) };
    });
  }
  find("#scatter-note").textContent = count() < inView ? "Points that overlap are drawn once." : "";
  return kept;
}

function drawScatter() {
  if (!view.decision.rows.length) return;
  const [x, y] = scatterAxes;
  const { references } = view.decision;
  const colours = colouring();
  const points = (rows, marker) => ({
    type: "scatter",
    mode: "markers",
    hoverinfo: "none",
    x: rows.map(x.of),
    y: rows.map(y.of),
    customdata: rows,
    marker,
  });
  const size = view.shown.length <= 60 ? 11 : view.shown.length <= 600 ? 8 : 6;
  const groups = withoutOverlaps(layers(colours), x, y);
  const traces = groups.map(({ rows, colour, isBehind }) =>
    points(rows, {
      color: colour,
      symbol: colour === UNMET ? "x" : "circle",
      size: isBehind ? size - 2 : size,
      opacity: isBehind ? 0.6 : 0.9,
    }),
  );
  const published = references.map((each) => ({
    text: each.breaks.length ? `${shortened(each.name, 26)} (infeasible)` : each.name,
    symbol: each.kind === "baseline" ? "square" : "diamond",
    x: referenceValue(each, x.column),
    y: referenceValue(each, y.column),
  }));
  const inView = (rows) =>
    rows.filter((row) => isInView(x.scale.at(x.of(row))) && isInView(y.scale.at(y.of(row))));
  const winners = inView(view.winner === null ? [] : [view.winner]);
  traces.push(
    {
      ...points([], {
        symbol: published.map((each) => each.symbol),
        size: 11,
        color: "white",
        line: { color: INK, width: 1.5 },
      }),
      x: published.map((each) => each.x),
      y: published.map((each) => each.y),
      hoverinfo: "skip",
    },
    points(inView([...state.picks]), { symbol: "circle-open", size: 15, color: INK, line: { width: 2 } }),
    points(winners, { symbol: "star", size: 17, color: INK, line: { color: "white", width: 1 } }),
  );
  const listed = PAGE.isNameless ? view.options.map(({ row }) => row) : [];
  const named = new Set([
    ...winners,
    ...listed,
    ...state.picks,
    ...(view.shown.length <= FEW ? view.shown : []),
  ]);
  const calloutOf = (row) => ({ text: labelOf(row), x: x.of(row), y: y.of(row) });
  const coloured = groups.flatMap(({ rows, isBehind }) => (isBehind ? [] : rows));
  const targetOf = (row) => ({ row, across: x.scale.at(x.of(row)), up: y.scale.at(y.of(row)) });
  targets = [[...winners, ...state.picks].map(targetOf), coloured.map(targetOf)];
  const layout = chartLayout(scatter, {
    height: scatter.clientHeight,
    margin: SCATTER_MARGIN,
    xaxis: axisLayout(x, scatter.clientWidth - SCATTER_MARGIN.l, 80),
    yaxis: axisLayout(y, scatter.clientHeight, 70),
    annotations: placedLabels(
      [...[...named].map(calloutOf), ...published],
      coloured.map(calloutOf),
      x.scale,
      y.scale,
    ),
    showlegend: false,
    hovermode: "closest",
    dragmode: "select",
    selections: [],
  });
  Plotly.react(scatter, traces, layout, CHART_CONFIG);
  listenToScatter();
  fill(
    find("#legend"),
    winners.length > 0 &&
      element("span", {}, view.decision.ranked ? "★ ranked first" : "★ nearest to feasible"),
    colours.legend,
    Object.entries({ published: "◇", baseline: "□" }).map(
      ([kind, sign]) =>
        references.some((each) => each.kind === kind) && element("span", {}, `${sign} ${kind}`),
    ),
  );
}

/** The row of a marked or coloured point within so many pixels. */
function rowNear({ clientX, clientY }, reach) {
  const { left, bottom, width, height } = find("#scatter .nsewdrag").getBoundingClientRect();
  const distance = ({ across, up }) =>
    Math.hypot(left + across * width - clientX, bottom - up * height - clientY);
  const near = targets.flatMap((layer) =>
    layer.filter((target) => distance(target) <= reach).sort((a, b) => distance(a) - distance(b)),
  );
  return near[0]?.row;
}

/** Plotly finds the nearest point, which may be a muted one that is hidden under the front. */
const rowMeant = ({ points, event }) => rowNear(event, MOUSE_REACH) ?? points[0].customdata;

function listenToScatter() {
  if (scatter.dataset.listening) return;
  scatter.dataset.listening = "yes";
  scatter.on("plotly_click", (found) => pick(rowMeant(found)));
  scatter.onpointerup = (event) => {
    const row = event.pointerType === "touch" ? rowNear(event, FINGER_REACH) : undefined;
    if (row !== undefined) pick(row);
  };
  scatter.on("plotly_hover", (found) => showTooltip(rowMeant(found), found.event));
  scatter.on("plotly_unhover", () => (find("#tooltip").hidden = true));
  scatter.on("plotly_selected", (selection) => {
    if (!selection?.range) return;
    const ranges = ["x", "y"].map((key) => {
      const [low, high] = extent(selection.range[key]);
      const slack = view.columns[state[key]].labels ? JITTER : 0;
      return [state[key], [low - slack, high + slack]];
    });
    brush(...ranges);
  });
}

function showTooltip(row, { clientX, clientY }) {
  const columns = new Set([
    view.columns[state.x],
    view.columns[state.y],
    ...withRole("rank", "criterion", "input", "reason"),
  ]);
  const lines = [...columns]
    .filter((column) => column.id !== NAME && cellText(column, row))
    .slice(0, MOST_FIGURES)
    .map((column) => element("div", {}, `${column.name}: ${withUnit(column, cellText(column, row))}`));
  const tooltip = fill(find("#tooltip"), element("strong", {}, view.decision.names[row]), lines);
  tooltip.hidden = false;
  tooltip.style.left = `${Math.max(0, Math.min(clientX + 16, innerWidth - tooltip.offsetWidth - 24))}px`;
  tooltip.style.top = `${Math.min(clientY + 16, innerHeight - tooltip.offsetHeight - 8)}px`;
}

for (const key of ["x", "y", "colour"]) {
  find(`#${key}`).onchange = ({ target }) => update({ [key]: Number(target.value) });
}
for (const key of ["x", "y"]) {
  find(`#${key}-log`).onchange = ({ target }) =>
    update({ logs: new Map(state.logs).set(state[key], target.checked) });
}
find("#zoom").onchange = ({ target }) => update({ zoom: target.value });
drawn(drawScatterControls);
drawnAfterPause(drawScatter);
