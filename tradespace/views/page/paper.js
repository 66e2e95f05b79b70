// Printing: the page is drawn again at the width of a sheet, with nothing folded and nothing left to scroll.

let isOnPaper = false;
let unfolded = [];

function setPaper(isOn) {
  if (isOn === isOnPaper) return;
  isOnPaper = isOn;
  document.documentElement.classList.toggle("paper", isOn);
  if (isOn) unfolded = [...document.querySelectorAll("details:not([open])")];
  for (const details of unfolded) details.open = isOn;
  drawAll();
  drawCharts();
}

/** A table that is wider than the sheet goes on below itself, and each band repeats the columns that name a row. */
function drawBands() {
  for (const band of document.querySelectorAll(".band")) band.remove();
  for (const frame of document.querySelectorAll(".scrolls")) {
    frame.classList.remove("banded");
    const table = frame.querySelector("table");
    if (!isOnPaper || table.offsetWidth <= frame.clientWidth) continue;
    frame.append(
      ...bandsOf(table, frame.clientWidth).map((columns, place) => copyWith(table, columns, !place)),
    );
    frame.classList.add("banded");
  }
}

function bandsOf(table, room) {
  table.style.width = "max-content";
  const widths = [...table.rows[0].cells].map((each) => each.offsetWidth);
  table.style.width = "";
  const [naming, together] = [
    upTo(Number(table.dataset.naming ?? 1)),
    upTo(Number(table.dataset.together ?? 1)),
  ];
  const bands = [];
  for (let first = naming.length; first < widths.length; first += together.length) {
    const columns = together.map((offset) => first + offset);
    const fits = bands.length && sum([...bands.at(-1), ...columns].map((each) => widths[each])) <= room;
    if (fits) bands.at(-1).push(...columns);
    else bands.push([...naming, ...columns]);
  }
  return bands;
}

/** A row with a sentence across its columns stands in the first band alone. */
function copyWith(table, columns, isFirst) {
  const copy = Object.assign(table.cloneNode(true), { id: "", className: `${table.className} band` });
  for (const input of copy.querySelectorAll("input")) input.remove();
  for (const row of Array.from(copy.rows)) {
    const cells = [...row.cells];
    const sentence = cells.find((each) => each.colSpan > 1);
    if (!sentence)
      fill(
        row,
        columns.map((column) => cells[column]),
      );
    else if (isFirst) sentence.colSpan = columns.length - sentence.cellIndex;
    else row.remove();
  }
  return copy;
}

addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
matchMedia("print").addEventListener("change", ({ matches }) => setPaper(matches));
drawn(drawBands);
