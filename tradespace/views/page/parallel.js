// Parallel coordinates with brushing. Plotly's own need WebGL, which remote desktops often lack.

const MOST_AXES = 24;
const NARROWEST_AXIS = 68;
/** For the coloured lines, and again for the muted ones. */
const MOST_LINES = 600;
/** A press that moves fewer pixels than this is a click. */
const CLICK_PIXELS = 4;
let axes = [];

/** The searched inputs and the criteria, and whatever the scatter plot shows. */
function parallelColumns() {
  const columns = [...withRole("input").slice(0, MOST_AXES / 2), ...withRole("criterion")].slice(
    0,
    MOST_AXES,
  );
  const plotted = [view.columns[state.x], view.columns[state.y]].filter(({ id }) => id !== NAME);
  return [...new Set([...columns, ...plotted])];
}

function drawAxes() {
  axes = parallelColumns().map((column) => {
    const scale = scaleOver(column, valuesAt(column, view.shown), 0.03);
    const band = element("div", { className: "brush" });
    const track = element("div", { className: "track" }, band);
    const axis = { column, scale, band, track };
    track.onpointerdown = (event) => startBrushing(axis, event);
    return axis;
  });
  const drawn = axes.map(({ column, scale, track }) => {
    const ticks = scale
      .ticks(5)
      .map(({ value, text }) =>
        element("span", { className: "tick", style: { bottom: `${100 * scale.at(value)}%` } }, text),
      );
    const words = shortened(column.name, 28)
      .split(/(?<=_)|(?=\[)/)
      .map((word) => [word, element("wbr")]);
    const heading = element("h3", { title: column.name }, words, element("small", {}, column.unit));
    return element("div", { className: "axis" }, heading, track, ticks);
  });
  fill(find("#axes"), drawn);
  find("#parallel").hidden = axes.length < 2;
  find("#parallel").style.minWidth = `${axes.length * NARROWEST_AXIS}px`;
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

/** A drag brushes. A click clears the brush or, where there is none, chooses the label under it. */
function startBrushing({ column, scale, track }, press) {
  const box = track.getBoundingClientRect();
  const valueAt = ({ clientY }) => scale.valueAt(withinAxis((box.bottom - clientY) / box.height));
  let hasMoved = false;
  track.setPointerCapture(press.pointerId);
  track.onpointermove = (event) => {
    hasMoved ||= Math.abs(event.clientY - press.clientY) >= CLICK_PIXELS;
    if (hasMoved) brush([column.id, [valueAt(press), valueAt(event)]]);
  };
  track.onpointerup = track.onpointercancel = () => {
    track.onpointermove = track.onpointerup = track.onpointercancel = null;
    if (hasMoved) return;
    const code = Math.round(valueAt(press));
    brush([column.id, column.labels && !state.brushes.has(column.id) ? [code - 0.4, code + 0.4] : null]);
  };
}

function drawLines() {
  const canvas = find("#parallel canvas");
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  const stroke = (rows, strokeStyle, lineWidth, globalAlpha) => {
    Object.assign(pen, { strokeStyle, lineWidth, globalAlpha });
    for (const row of rows) {
      pen.beginPath();
      let isJoined = false;
      axes.forEach(({ column, scale }, index) => {
        const place = scale.at(column.values[row]);
        pen[isJoined ? "lineTo" : "moveTo"](((index + 0.5) * width) / axes.length, (1 - place) * height);
        isJoined = Number.isFinite(place);
      });
      pen.stroke();
    }
  };
  const groups = layers(colouring());
  let drawn = 0;
  for (const { rows, colour, isBehind } of groups) {
    const alike = sum(groups.filter((each) => each.isBehind === isBehind).map((each) => each.rows.length));
    const every = Math.ceil(alike / MOST_LINES);
    const sample = rows.filter((_, place) => place % every === 0);
    const opacity = Math.min(0.9, (isBehind ? 4.5 : 7) / Math.sqrt(alike / every));
    stroke(sample, colour, view.shown.length <= FEW ? 2.5 : 1, colour === UNSELECTED ? 0.5 : opacity);
    drawn += sample.length;
  }
  for (const row of new Set([...state.picks, ...(view.shown.length > FEW ? [view.winner] : [])])) {
    stroke([row], "white", 4.5, 0.9);
    stroke([row], INK, row === view.winner ? 2.5 : 1.3, 1);
  }
  const note = `${grouped(drawn)} of the lines are drawn; selecting takes all into account.`;
  find("#parallel-note").textContent = drawn < view.shown.length ? note : "";
}

whenChanged(drawAxes, ["decision", "weights", "method", "shown", "x", "y", "logs"]);
whenChanged(drawBrushes);
whenChanged(afterPause(drawLines), CHART_KEYS);
