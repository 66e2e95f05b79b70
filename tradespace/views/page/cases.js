// The winner of every case or decision, and the choice of the one that the rest of the page shows.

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
      onclick: () => isOpen || openDecision(index),
    };
    return element(
      "tr",
      properties,
      element("td", {}, choice, " ", decision.name),
      leaderCells(index, columns),
    );
  });
  const head = [titles.map((title) => element("th", {}, title)), headings];
  refill(find("#decisions table"), tableParts(head, rows));
  const isAdvised = PAGE.isRun && !view.isReweighted && !PAGE.isOverridden;
  find("#decisions h2").textContent =
    `The ${isAdvised ? "recommended design" : "winner"} of each ${PAGE.isRun ? "case" : "decision"}` +
    (view.isReweighted ? ", under your preferences" : "");
}

function leaderCells(index, columns) {
  const [decision, winner, { scores, ranks, order }] = [
    DECISIONS[index],
    winnerOf(index),
    view.rankings[index],
  ];
  if (winner === null) {
    const absence = order.length ? "no winner is named" : "nothing feasible";
    return element("td", { className: "soft", colSpan: columns.length || 4 }, absence);
  }
  if (PAGE.isRun)
    return columns.map(({ id }) => printedCell(decision.columns[id], winner, printedOf(decision, winner)));
  const tie = ranks[order[1]] === 1 ? " (tied)" : "";
  const texts = [order[0], order[1]].flatMap((row) =>
    row === undefined ? ["", ""] : [decision.names[row] + tie, valueText(view.columns[SCORE], scores[row])],
  );
  return texts.map((text, place) => element("td", { className: place ? "" : "best" }, text));
}

if (DECISIONS.length > 1) drawn(drawDecisions);
