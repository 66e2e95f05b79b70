// Designs side by side: those that the reader clicked, or else the leaders of the selection.

const LEADERS = 4;
const MOST_BARS = 12;
/** With more columns than this besides inputs and criteria, they wait behind a button. */
const FEW_OTHERS = 4;

function compared() {
  const { decision, selected } = view;
  if (state.picks.size === 1 && decision.ranked && view.winner !== null && !state.picks.has(view.winner)) {
    return {
      rows: [view.winner, ...state.picks],
      note: "The design that comes first, and the one that you chose.",
    };
  }
  if (state.picks.size) return { rows: [...state.picks], note: "The designs that you chose." };
  const ranked = selected.filter((row) => row < decision.ranked);
  if (PAGE.isNameless && (ranked.length > LEADERS || view.options.length > 1)) {
    const rows = differentRows(decision, selected, LEADERS).slice(0, LEADERS + 1);
    if (rows.length) return { rows, note: "Designs that really differ." };
  }
  const rows = ranked.length ? ranked.slice(0, LEADERS) : selected.slice(0, 1);
  return { rows, note: "The leaders of the selection." };
}

/** A design's own name or, where it has none, its letter on the shortlist. */
const labelOf = (row) => letterOf(row) || view.decision.names[row];

function comparedRow(column, rows, references) {
  const cells = rows.map((row) => element("td", { className: "number" }, cellText(column, row)));
  if (column.role === "criterion" && varies(column, rows)) {
    const best = extent(valuesAt(column, rows))[Number(PAGE.criteria[column.id].maximize)];
    rows.forEach((row, place) => cells[place].classList.toggle("best", column.values[row] === best));
  }
  const published = references.map(({ values }) => {
    const value = values[column.id] ?? "";
    return element(
      "td",
      { className: "number soft" },
      typeof value === "number" ? formatNumber(value) : value,
    );
  });
  const unit = element("span", { className: "soft" }, column.unit);
  return element("tr", {}, element("th", { scope: "row" }, column.name, " ", unit), cells, published);
}

function drawComparison() {
  const { rows, note } = compared();
  const { references, states } = view.decision;
  const others = withRole("other");
  const isUnmet = rows.some((row) => states[row] > DOMINATED);
  const columns = [
    ...(HAS_WEIGHTS && rows.some((row) => row < view.decision.ranked) ? withRole("rank", "score") : []),
    ...withRole("criterion", "input"),
    ...(isUnmet ? [statusColumn(), ...withRole("reason")] : []),
    ...(state.showsEveryColumn || others.length <= FEW_OTHERS ? others : []),
  ];
  const headings = [
    rows.map((row) => element("th", { className: "number" }, labelOf(row))),
    references.map(({ name, kind, breaks, hasFailed }) => {
      const fault = breaks.length ? `; breaks the bound on ${breaks.join(", ")}` : "";
      return element(
        "th",
        { className: "number" },
        name,
        element("small", {}, `${kind}${hasFailed ? "; failed" : fault}`),
      );
    }),
  ];
  const body = columns.map((column) => comparedRow(column, rows, references));
  fill(find("#compare table"), tableParts([element("th"), headings], body));
  find("#compare-note").textContent = note;
  find("#clear-picks").hidden = !state.picks.size;
  find("#more-rows").hidden = others.length <= FEW_OTHERS;
  find("#more-rows").textContent = state.showsEveryColumn ? "Show fewer" : `Show ${others.length} more`;
}

/** Once the palette is used up, it comes again in paler shades. */
function colourOfCriterion(id) {
  const opacity = Math.round(255 * 0.6 ** Math.floor(id / PALETTE.length));
  return PALETTE[id % PALETTE.length] + opacity.toString(16).padStart(2, "0");
}

function drawBreakdown() {
  const rows = compared()
    .rows.filter((row) => row < view.decision.ranked)
    .slice(0, MOST_BARS);
  const isShown = HAS_WEIGHTS && rows.length > 0 && view.decision.ranked > 1;
  find("#breakdown-box").hidden = !isShown;
  if (!isShown) return;
  const { parts: meaning, lowestWins } = methodOf(state.preferences);
  const addsUp = state.preferences.method !== "tchebycheff";
  find("#breakdown-note").textContent =
    `The bars are ${meaning}. ${lowestWins || !addsUp ? "Less" : "More"} is better.`;
  const scoreOf = scorer(view.decision, state.preferences);
  const parts = rows.map((row) => scoreOf(row).parts);
  const traces = withRole("criterion").map(({ name, id }) => ({
    type: "bar",
    orientation: "h",
    name: chartText(name, 30),
    x: parts.map((each) => each[id]),
    y: upTo(rows.length),
    marker: { color: colourOfCriterion(id) },
    hoverinfo: "x+name",
    hoverlabel: { namelength: -1 },
  }));
  const chart = find("#breakdown");
  const labels = rows.map((row) => chartText(labelOf(row), Math.min(30, chart.clientWidth / 20)));
  const layout = chartLayout(chart, {
    height: 40 + rows.length * (addsUp ? 32 : 16 + 8 * traces.length),
    margin: { l: 10, r: 16, t: 6, b: 26 },
    barmode: addsUp ? "relative" : "group",
    bargap: 0.35,
    xaxis: { gridcolor: "#eef0f3", zerolinecolor: "#9aa3ad", fixedrange: true, hoverformat: ".4~g" },
    yaxis: {
      tickvals: upTo(rows.length),
      ticktext: labels,
      ticklabelstandoff: 8,
      autorange: "reversed",
      automargin: true,
      fixedrange: true,
    },
    showlegend: false,
  });
  Plotly.react(chart, traces, layout, CHART_CONFIG);
  fill(
    find("#breakdown-legend"),
    withRole("criterion").map(({ name, id }) => legendEntry(colourOfCriterion(id), name)),
  );
}

find("#clear-picks").onclick = () => update({ picks: new Set() });
find("#more-rows").onclick = () => update({ showsEveryColumn: !state.showsEveryColumn });
drawn(drawComparison);
drawnAfterPause(drawBreakdown);
