// What is shown and what is selected: a switch for each kind of design, and a chip for each brush.

const MOST_LABELS_IN_CHIP = 6;
/** The ends of a brush that holds one label. */
const aroundLabel = (code) => [code - 0.4, code + 0.4];

function drawStates() {
  const counts = STATE_NAMES.map((_, kind) => view.decision.states.filter((each) => each === kind).length);
  const switches = STATE_NAMES.map((name, kind) => {
    const onchange = () => update({ shown: toggled(state.shown, kind), page: 0 });
    const box = element("input", { type: "checkbox", checked: state.shown.has(kind), onchange });
    return (
      counts[kind] > 0 && element("label", { className: "chip" }, box, ` ${grouped(counts[kind])} ${name}`)
    );
  });
  refill(find("#states"), switches);
  find("#explore").hidden = find("#compare").hidden = !view.decision.rows.length;
}

function brushText(column, [low, high]) {
  if (column.labels) {
    const labels = column.labels.filter((_, code) => code >= low && code <= high);
    return labels.length > MOST_LABELS_IN_CHIP
      ? `${grouped(labels.length)} of them`
      : labels.join(", ") || "none";
  }
  const [from, to] = [low, high].map((end) => Number.isFinite(end) && formatNumber(end, 6));
  return withUnit(column, from && to ? `${from} to ${to}` : from ? `at least ${from}` : `at most ${to}`);
}

function drawFilters() {
  const chips = [...state.brushes].map(([id, ends]) => {
    const text = `${view.columns[id].name}: ${brushText(view.columns[id], ends)}`;
    const properties = {
      className: "chip",
      ariaLabel: `Remove the filter ${text}`,
      onclick: () => {
        brush([id, null]);
        if (!state.brushes.size) find("#filter button").focus({ preventScroll: true });
      },
    };
    return element("button", properties, text, element("span", { className: "hint" }, " ×"));
  });
  refill(find("#filters"), chips);
  say("#selected", `${grouped(view.selected.length)} of ${grouped(view.shown.length)} selected`);
}

/** The form does for a keyboard or a finger what a drag does for a mouse. */
const formColumn = () => view.columns[find("#filter-column").value];

function drawFilterForm() {
  if (find("#filter-column").options.length) return;
  const option = (column) => element("option", { value: column.id }, shortened(titleOf(column), 60));
  fill(find("#filter-column"), withRole(...PLOTTED_ROLES).map(option));
  askForEnds();
}

function askForEnds() {
  const { labels } = formColumn();
  find("#filter").classList.toggle("of-labels", Boolean(labels));
  fill(
    find("#filter-label"),
    labels?.map((label, value) => element("option", { value }, shortened(label, 60))),
  );
  find("#filter-low").value = find("#filter-high").value = "";
}

find("#filter-column").onchange = askForEnds;
find("#filter").onsubmit = (event) => {
  event.preventDefault();
  const { id, labels } = formColumn();
  const [low, high] = [find("#filter-low").value, find("#filter-high").value];
  const ends = (low || high) && [Number(low || -Infinity), Number(high || Infinity)];
  brush([id, labels ? aroundLabel(Number(find("#filter-label").value)) : ends]);
};
drawn(drawStates);
drawn(drawFilters);
drawn(drawFilterForm);
