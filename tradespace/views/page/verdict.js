// The recommended design and how firm it is, and the winner of every decision.

const MOST_FIGURES = 16;
/** The sections of the brief that hold under any preferences that pick the same design. */
const ABOUT_THE_DESIGN = ["design", "margins", "trust"];

const paragraphs = (texts, className) => texts.map((text) => element("p", { className }, text));

function drawVerdict() {
  const { decision, winner, isReweighted } = view;
  const columns = withRole("criterion", "input").filter(
    (column) => winner !== null && cellText(column, winner),
  );
  const kind =
    !decision.ranked || winner === null
      ? "Nothing to recommend"
      : isReweighted
        ? "First under your preferences"
        : "Recommended";
  const risk = PAGE.isRun && winner !== null && PAGE.risks[decision.names[winner]];
  const isOwnWinner =
    winner === (decision.options[0]?.row ?? winner) &&
    (!isReweighted || decision.options.length > 0 || !decision.ranked);
  const printed = isOwnWinner && decision.printed;
  // On a tablet the sliders are below, and must not jump when the text gets shorter.
  find("#verdict").style.minHeight = isReweighted ? `${find("#verdict").offsetHeight}px` : "";
  find("#verdict").className = decision.ranked ? "" : "unmet";
  // A design's number says nothing about it, so it is small print.
  const name =
    winner !== null && element(PAGE.isRun ? "span" : "h2", { id: "winner" }, decision.names[winner]);
  const kicker = DECISIONS.length > 1 ? `${kind} for ${decision.name}` : kind;
  fill(
    find("#verdict"),
    element("p", { className: "kicker" }, kicker, PAGE.isRun && name && [": ", name]),
    !PAGE.isRun && name,
    element(
      "dl",
      { className: "figures" },
      columns.slice(0, printed ? undefined : MOST_FIGURES).map((column) => figure(column, winner, printed)),
    ),
    Boolean(risk) &&
      element(
        "p",
        { id: "risk", className: "notice" },
        risk,
        " ",
        element("a", { href: "#uncertainty" }, "Details"),
      ),
    element("p", { className: "sentence" }, firmness()),
    isOwnWinner &&
      decision.brief.filter(({ id }) => !isReweighted || ABOUT_THE_DESIGN.includes(id)).map(briefSection),
    paragraphs(decision.excluded, "soft"),
  );
}

function briefSection({ id, heading, cells: [header, ...rows], notes }) {
  const cells = (tag, texts) =>
    texts.map((text) => element(tag, { className: /^binds($| at| before)/.test(text) ? "best" : "" }, text));
  const body = rows.map((texts) => element("tr", {}, cells("td", texts)));
  const table = header && element("table", { id }, tableParts(cells("th", header), body));
  return element(
    "div",
    { className: "brief" },
    heading !== "" && element("h3", {}, heading),
    table && element("div", { className: "scrolls" }, table),
    paragraphs(notes, view.decision.ranked || id !== "design" ? "" : "notice"),
  );
}

/** The recommended design has the figures of its rounded form, which are `printed`. */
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
  if (decision.sentence && (!view.isReweighted || decision.alternatives < 2)) return decision.sentence;
  if (winner === null) return "This study shows a trade and names no winner.";
  const [scores, ranks] = [view.columns[SCORE], view.columns[RANK].values];
  const tied = order.filter((row) => ranks[row] === 1).length - 1;
  const rival = decision.ranked > 1 && (tied || !PAGE.isNameless) ? decision.names[order[1]] : null;
  const standing = tied
    ? `, in a tie with ${tied > 1 ? `${grouped(tied)} others` : rival}`
    : rival === null
      ? ""
      : `; ${rival} is next with ${cellText(scores, order[1])}`;
  const subject = PAGE.isNameless ? "This design" : decision.names[winner];
  return `${subject} scores ${cellText(scores, winner)}${standing}. Run the command to see what would overturn it.`;
}

function drawDecisions() {
  const columns = PAGE.isRun ? withRole("criterion", "input").slice(0, MOST_FIGURES) : [];
  const headings = columns.map((column) => element("th", {}, headingOf(column)));
  const titles = PAGE.isRun ? ["case"] : ["decision", "winner", "score", "runner-up", "score"];
  const rows = DECISIONS.map((decision, index) => {
    const isOpen = index === state.decision;
    const choice = element("input", {
      type: "radio",
      name: "decision",
      checked: isOpen,
      ariaLabel: decision.name,
    });
    const properties = {
      className: `clickable ${isOpen ? "chosen" : ""}`,
      onclick: () => openDecision(index),
    };
    return element(
      "tr",
      properties,
      element("td", {}, choice, " ", decision.name),
      leaderCells(decision, columns),
    );
  });
  const head = [titles.map((title) => element("th", {}, title)), headings];
  refill(find("#decisions table"), tableParts(head, rows));
}

function leaderCells(decision, columns) {
  const { scores, ranks, order } = ranking(decision, state.preferences);
  const absence = !order.length
    ? "nothing feasible"
    : !PAGE.namesWinner && !view.isReweighted && "no winner is named";
  if (absence) return element("td", { className: "soft", colSpan: columns.length || 4 }, absence);
  const printed = !view.isReweighted && decision.printed;
  if (PAGE.isRun) return columns.map(({ id }) => printedCell(decision.columns[id], order[0], printed));
  const tie = ranks[order[1]] === 1 ? " (tied)" : "";
  const texts = [order[0], order[1]].flatMap((row) =>
    row === undefined ? ["", ""] : [decision.names[row] + tie, valueText(view.columns[SCORE], scores[row])],
  );
  return texts.map((text, place) => element("td", { className: place ? "" : "best" }, text));
}

whenChanged(drawVerdict, ["decision", "preferences"]);
if (DECISIONS.length > 1) whenChanged(drawDecisions, ["decision", "preferences"]);
