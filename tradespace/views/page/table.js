// The sortable table of the selected designs.

const PAGE_ROWS = 10;

function statusColumn() {
  const labels = STATE_NAMES.with(FRONT, HAS_WEIGHTS ? "front" : "best").with(
    DOMINATED,
    HAS_WEIGHTS ? "dominated" : "ok",
  );
  return { id: "status", name: "status", unit: "", labels, values: view.decision.states };
}

function sharesHold() {
  const basis = ({ worth, method, scales }) => JSON.stringify([worth, method, scales]);
  return basis(state.preferences) === basis(OWN);
}

/** Each alternative's share of first places, which Python found for the page's own method and scales. */
function firstUnderColumn() {
  const { firstUnder, rows } = view.decision;
  if (!firstUnder || !HAS_WEIGHTS || !sharesHold()) return [];
  const values = rows.map((row) => firstUnder.shares[row] ?? NaN);
  const text = (share) => firstUnder.texts[firstUnder.shares.indexOf(share)];
  return [{ id: "first", name: "first under", unit: "of all weights", values, format: text }];
}

function tableColumns() {
  const standing = HAS_WEIGHTS ? [view.columns[SCORE], ...firstUnderColumn()] : [];
  const hasReasons = view.selected.some((row) => view.decision.states[row] > DOMINATED);
  return [
    ...withRole("name", "rank"),
    ...standing,
    ...withRole("criterion", "input"),
    statusColumn(),
    ...(hasReasons ? withRole("reason") : []),
    ...withRole("other"),
  ];
}

/** The selection in the table's order. Empty cells come last either way. */
function sortedSelection() {
  const { id, sign } = state.sort ?? {};
  const column = tableColumns().find((each) => each.id === id);
  if (!column && PAGE.isNameless) {
    // Ten neighbours on a dense front would look like ten copies of one design.
    return [...new Set([...differentRows(view.decision, view.selected, PAGE_ROWS), ...view.selected])];
  }
  if (!column || (id === RANK && sign > 0)) return view.selected;
  const { values, labels } = column;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = labels ? (a, b) => collator.compare(labels[a], labels[b]) : (a, b) => a - b;
  const isEmpty = (row) => Number(Number.isNaN(values[row]));
  return [...view.selected].sort((a, b) => isEmpty(a) - isEmpty(b) || sign * compare(values[a], values[b]));
}

function sortingHeading(column) {
  const sign = state.sort?.id === column.id ? state.sort.sign : 0;
  const onclick = () => update({ sort: { id: column.id, sign: sign > 0 ? -1 : 1 }, page: 0 });
  const heading = element(
    "th",
    { className: column.labels ? "" : "number" },
    element("button", { onclick }, headingOf(column)),
  );
  if (sign) heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  return heading;
}

/** Alternatives that have names go by those. */
function letterOf(row) {
  const isLettered = PAGE.isNameless && view.options.length > 1;
  return (isLettered && view.options.find((each) => each.row === row)?.letter) || "";
}

/** A row that a click, or its box, adds to the designs side by side. */
function pickable(row, className = "") {
  const isPicked = state.picks.has(row);
  const ariaLabel = `Compare ${view.decision.names[row]}`;
  return {
    box: element("input", { type: "checkbox", checked: isPicked, ariaLabel }),
    properties: { className: `clickable ${isPicked ? "chosen" : ""} ${className}`, onclick: () => pick(row) },
  };
}

function designRow(row, columns) {
  const { box, properties } = pickable(row, view.decision.states[row] > DOMINATED ? "unranked" : "");
  const cells = columns.map((column) => cell(column, row));
  const tags = view.decision.references
    .filter((each) => each.row === row)
    .map(({ name }) => element("span", { className: "tag", title: name }, "baseline"));
  return element("tr", properties, element("td", {}, box, " ", letterOf(row), tags), cells);
}

function drawTable() {
  const columns = tableColumns();
  const rows = sortedSelection();
  const page = Math.max(0, Math.min(state.page, Math.ceil(rows.length / PAGE_ROWS) - 1));
  const start = page * PAGE_ROWS;
  const end = Math.min(start + PAGE_ROWS, rows.length);
  const body = rows.slice(start, end).map((row) => designRow(row, columns));
  refill(find("#designs"), tableParts([element("th"), columns.map(sortingHeading)], body));
  find("#order-note").hidden = !PAGE.isNameless || state.sort !== null || rows.length <= PAGE_ROWS;
  find("#pager").hidden = rows.length <= PAGE_ROWS;
  find("#page").textContent = `${grouped(start + 1)} to ${grouped(end)} of ${grouped(rows.length)}`;
  // A disabled button would drop the keyboard's focus.
  const turn = (to, isAtEnd) => ({
    ariaDisabled: String(isAtEnd),
    onclick: () => isAtEnd || update({ page: to }),
  });
  Object.assign(find("#previous"), turn(page - 1, !start));
  Object.assign(find("#next"), turn(page + 1, end === rows.length));
}

drawn(drawTable);
