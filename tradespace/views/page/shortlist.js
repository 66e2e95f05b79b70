// The lettered options, and what would overturn the recommendation. They hold for the page's own preferences.

/** The first option and those with the best scores. The rest are folded, unless there is only one more. */
const CONTENDERS = 3;

function contenders(options) {
  if (options.length <= CONTENDERS + 1) return options;
  const rankOf = ({ row }) => view.columns[RANK].values[row] || Number.MAX_VALUE;
  const best = options.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, CONTENDERS);
  return options.filter((option) => best.includes(option));
}

/** The figures, and below them the sentences, which then have the table's whole width. */
function optionRows({ row, letter, description, why, trade, wins }, criteria) {
  const { box, properties } = pickable(row);
  const [name, reason] = [element("strong", {}, description), element("span", { className: "why" }, why)];
  const figures = criteria.map((column) => printedCell(column, row, printedOf(view.decision, row)));
  figures.forEach((figure, id) => (figure.dataset.heading = titleOf(criteria[id])));
  const heading = element(
    "th",
    { scope: "row" },
    box,
    " ",
    PAGE.isNameless ? element("b", {}, letter) : name,
    " ",
    reason,
  );
  const sentences = [PAGE.isNameless && [name, ". "], `${trade} ${wins}`.trim()];
  return element(
    "tbody",
    properties,
    element("tr", {}, heading, figures),
    element("tr", {}, element("td", { className: "soft", colSpan: criteria.length + 1 }, sentences)),
  );
}

function drawShortlist() {
  const { flips, basis } = view.decision;
  const { options } = view;
  const criteria = withRole("criterion").slice(0, 6);
  find("#shortlist").hidden = view.decision.options.length < 2;
  find("#own-options").hidden = view.isReweighted;
  find("#shortlist-note").textContent = view.isReweighted
    ? `The shortlist belongs to ${OWN_IN_WORDS}. Reset brings it back, and the command gives one for yours.`
    : "";
  const leaders = contenders(options);
  const folded = options.length - leaders.length;
  const listed = state.showsEveryOption || isOnPaper ? options : leaders;
  const headings = criteria.map((column) => element("th", { className: "number" }, headingOf(column)));
  refill(
    find("#shortlist table"),
    element("thead", {}, element("tr", {}, element("th", {}, "option"), headings)),
    listed.map((option) => optionRows(option, criteria)),
  );
  Object.assign(find("#more-options"), {
    hidden: !folded,
    ariaExpanded: String(state.showsEveryOption),
    textContent: state.showsEveryOption ? "Show the contenders only" : `Show the other ${folded} options`,
  });
  const grounds = view.isReweighted ? [] : [...basis, ...flips];
  find("#grounds").hidden = !grounds.length;
  fill(find("#grounds div"), paragraphs(grounds));
}

find("#more-options").onclick = () => update({ showsEveryOption: !state.showsEveryOption });
drawn(drawShortlist);
