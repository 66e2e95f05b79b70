// The lettered options, and what would overturn the recommendation. They hold for the page's own preferences.

function optionRow({ row, letter, description, why, trade, wins }, criteria) {
  const className = `clickable ${state.picks.has(row) ? "chosen" : ""}`;
  return element(
    "tr",
    { className, onclick: () => pick(row) },
    element("th", { scope: "row" }, PAGE.isNameless && letter),
    element("td", {}, element("strong", {}, description), element("small", {}, why)),
    criteria.map((column) => printedCell(column, row, letter === "A" && view.decision.printed)),
    element("td", { className: "soft" }, `${trade} ${wins}`.trim()),
  );
}

function drawShortlist() {
  const { options, flips, basis } = view.decision;
  const criteria = withRole("criterion").slice(0, 6);
  find("#shortlist").hidden = options.length < 2;
  // Dimmed and not removed, so that nothing moves from under the pointer.
  find("#shortlist").className = view.isReweighted ? "outdated" : "";
  find("#shortlist-note").textContent = view.isReweighted
    ? "These hold for the preferences that the page opened with. The command gives them for yours."
    : "Click an option to compare it.";
  const headings = criteria.map((column) => element("th", { className: "number" }, headingOf(column)));
  const body = options.map((option) => optionRow(option, criteria));
  const head = [element("th"), element("th", {}, "option"), headings, element("th")];
  fill(find("#shortlist table"), tableParts(head, body));
  const part = (heading, lines) =>
    lines.length > 0 && [element("h3", {}, heading), lines.map((line) => element("p", {}, line))];
  fill(find("#grounds"), part("What it rests on", basis), part("What would overturn it", flips));
}

whenChanged(drawShortlist, ["decision", "preferences", "picks"]);
