// The design that comes first, and how firm it is.

const MOST_FIGURES = 16;

/** The recommended design has the figures of its rounded form, under any preferences that pick it. */
const printedOf = (decision, row) => row === decision.recommended && decision.printed;

function standing() {
  const where = DECISIONS.length > 1 ? ` for ${view.decision.name}` : "";
  if (!view.decision.ranked || view.winner === null) return `Nothing to recommend${where}`;
  if (view.isReweighted) return `First${where} under your preferences`;
  return PAGE.isOverridden
    ? `First${where} under the preferences given for this page`
    : `Recommended${where}`;
}

function drawVerdict() {
  const { decision, winner } = view;
  const columns = withRole("criterion", "input").filter(
    (column) => winner !== null && cellText(column, winner),
  );
  const printed = printedOf(decision, winner);
  const risk = PAGE.isRun && winner !== null && PAGE.risks[decision.names[winner]];
  const link = (href, text) => [" ", element("a", { href }, text)];
  // A design's number says nothing about it, so it is small print.
  const name =
    winner !== null && element(PAGE.isRun ? "span" : "h2", { id: "winner" }, decision.names[winner]);
  const kicker = standing();
  find("#verdict").className = decision.ranked ? "" : "unmet";
  refill(
    find("#verdict"),
    element(
      PAGE.isRun ? "h2" : "p",
      { className: "kicker" },
      kicker,
      PAGE.isRun && name && [decision.ranked ? ": " : "; the nearest is ", name],
    ),
    !PAGE.isRun && name,
    paragraphs([decision.descriptions[winner], otherChoice()].filter(Boolean), "soft"),
    element(
      "dl",
      { className: "figures" },
      columns.slice(0, printed ? undefined : MOST_FIGURES).map((column) => figure(column, winner, printed)),
    ),
    Boolean(risk) && element("p", { id: "risk", className: "notice" }, risk, link("#uncertainty", "Details")),
    element("p", { className: "sentence" }, firmness()),
    Object.entries(briefSections()).map(briefSection),
    decision.excluded.length > 0 &&
      element(
        "p",
        { className: "soft" },
        `Excluded: ${decision.excluded.join(", ")}.`,
        link("#scorecard", "Why"),
      ),
  );
  say("#announcer", winner === null ? kicker : `${kicker}: ${decision.names[winner]}`);
}

/** What the study, or else the page's author, chose instead. */
function otherChoice() {
  const { names, recommended, studysWinner } = view.decision;
  const [whose, name] =
    PAGE.isOverridden && PAGE.studyNamesWinner
      ? ["the study's own preferences", studysWinner]
      : [OWN_IN_WORDS, names[recommended]];
  return name && name !== names[view.winner] && `Under ${whose}, ${name} comes first instead.`;
}

function printedCell(column, row, printed) {
  const made = cell(column, row);
  return printed && printed[column.id] ? fill(made, printed[column.id]) : made;
}

function figure(column, row, printed) {
  const [low, high] = column.role === "input" ? column.ends : [];
  const isAt = (end) =>
    Math.abs(column.values[row] - end) <= 1e-4 * Math.min(high - low, Math.abs(end) || Infinity);
  const edge = isAt(low) ? "bottom of its range" : isAt(high) && "top of its range";
  const value = element(
    "dd",
    {},
    withUnit(column, (printed && printed[column.id]) || cellText(column, row)),
    edge && element("small", {}, edge),
  );
  return element("div", { className: column.role }, element("dt", {}, column.name), value);
}

/** Python's sentence holds for the page's own preferences. Under others, the page says what it can see. */
function firmness() {
  const { decision, order, winner } = view;
  if (decision.sentence && (!view.isReweighted || !decision.ranked)) return decision.sentence;
  if (winner === null) return "This study shows a trade and names no winner.";
  const [scores, ranks] = [view.columns[SCORE], view.columns[RANK].values];
  const tied = order.filter((row) => ranks[row] === 1).length - 1;
  const rival = decision.ranked > 1 && (tied || !PAGE.isNameless) ? decision.names[order[1]] : null;
  const lead = tied
    ? `, in a tie with ${tied > 1 ? `${grouped(tied)} others` : rival}`
    : rival === null
      ? ""
      : `; ${rival} is next with ${cellText(scores, order[1])}`;
  const subject = PAGE.isNameless ? "This design" : decision.names[winner];
  return `${subject} scores ${cellText(scores, winner)}${lead}. Run the command to see what would overturn it.`;
}

drawn(drawVerdict);
