// The command that gives the ranking on screen.

/** Double quotes mean the same in cmd.exe, PowerShell and POSIX shells, but for a few signs. */
function quoted(text) {
  if (/^[\w+=:./-]+$/.test(text)) return text;
  if (!/["$`\\!]|%\w+%/.test(text)) return `"${text}"`;
  if (!navigator.userAgent.includes("Windows")) return `'${text.replaceAll("'", "'\\''")}'`;
  // In cmd.exe a quote is doubled, and so is each backslash before one. ^ keeps %NAME% from expanding.
  return `"${text.replace(/(\\*)("|$)/g, "$1$1$2$2").replaceAll("%", '"^%"')}"`;
}

/** In pieces that a line should not break. */
function commandPieces() {
  const { isShell, start } = PAGE.command;
  const { weights, worth, scales, method } = state.preferences;
  const typed = (index, number) => `${number} ${PAGE.criteria[index].typedUnit}`.trim();
  // The source may have a scale that the reader has cleared, or that its worth hid.
  const cleared = (index) => (OWN.scales[index] || OWN.worth) && "none";
  const scaleText = (ends, index) =>
    method !== "raw_sum" && (ends?.map((end) => typed(index, end)).join("..") ?? cleared(index));
  // Any preference would make the command name a winner.
  const isBare = !HAS_WEIGHTS || !(PAGE.studyNamesWinner || PAGE.isOverridden || view.isReweighted);
  const given = worth
    ? [["worth", "worth", worth.map((amount, index) => typed(index, amount))]]
    : [
        ["weight", "weights", weights],
        ["scale", "scales", scales.map(scaleText)],
      ];
  const pairs = (values) =>
    values
      .map((value, index) => [PAGE.criteria[index].key, value])
      .filter(([, value]) => value || value === 0);
  if (!isShell) {
    const keywords = given
      .filter(([, , values]) => pairs(values).length)
      .map(([, keyword, values]) => `${keyword}=${JSON.stringify(Object.fromEntries(pairs(values)))},`);
    return [...start, ...(isBare ? [] : keywords), `method='${method}')`];
  }
  const words = [start[0], ...start.slice(1).map(quoted)];
  if (isBare) return words;
  const flags = given.flatMap(([flag, , values]) =>
    pairs(values).map(([key, value]) => `--${flag} ${quoted(`${key}=${value}`)}`),
  );
  return [...words, ...flags, ...(worth ? [] : [`--method ${method}`])];
}

function drawCommand() {
  fill(
    find("#command"),
    commandPieces().map((piece, index) => [index > 0 && " ", element("span", {}, piece)]),
  );
  find("#copy-command").textContent = "Copy";
}

find("#copy-command").onclick = async () => {
  try {
    await navigator.clipboard.writeText(commandPieces().join(" "));
    find("#copy-command").textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(find("#command"));
  }
};
find("#command-place").textContent = PAGE.command.where;
drawn(drawCommand);
