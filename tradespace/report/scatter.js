// The scatter plot, drawn as SVG so that it needs no WebGL.

const MOST_POINTS = 3000;
const SCATTER_MARGIN = { l: 70, r: 16, t: 10, b: 48 };
/** How far points on a label's line are spread to either side. */
const JITTER = 0.2;
const scatter = find("#scatter");

function drawScatterControls() {
  const plottable = withRole("criterion", "input", "other", ...(view.decision.ranked > 1 ? ["score"] : []), "name");
  const options = () => plottable.map((column) => element("option", { value: column.id }, shortened(column.name, 60)));
  fill(find("#x"), options());
  fill(find("#y"), options());
  fill(find("#colour"), element("option", { value: -1 }, "none"), options());
  for (const key of ["x", "y", "colour", "zoom"]) find(`#${key}`).value = state[key];
}

/** Published designs and the recommended one are always in view, unless the reader zooms to a selection. */
function scatterAxis(key) {
  const column = view.columns[state[key]];
  const front = view.shown.filter((row) => view.decision.states[row] === FRONT);
  const wanted = { front, selection: view.selected }[state.zoom] ?? view.shown;
  const numbers = valuesAt(column, varies(column, wanted) ? wanted : view.shown);
  if (state.zoom !== "selection") {
    numbers.push(column.values[view.winner], ...view.decision.references.map((each) => referenceValue(each, column)));
  }
  const scale = scaleOver(column, numbers, 0.08);
  Object.assign(find(`#${key}-log`), { checked: scale.log, disabled: !PAGE.isRated || !canBeLog(column, numbers) });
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

function axisLayout({ column, scale }, tickCount) {
  const ticks = scale.ticks(tickCount);
  return {
    title: { text: chartText(titleOf(column)), standoff: 10 },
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

/** One point of each colour for each cell of a grid, which grows coarser until few enough are left. */
function withoutOverlaps(groups, x, y) {
  const isInView = (place) => place >= 0 && place <= 1;
  const placeOf = (row) => [x.scale.at(x.of(row)), y.scale.at(y.of(row))];
  let kept = groups.map((group) => ({ ...group, rows: group.rows.filter((row) => placeOf(row).every(isInView)) }));
  const count = () => sum(kept.map(({ rows }) => rows.length));
  const inView = count();
  for (let cells = 256; count() > MOST_POINTS && cells > 8; cells /= 1.3) {
    kept = kept.map((group) => {
      const filled = new Set();
      const isFirst = (row) => {
        const [across, up] = placeOf(row).map((place) => Math.floor(place * cells * (group.isBehind ? 1 : 2)));
        return filled.size < filled.add(across * 1024 + up).size;
      };
      return { ...group, rows: group.rows.filter(isFirst) };
    });
  }
  find("#scatter-note").textContent = count() < inView ? "Points that overlap are drawn once." : "";
  return kept;
}

function drawScatter() {
  const [x, y] = [scatterAxis("x"), scatterAxis("y")];
  const { names, references } = view.decision;
  const colours = colouring();
  const points = (rows, marker) => ({
    type: "scatter", mode: "markers", hoverinfo: "none", x: rows.map(x.of), y: rows.map(y.of), customdata: rows, marker,
  });
  const size = view.shown.length <= 60 ? 11 : view.shown.length <= 600 ? 8 : 6;
  const traces = withoutOverlaps(layers(colours), x, y).map(({ rows, colour, isBehind }) =>
    points(rows, { color: colour, size: isBehind ? size - 2 : size, opacity: isBehind ? 0.6 : 0.9 }),
  );
  const published = references.map((each) => ({
    text: each.name, x: referenceValue(each, x.column), y: referenceValue(each, y.column),
  }));
  const winners = view.winner === null ? [] : [view.winner];
  traces.push(
    { ...points([], { symbol: "diamond", size: 11, color: "white", line: { color: INK, width: 1.5 } }),
      x: published.map((each) => each.x), y: published.map((each) => each.y), hoverinfo: "skip" },
    points([...state.picks], { symbol: "circle-open", size: 15, color: INK, line: { width: 2 } }),
    points(winners, { symbol: "star", size: 17, color: INK, line: { color: "white", width: 1 } }),
  );
  const named = new Set([...winners, ...state.picks, ...(view.shown.length <= FEW ? view.shown : [])]);
  const labels = [...named].map((row) => ({ text: names[row], x: x.of(row), y: y.of(row) }));
  const layout = chartLayout(scatter, {
    height: scatter.clientHeight,
    margin: SCATTER_MARGIN,
    xaxis: axisLayout(x, 8),
    yaxis: axisLayout(y, 6),
    annotations: placedLabels([...labels, ...published], x.scale, y.scale),
    showlegend: false,
    hovermode: "closest",
    dragmode: "select",
    selections: [],
  });
  Plotly.react(scatter, traces, layout, CHART_CONFIG);
  listenToScatter();
  fill(
    find("#legend"),
    winners.length > 0 && element("span", {}, view.decision.ranked ? "★ ranked first" : "★ nearest to feasible"),
    colours.legend,
    published.length > 0 && element("span", {}, "◇ published"),
  );
}

/** Each label goes to the first place around its point that is inside the plot and still free. */
function placedLabels(labels, xScale, yScale) {
  const width = scatter.clientWidth - SCATTER_MARGIN.l - SCATTER_MARGIN.r;
  const height = scatter.clientHeight - SCATTER_MARGIN.t - SCATTER_MARGIN.b;
  const pixelOf = ({ x, y }) => ({ left: xScale.at(x) * width, top: (1 - yScale.at(y)) * height });
  const isInside = ({ left, top, half = 0 }) => left >= half && left <= width - half && top >= 0 && top <= height;
  const visible = labels.filter((label) => isInside(pixelOf(label)));
  const taken = visible.map((label) => ({ ...pixelOf(label), half: 8 }));
  const isFree = (box) =>
    taken.every((other) => Math.abs(box.left - other.left) > box.half + other.half || Math.abs(box.top - other.top) > 19);
  return visible.flatMap((label) => {
    const { left, top } = pixelOf(label);
    const half = 3.4 * shortened(label.text, 36).length + 6;
    const box = [-24, 24, -46, 46, -68, 68]
      .flatMap((down) => [1, -1].map((side) => ({ left: left + side * (half + 12), top: top + down, half })))
      .find((each) => isInside(each) && isFree(each));
    if (!box) return [];
    taken.push(box);
    return {
      text: chartText(label.text, 36),
      x: xScale.log ? Math.log10(label.x) : label.x,
      y: yScale.log ? Math.log10(label.y) : label.y,
      ax: box.left - left, ay: box.top - top, standoff: 8, arrowhead: 0, arrowwidth: 1, arrowcolor: "#5f6b7a",
      bgcolor: "rgba(255, 255, 255, 0.85)",
    };
  });
}

function listenToScatter() {
  if (scatter.dataset.listening) return;
  scatter.dataset.listening = "yes";
  scatter.on("plotly_click", ({ points }) => pick(points[0].customdata));
  scatter.on("plotly_hover", ({ points, event }) => showTooltip(points[0].customdata, event));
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
  const columns = new Set([view.columns[state.x], view.columns[state.y], ...withRole("rank", "criterion", "input", "reason")]);
  const lines = [...columns]
    .filter((column) => column.id !== NAME && cellText(column, row))
    .slice(0, MOST_FIGURES)
    .map((column) => element("div", {}, `${column.name}: ${withUnit(column, cellText(column, row))}`));
  const tooltip = fill(find("#tooltip"), element("strong", {}, view.decision.names[row]), lines);
  tooltip.hidden = false;
  tooltip.style.left = `${Math.min(clientX + 16, innerWidth - tooltip.offsetWidth - 24)}px`;
  tooltip.style.top = `${Math.min(clientY + 16, innerHeight - tooltip.offsetHeight - 8)}px`;
}

for (const key of ["x", "y", "colour"]) {
  find(`#${key}`).onchange = ({ target }) => update({ [key]: Number(target.value) });
}
for (const key of ["x", "y"]) {
  find(`#${key}-log`).onchange = ({ target }) => update({ logs: new Map(state.logs).set(state[key], target.checked) });
}
find("#zoom").onchange = ({ target }) => update({ zoom: target.value });
whenChanged(drawScatterControls, ["decision"]);
whenChanged(afterPause(drawScatter), [...CHART_KEYS, "zoom"]);
