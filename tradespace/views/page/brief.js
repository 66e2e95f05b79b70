// The sections of the brief. Python words them for the recommended design, and these do so for any other.
// Tests hold them to analysis/recommendation/margins.py and descriptions.py.

/** The sections that hold under any preferences that pick the same design. */
const ABOUT_THE_DESIGN = ["design", "margins", "trust"];

/** On paper, a baseline's figure and the gain against it stay together, beside the design's own. */
const BASELINE_COLUMNS = { naming: 2, together: 2 };

/** By their ids, each with a heading, the cells of a table, and notes. */
function briefSections() {
  const { decision, winner, isReweighted } = view;
  const { own, another } = decision.brief;
  if (!isReweighted || !decision.ranked) return own;
  if (winner === decision.recommended)
    return Object.fromEntries(Object.entries(own).filter(([id]) => ABOUT_THE_DESIGN.includes(id)));
  return {
    design: { heading: "", notes: [], ...another.design, cells: againstBaselines(winner) },
    margins: marginsOf(winner),
    trust: another.trust,
  };
}

/** A difference that cannot be taken for a share. */
function amountText({ amountUnit, isPercentage }, amount, digits) {
  const number = formatNumber(amount < 1 ? toDigits(amount, digits) : amount, digits);
  return `${number} ${isPercentage ? `percentage point${number === "1" ? "" : "s"}` : amountUnit}`.trim();
}

function againstBaselines(row) {
  const criteria = withRole("criterion");
  const baselines = view.decision.references.filter(
    ({ kind, hasFailed }) => kind === "baseline" && !hasFailed,
  );
  const line = (column) => [
    column.name,
    withUnit(column, cellText(column, row)),
    ...baselines.flatMap(({ values }) => [
      withUnit(column, formatNumber(values[column.id] ?? NaN)),
      changeText(column, column.values[row], values[column.id] ?? NaN),
    ]),
  ];
  const header = ["objective", view.decision.names[row]];
  header.push(...baselines.flatMap(({ name }) => [`baseline '${name}'`, "against it"]));
  return baselines.length ? [header, ...criteria.map(line)] : [];
}

function changeText(column, value, reference) {
  const { maximize } = PAGE.criteria[column.id];
  const gap = Math.abs(value - reference);
  if (Number.isNaN(gap)) return "";
  if (gap <= PAGE.constants.roundOff * Math.abs(reference)) return "the same";
  const hasShare = reference && value < 0 === reference < 0 && column.hasTrueZero && !column.isPercentage;
  const share = hasShare ? ` (${formatNumber((100 * gap) / Math.abs(reference), 3)} %)` : "";
  return `${value > reference === maximize ? "gains" : "gives up"} ${amountText(column, gap, 3)}${share}`;
}

function marginsOf(row) {
  const { held, more } = view.decision.limits;
  const rows = held.map((bound) => marginCells(bound, row)).filter(Boolean);
  return {
    heading: "Limits",
    cells: rows.length ? [["limit", "value", "margin", ""], ...rows] : [],
    notes: more ? [`This page lacks ${grouped(more)} more; \`tradespace score\` gives them.`] : [],
  };
}

function marginCells(bound, row) {
  bound.arrays ??= Object.entries(bound.numbers).map(([key, text]) => [key, unpacked(text)]);
  const { value, limit, room, binds, place } = Object.fromEntries(
    bound.arrays.map(([key, values]) => [key, values[row] ?? values[0]]),
  );
  if (Number.isNaN(room)) return null;
  const against = bound.isAgainstColumn ? ` against ${withUnit(bound, formatNumber(limit))}` : "";
  const share = limit && bound.hasTrueZero ? ` (${formatNumber((100 * room) / Math.abs(limit), 2)} %)` : "";
  return [
    bound.label,
    bound.isChance
      ? `met in ${formatNumber(100 * value)} %`
      : withUnit(bound, formatNumber(value)) + against + bound.places[place],
    bound.isEquality
      ? ""
      : room
        ? amountText(bound, room, binds && !bound.hasReserve ? 2 : 4) + share
        : "none",
    binds ? `binds${bound.hasReserve ? " at its reserve" : ""}` : "",
  ];
}

function briefSection([id, section]) {
  if (!section?.cells.length && !section?.notes.length) return null;
  const [header, ...rows] = section.cells;
  const cellOf = (text, place) => {
    const className = /^binds($| at| before)/.test(text) ? "best" : "";
    return element(
      "td",
      { className, dataset: place && header[place] ? { heading: header[place] } : {} },
      text,
    );
  };
  const body = rows.map((texts) => element("tr", {}, texts.map(cellOf)));
  const head = header?.map((text) => element("th", {}, text));
  const table =
    head &&
    element(
      "table",
      { id, className: "stacks", dataset: id === "design" ? BASELINE_COLUMNS : {} },
      tableParts(head, body),
    );
  return element(
    "div",
    { className: "brief" },
    section.heading !== "" && element("h3", {}, section.heading),
    table && element("div", { className: "scrolls" }, table),
    paragraphs(section.notes, view.decision.ranked || id !== "design" ? "" : "notice"),
  );
}
