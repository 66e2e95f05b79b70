// The selection as a CSV file, written as tables/writing.py writes one.

const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@])/;
const PLAIN_NUMBER = /^[-+]\d+\.?\d*$/;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function csvText(text) {
  const guarded = FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  return `"${guarded.replaceAll('"', '""')}"`;
}

function csvCell({ labels, values }, row) {
  if (Number.isNaN(values[row])) return "";
  return labels ? csvText(labels[values[row]]) : String(values[row]);
}

/** A last header, under which nothing stands, from which analysis/scoring/downloads.py ranks the file. */
function statementHeader(standing) {
  const { method, weights, worth } = state.preferences;
  const ends = endsOf(view.decision, state.preferences);
  const criteria = PAGE.criteria.map(({ key, typedUnit, maximize }, index) => ({
    column: PAGE.columns[index].header,
    name: key,
    unit: typedUnit,
    direction: maximize ? "maximize" : "minimize",
    // A selection has a range of its own, so the page's is stated.
    ...(worth
      ? { worth: worth[index] }
      : { weight: weights[index], scale: ends[index][0] === ends[index][1] ? null : ends[index] }),
  }));
  return `ranked by ${JSON.stringify({ method, criteria, standing })}`;
}

function selectionAsCsv() {
  const status = {
    name: "status",
    labels: ["ok", "ok", "infeasible", "failed"],
    values: view.decision.states,
  };
  const own = withRole("case", "criterion", "input", "other");
  const columns = [
    ...withRole("name", "rank", "score"),
    ...own,
    ...(PAGE.isRun ? [status, ...withRole("reason")] : []),
  ];
  // The source may have a score or a rank of its own.
  const headerOf = ({ header, name }) =>
    header ?? (own.some((each) => each.header === name) ? `overall_${name}` : name);
  const headers = columns.map(headerOf);
  const lines = [
    [...headers, statementHeader(headers.slice(0, 3))].map(csvText),
    ...sortedSelection().map((row) => [...columns.map((column) => csvCell(column, row)), ""]),
  ];
  const text = lines.map((cells) => `${cells.join(",")}\n`).join("");
  // Excel needs the mark to read ° or µ.
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

find("#download").onclick = () => {
  const href = URL.createObjectURL(new Blob([selectionAsCsv()], { type: "text/csv" }));
  const names = [find("h1").textContent, DECISIONS.length > 1 && view.decision.name, "selection.csv"];
  element("a", { href, download: names.filter(Boolean).join("-") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};
