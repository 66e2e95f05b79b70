// Whose design `explain` priced and tried. Its findings are folded away once another design comes first.

let explainsAnother = false;

function drawExplained() {
  const isOutvoted = ({ names, studysWinner }, index) =>
    (names[winnerOf(index)] ?? studysWinner) !== studysWinner;
  const [isAnother, isSingle] = [DECISIONS.some(isOutvoted), DECISIONS.length === 1];
  const subject = (isSingle && view.decision.studysWinner) || "each case's design";
  const why = PAGE.studyNamesWinner
    ? "which comes first under the study's own preferences"
    : "which has the best score, although the study names no winner";
  const warning = isSingle
    ? `They are not about ${view.decision.names[view.winner]}.`
    : "Here others come first.";
  Object.assign(find("#of-winner summary"), {
    className: isAnother ? "notice" : "",
    textContent: `Findings on ${subject}, ${why}. ${isAnother ? warning : ""}`,
  });
  // In between, the reader may open or close it.
  if (isAnother !== explainsAnother) find("#of-winner").open = !isAnother;
  explainsAnother = isAnother;
}

if (find("#explained")) drawn(drawExplained);
