// Parallel coordinates with brushing. Plotly's own need WebGL, which remote desktops often lack.

const MOST_AXES = 24;
const NARROWEST_AXIS = 68;
/** For the coloured lines, and again for the muted ones. */
const MOST_LINES = 600;
/** A press that moves fewer pixels than this is a click. */
const CLICK_PIXELS = 4;
const LEAD_PIXELS = 5;
let axes = [];
let axesInRow;

/** The searched inputs and the criteria, and whatever the scatter plot shows. */
function parallelColumns() {
  const columns = [...withRole("input").slice(0, MOST_AXES / 2), ...withRole("criterion")].slice(
    0,
    MOST_AXES,
  );
  const plotted = [view.columns[state.x], view.columns[state.y]].filter(({ id }) => id !== NAME);
  return [...new Set([...columns, ...plotted])];
}

/** The axes go on in further rows where the page is too narrow for them. */
function drawAxes() {
  const columns = parallelColumns();
  find("#parallel").hidden = columns.length < 2;
  const rows = Math.ceil(
    columns.length / Math.max(2, Math.floor(find("#axes").clientWidth / NARROWEST_AXIS)),
  );
  axesInRow = Math.ceil(columns.length / rows);
  find("#axes").style.gridTemplateColumns = `repeat(${axesInRow}, 1fr)`;
  // An axis stays in the page, since it may be holding the pointer.
  if (String(columns.map(({ id }) => id)) !== String(axes.map(({ column }) => column.id))) {
    axes = columns.map(newAxis);
    fill(
      find("#axes"),
      axes.map(({ box }) => box),
    );
  }
  axes.forEach((axis, index) => {
    axis.column = columns[index];
    axis.scale = scaleOver(axis.column, valuesAt(axis.column, view.shown), 0.03);
    const tick = ({ value, text }) =>
      element("span", { className: "tick", style: { bottom: `${100 * axis.scale.at(value)}%` } }, text);
    fill(axis.ticks, axis.scale.ticks(5).map(tick));
  });
}

function newAxis(column) {
  const band = element("div", { className: "brush" });
  const track = element("div", { className: "track" }, band);
  const ticks = element("div");
  const words = breakable(shortened(column.name, 28));
  const heading = element("h3", { title: column.name }, words, element("small", {}, column.unit));
  const axis = {
    column,
    scale: null,
    band,
    track,
    ticks,
    box: element("div", { className: "axis" }, heading, track, ticks),
  };
  track.onpointerdown = (event) => startBrushing(axis, event);
  return axis;
}

const withinAxis = (place) => Math.min(Math.max(place, 0), 1);

function drawBrushes() {
  for (const { column, scale, band } of axes) {
    const ends = state.brushes.get(column.id);
    band.hidden = !ends;
    if (!ends) continue;
    const [low, high] = ends.map((end) => withinAxis(scale.at(end) || 0));
    Object.assign(band.style, { bottom: `${100 * low}%`, top: `${100 * (1 - high)}%` });
  }
}

/** A drag brushes, but for a finger's, which scrolls. A click clears the brush, or else chooses a label. */
function startBrushing({ column, scale, track }, press) {
  const box = track.getBoundingClientRect();
  const valueAt = ({ clientY }) => scale.valueAt(withinAxis((box.bottom - clientY) / box.height));
  let hasMoved = false;
  track.setPointerCapture(press.pointerId);
  track.onpointermove = (event) => {
    hasMoved ||= Math.abs(event.clientY - press.clientY) >= CLICK_PIXELS;
    const ends = [valueAt(press), valueAt(event)];
    if (hasMoved && event.pointerType !== "touch") brush([column.id, ends]);
  };
  track.onpointerup = track.onpointercancel = ({ type }) => {
    track.onpointermove = track.onpointerup = track.onpointercancel = null;
    if (hasMoved || type === "pointercancel") return;
    const chooses = column.labels && !state.brushes.has(column.id);
    brush([column.id, chooses ? aroundLabel(Math.round(valueAt(press))) : null]);
  };
}

function drawLines() {
  const canvas = find("#parallel canvas");
  const frame = canvas.getBoundingClientRect();
  const tracks = axes.map(({ track }) => track.getBoundingClientRect());
  // Enough for paper, on any screen.
  const density = Math.max(devicePixelRatio, 2);
  Object.assign(canvas, { width: frame.width * density, height: frame.height * density });
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.translate(-frame.left, -frame.top);
  pen.lineJoin = "round";
  const stroke = (rows, strokeStyle, lineWidth, globalAlpha) => {
    Object.assign(pen, { strokeStyle, lineWidth, globalAlpha });
    for (const row of rows) {
      pen.beginPath();
      let isJoined = false;
      axes.forEach(({ column, scale }, index) => {
        const place = scale.at(column.values[row]);
        const { left, width, bottom, height } = tracks[index];
        const [x, y] = [left + width / 2, bottom - place * height];
        // A line starts a little early, so that a value between two empty ones shows too.
        if (!isJoined || index % axesInRow === 0) pen.moveTo(x - LEAD_PIXELS, y);
        pen.lineTo(x, y);
        isJoined = Number.isFinite(place);
      });
      pen.stroke();
    }
  };
  const groups = layers(colouring());
  let count = 0;
  for (const { rows, colour, isBehind } of groups) {
    const alike = sum(groups.filter((each) => each.isBehind === isBehind).map((each) => each.rows.length));
    const every = Math.ceil(alike / MOST_LINES);
    const sample = rows.filter((_, place) => place % every === 0);
    const opacity = Math.min(0.9, (isBehind ? 4.5 : 7) / Math.sqrt(alike / every));
    stroke(sample, colour, view.shown.length <= FEW ? 2.5 : 1, colour === UNSELECTED ? 0.5 : opacity);
    count += sample.length;
  }
  for (const row of new Set([...state.picks, ...(view.shown.length > FEW ? [view.winner] : [])])) {
    stroke([row], "white", 4.5, 0.9);
    stroke([row], INK, row === view.winner ? 2.5 : 1.3, 1);
  }
  const note = `${grouped(count)} of the lines are drawn; selecting takes all into account.`;
  find("#parallel-note").textContent = count < view.shown.length ? note : "";
}

drawn(drawAxes);
drawn(drawBrushes);
drawnAfterPause(drawLines);
