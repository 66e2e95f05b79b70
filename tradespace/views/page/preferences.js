// The controls for weights, scales, amounts of equal worth and the method.

const METHOD_NAMES = {
  weighted_sum: "Weighted sum",
  topsis: "TOPSIS",
  tchebycheff: "Tchebycheff",
  raw_sum: "Sum of ratings",
};
/** The power of ten above the largest weight. */
const SLIDER_END = 10 ** Math.floor(Math.log10(Math.max(...OWN.weights)) + 1);

const numberBox = (ariaLabel) =>
  element("input", { type: "number", step: "any", ariaLabel, oninput: reweigh });
const rounded = (number) => Number(number.toPrecision(3));

function controlRow(index, slider, box, remark) {
  const label = element("label", { htmlFor: slider.id }, PAGE.columns[index].name, " ");
  label.append(element("span", { className: "soft small" }, remark));
  return element("div", { className: "weight" }, label, slider, box);
}

const controls = PAGE.criteria.map(({ key, maximize }, index) => {
  const { name, unit } = PAGE.columns[index];
  const [weight, worth, best, worst] = ["Weight of", "Worth of", "Best", "Worst"].map((what) =>
    numberBox(`${what} ${key}`),
  );
  const slider = element("input", {
    type: "range",
    id: `weight-${index}`,
    max: SLIDER_END,
    step: SLIDER_END / 100,
  });
  // An amount may be of any size, so its slider holds the logarithm.
  const lever = element("input", { type: "range", id: `worth-${index}`, step: "any" });
  const link = (source, target, convert) => {
    source.oninput = () => {
      target.value = convert(source.valueAsNumber);
      reweigh();
    };
  };
  link(slider, weight, Number);
  link(weight, slider, (number) => number || 0);
  link(lever, worth, (power) => rounded(10 ** power));
  link(worth, lever, (amount) => (amount > 0 ? Math.log10(amount) : lever.value));
  const better = `${maximize ? "higher" : "lower"} is better`;
  find("#weights").append(controlRow(index, slider, weight, better));
  find("#worth").append(controlRow(index, lever, worth, unit ? `in ${unit}; ${better}` : better));
  find("#scales").append(element("span", {}, titleOf({ name, unit })), best, worst);
  return { weight, slider, worth, lever, best, worst };
});

/** What is wrong with these preferences, if anything. The command would refuse them too. */
function faultOf({ weights, worth, scales }) {
  if (worth) return !worth.every((amount) => amount > 0) && "Each amount is a number above 0.";
  const [least, most] = PAGE.constants.weightRange;
  if (!weights.every((weight) => weight === 0 || (weight >= least && weight <= most)))
    return "A weight is a number, 0 or more.";
  if (!weights.some(Boolean)) return "Give at least one criterion a weight above 0.";
  const isBackward = (ends, index) =>
    ends && !(PAGE.criteria[index].maximize ? ends[0] > ends[1] : ends[0] < ends[1]);
  return scales.some(isBackward) && "A scale needs both ends, and its best must be better than its worst.";
}

function reweigh() {
  const method = find("#method").value;
  const preferences = {
    method,
    weights: controls.map(({ weight }) => weight.valueAsNumber),
    worth: find("#basis").value === "worth" ? controls.map(({ worth }) => worth.valueAsNumber) : null,
    scales: controls.map(({ best, worst }, index) =>
      method !== "raw_sum" && (best.value || worst.value)
        ? [best.valueAsNumber, worst.valueAsNumber]
        : OWN.scales[index],
    ),
  };
  const fault = faultOf(preferences);
  find("#weights-fault").hidden = !fault;
  find("#weights-fault").textContent = `${fault} The page keeps the last ranking.`;
  if (!fault) update({ preferences, page: 0 });
}

function setWorth(amounts) {
  controls.forEach(({ worth, lever }, index) => {
    const middle = Math.log10(amounts[index]);
    Object.assign(lever, { min: middle - 1.5, max: middle + 1.5 }).value = middle;
    worth.value = amounts[index];
  });
}

/** The amounts start from the rates that the weights imply, so the ranking does not jump. */
function changeBasis() {
  if (find("#basis").value === "worth" && !controls[0].worth.value) {
    const amounts = equalAmounts(view.decision, state.preferences);
    setWorth(
      amounts.map((amount) => (Number.isFinite(amount) ? rounded(PAGE.isRated ? amount : amount / 10) : 1e9)),
    );
  }
  reweigh();
}

function showOwnPreferences() {
  controls.forEach(({ slider, weight, worth, best, worst }, index) => {
    slider.value = weight.value = OWN.weights[index];
    [worth.value, best.value, worst.value] = ["", ...(OWN.scales[index] ?? ["", ""])];
  });
  if (OWN.worth) setWorth(OWN.worth);
  find("#basis").value = OWN.worth ? "worth" : "weights";
  find("#method").value = OWN.method;
  find("#scales-box").open = OWN.scales.some(Boolean);
  find("#weights-fault").hidden = true;
}

function drawPreferences() {
  const { preferences } = state;
  find("#by-worth").hidden = !preferences.worth;
  find("#by-weight").hidden = Boolean(preferences.worth);
  find("#scales-box").hidden = preferences.method === "raw_sum";
  controls.forEach(({ best, worst }, index) => {
    [best.placeholder, worst.placeholder] = view.decision.spans[index].map((end) => formatNumber(end));
  });
  find("#rates").textContent = ratesText(view.decision, preferences);
  find("#method-note").textContent = `The score: ${methodOf(preferences).summary}.`;
}

fill(
  find("#method"),
  Object.keys(PAGE.methods).map((value) => element("option", { value }, METHOD_NAMES[value])),
);
showOwnPreferences();
find("#method").onchange = reweigh;
find("#basis").onchange = changeBasis;
find("#reset-weights").onclick = () => {
  showOwnPreferences();
  update({ preferences: OWN, page: 0 });
};
whenChanged(drawPreferences, ["decision", "preferences"]);
