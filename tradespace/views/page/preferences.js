// The controls for weights, scales, amounts of equal worth and the method.

const METHOD_NAMES = {
  weighted_sum: "Weighted sum",
  topsis: "TOPSIS",
  tchebycheff: "Tchebycheff",
  raw_sum: "Sum of ratings",
};
const numberBox = (ariaLabel) =>
  element("input", { type: "number", step: "any", ariaLabel, oninput: reweigh });

function controlRow(index, slider, box, remark) {
  const label = element("label", { htmlFor: slider.id }, PAGE.columns[index].name, " ");
  label.append(element("span", { className: "soft small" }, remark));
  return element("div", { className: "weight" }, label, slider, box);
}

const controls = PAGE.criteria.map(({ key, maximize }, index) => {
  const { name, unit, amountUnit } = PAGE.columns[index];
  const [weight, worth, best, worst] = ["Weight of", "Worth of", "Best", "Worst"].map((what) =>
    numberBox(`${what} ${key}`),
  );
  const slider = element("input", { type: "range", id: `weight-${index}` });
  // An amount may be of any size, so its slider holds the logarithm.
  const lever = element("input", { type: "range", id: `worth-${index}` });
  const link = (source, target, convert) => {
    source.oninput = () => {
      target.value = convert(source.valueAsNumber);
      reweigh();
    };
  };
  link(slider, weight, Number);
  link(weight, slider, (number) => number || 0);
  link(lever, worth, (power) => toDigits(10 ** power, 3));
  link(worth, lever, (amount) => (amount > 0 ? Math.log10(amount) : lever.value));
  const better = `${maximize ? "higher" : "lower"} is better`;
  find("#weights").append(controlRow(index, slider, weight, better));
  find("#worth").append(controlRow(index, lever, worth, unit ? `in ${amountUnit}; ${better}` : better));
  find("#scales").append(element("span", {}, titleOf({ name, unit })), best, worst);
  return { weight, slider, worth, lever, best, worst };
});

/** What is wrong with these preferences, if anything. The command would refuse them too. */
function faultOf({ weights, worth, scales }) {
  if (worth) return !worth.every((amount) => amount >= 1e-300) && "Each amount is a number above 0.";
  const [least, most] = PAGE.constants.weightRange;
  if (!weights.every((weight) => weight === 0 || (weight >= least && weight <= most)))
    return "A weight is a number, 0 or more.";
  if (!weights.some(Boolean)) return "Give at least one criterion a weight above 0.";
  const isBackward = (ends, index) =>
    ends && !(PAGE.criteria[index].maximize ? ends[0] > ends[1] : ends[0] < ends[1]);
  return scales.some(isBackward) && "A scale needs both ends, and its best must be better than its worst.";
}

/** The preferences that the controls were last set to, or read as. Typing must not be written over. */
let inControls;

/** Where the controls lie below the brief, they must not move from under the hand as it changes. */
function adopt(preferences) {
  const fault = faultOf(preferences);
  find("#weights-fault").hidden = !fault;
  find("#weights-fault").textContent = `${fault} The page keeps the last ranking.`;
  if (fault) return;
  const top = () => find("#weighing-controls").getBoundingClientRect().top;
  const [before, isBeside] = [top(), getComputedStyle(find("#weighing section")).position === "sticky"];
  prefer(preferences);
  if (!isBeside) scrollBy(0, top() - before);
}

function reweigh() {
  const numbers = (key) => controls.map((each) => each[key].valueAsNumber);
  const method = find("#method").value;
  const typedScale = ({ best, worst }) =>
    best.value || worst.value ? [best.valueAsNumber, worst.valueAsNumber] : null;
  // A sum of ratings takes no scales, so only the source's own can stand.
  const ratingScales = OWN.scales.map((ends) => (OWN.method === "raw_sum" ? ends : null));
  const typed = state.preferences.worth
    ? byWorth(numbers("worth"))
    : byWeights(method, numbers("weight"), method === "raw_sum" ? ratingScales : controls.map(typedScale));
  if (!faultOf(typed)) inControls = typed;
  adopt(typed);
}

function setControls({ weights, worth: amounts, scales, method }) {
  // The power of ten above the largest weight.
  const end = 10 ** Math.floor(Math.log10(Math.max(...weights)) + 1);
  controls.forEach(({ slider, weight, worth, lever, best, worst }, index) => {
    Object.assign(slider, { max: end, step: end / 100 }).value = weight.value = weights[index];
    [best.value, worst.value] = scales[index] ?? ["", ""];
    worth.value = amounts?.[index] ?? 1;
    const middle = Math.log10(worth.valueAsNumber);
    Object.assign(lever, { min: middle - 1.5, max: middle + 1.5, step: 0.05 }).value = middle;
  });
  find("#method").value = method;
  find("#scales-box").open = scales.some(Boolean);
  find("#weights-fault").hidden = true;
}

function drawPreferences() {
  const { preferences } = state;
  if (preferences !== inControls) setControls((inControls = preferences));
  find("#basis").value = preferences.worth ? "worth" : "weights";
  find("#by-worth").hidden = !preferences.worth;
  find("#by-weight").hidden = Boolean(preferences.worth);
  find("#scales-box").hidden = preferences.method === "raw_sum";
  controls.forEach(({ best, worst, lever }, index) => {
    [best.placeholder, worst.placeholder] = view.decision.spans[index].map((end) => formatNumber(end));
    lever.ariaValueText = `${preferences.worth?.[index]} ${PAGE.columns[index].amountUnit}`;
  });
  find("#rates").textContent = ratesText(view.decision, preferences);
  find("#method-note").textContent = `The score: ${methodOf(preferences).summary}.`;
}

fill(
  find("#method"),
  Object.keys(PAGE.methods).map((value) => element("option", { value }, METHOD_NAMES[value])),
);
find("#method").onchange = reweigh;
find("#basis").onchange = () =>
  adopt((state.preferences.worth ? asWeights : asWorth)(view.decision, state.preferences));
// A copy, so that the controls are set even where only a fault is to be cleared.
find("#reset-weights").onclick = () => adopt({ ...OWN });
drawn(drawPreferences);
