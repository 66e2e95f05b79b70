// The state in the page's address, so that a reload, a link, and Back and Forward restore the view.
// It is JSON, which shows when it has been cut short. Things go by name, since a page may be written again.

const ADDRESS_START = "#view=";
const COLUMN_KEYS = new Map([
  ...PAGE.columns.map(({ header }, id) => [id, header]),
  ...Object.entries({
    score: SCORE,
    rank: RANK,
    name: NAME,
    none: NO_COLUMN,
    status: "status",
    first: "first",
  }).map(([name, id]) => [id, `(${name})`]),
]);

function insist(isSound, value) {
  if (!isSound) throw new RangeError("the address does not fit this page");
  return value;
}

/** Each kind of value says how it is written, and reads it back or throws. */
const plain = (isSound) => ({ write: (value) => value, read: (json) => insist(isSound(json), json) });
const NUMBER = plain(Number.isFinite);
const FLAG = plain((json) => typeof json === "boolean");
const oneOf = (...values) => plain((json) => values.includes(json));
const orNull = ({ write, read }) => ({
  write: (value) => value && write(value),
  read: (json) => (json === null ? null : read(json)),
});
const placeIn = (names) => ({
  write: (place) => names[place],
  read: (json) => insist(names.includes(json), names.indexOf(json)),
});
const setOf = ({ write, read }) => ({
  write: (set) => [...set].map(write),
  read: (json) => new Set(json.map(read)),
});
const mapOf = (key, value) => ({
  write: (map) => Object.fromEntries([...map].map(([id, each]) => [key.write(id), value.write(each)])),
  read: (json) => new Map(Object.entries(json).map(([name, each]) => [key.read(name), value.read(each)])),
});

function columnAmong(ids) {
  const { write, read } = placeIn(ids.map((id) => COLUMN_KEYS.get(id)));
  return { write: (id) => write(ids.indexOf(id)), read: (json) => ids[read(json)] };
}

/** JSON writes an open end as null. */
const RANGE = {
  write: (ends) => ends,
  read(json) {
    const ends = [-Infinity, Infinity].map((open, side) =>
      json[side] === null ? open : NUMBER.read(json[side]),
    );
    return insist(ends[0] <= ends[1] && ends.some(Number.isFinite), ends);
  },
};

const forEachCriterion = ({ read }) => ({
  write: (values) => Object.fromEntries(values.map((value, id) => [COLUMN_KEYS.get(id), value])),
  read: (json) =>
    insist(
      Object.keys(json).length === PAGE.criteria.length,
      PAGE.criteria.map((_, id) => read(json[COLUMN_KEYS.get(id)])),
    ),
});
const AMOUNTS = forEachCriterion(NUMBER);
const SCALES = forEachCriterion(orNull(plain((json) => json.length === 2 && json.every(Number.isFinite))));

const PREFERENCES = {
  write: ({ worth, method, weights, scales }) =>
    worth
      ? { worth: AMOUNTS.write(worth) }
      : { method, weights: AMOUNTS.write(weights), scales: SCALES.write(scales) },
  read({ worth, method, weights, scales }) {
    const found = worth
      ? byWorth(AMOUNTS.read(worth))
      : byWeights(
          oneOf(...Object.keys(PAGE.methods)).read(method),
          AMOUNTS.read(weights),
          SCALES.read(scales),
        );
    return insist(!faultOf(found), found);
  },
};

const CASE = placeIn(DECISIONS.map(({ name }) => name));
const PLOTTED_IDS = [
  ...PAGE.columns.flatMap(({ role }, id) => (PLOTTED_ROLES.includes(role) ? [id] : [])),
  SCORE,
  NAME,
];
const [AXIS, ANY_COLUMN] = [PLOTTED_IDS, [...COLUMN_KEYS.keys()]].map(columnAmong);

/** The keys of the state, but for the case, which says what the others mean. */
const keysIn = (decision) => ({
  preferences: PREFERENCES,
  x: AXIS,
  y: AXIS,
  colour: columnAmong([...PLOTTED_IDS, NO_COLUMN]),
  logs: mapOf(AXIS, FLAG),
  zoom: oneOf("front", "all", "selection"),
  shown: setOf(placeIn(STATE_NAMES)),
  brushes: mapOf(AXIS, RANGE),
  picks: setOf(placeIn(decision.names)),
  sort: orNull({
    write: ({ id, sign }) => [ANY_COLUMN.write(id), sign],
    read: ([name, sign]) => ({ id: ANY_COLUMN.read(name), sign: oneOf(1, -1).read(sign) }),
  }),
  page: plain((json) => Number.isInteger(json) && json >= 0),
  showsEveryOption: FLAG,
  showsEveryColumn: FLAG,
});

/** Only what differs from the first view. */
function addressOf(chosen) {
  const first = firstState(chosen.decision);
  const changed = Object.entries(keysIn(DECISIONS[chosen.decision]))
    .map(([key, { write }]) => [key, write(chosen[key]), write(first[key])])
    .filter(([, own, usual]) => JSON.stringify(own) !== JSON.stringify(usual));
  if (chosen.decision) changed.unshift(["case", CASE.write(chosen.decision)]);
  return changed.length
    ? ADDRESS_START + encodeURIComponent(JSON.stringify(Object.fromEntries(changed)))
    : "";
}

function stateAt(address) {
  if (!address || document.getElementById(address.slice(1))) return firstState(0);
  try {
    insist(address.startsWith(ADDRESS_START));
    const whole = JSON.parse(decodeURIComponent(address.slice(ADDRESS_START.length)));
    const { case: name = DECISIONS[0].name, ...rest } = insist(whole.constructor === Object, whole);
    const index = CASE.read(name);
    const keys = keysIn(DECISIONS[index]);
    const chosen = Object.entries(rest).map(([key, json]) => [key, keys[key].read(json)]);
    return { ...firstState(index), ...Object.fromEntries(chosen) };
  } catch {
    return { ...firstState(0), isDamaged: true };
  }
}

function showAddress() {
  lastControl = inControls = null;
  show(stateAt(location.hash));
}

/** A drag, or the typing of one number, is one step for Back. Browsers also ration changes of address. */
let [isDragging, isBehind, lastControl] = [false, false, null];

function recordInAddress() {
  isBehind = isDragging;
  if (isDragging) return;
  const [address, control] = [addressOf(state), document.activeElement];
  if (address === location.hash) return;
  const goesOn = control === lastControl && control.matches(".weight input, #scales input");
  lastControl = control;
  try {
    history[goesOn ? "replaceState" : "pushState"](null, "", location.href.split("#")[0] + address);
  } catch {
    // The preview of a mail program may have no address to change.
  }
}

function endDrag() {
  isDragging = false;
  if (isBehind) recordInAddress();
}

addEventListener("pointerdown", () => (lastControl = null), { capture: true });
addEventListener("input", ({ target }) => (lastControl = target === lastControl ? target : null), true);
addEventListener("pointermove", ({ buttons }) => (buttons ? (isDragging = true) : endDrag()), {
  capture: true,
});
for (const type of ["pointerup", "pointercancel", "change"]) addEventListener(type, endDrag);
addEventListener("popstate", showAddress);

// A link within the page must leave the address as it is.
addEventListener("click", (event) => {
  const link = /** @type {Element} */ (event.target).closest("a[href^='#']");
  if (!link) return;
  event.preventDefault();
  const target = find(link.getAttribute("href"));
  target.closest("details")?.setAttribute("open", "");
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView();
});
drawn(() => (find("#damaged").hidden = !state.isDamaged));
