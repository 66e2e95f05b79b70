// The same exchange rates, stated the other way.

/** Each scale is a round number of amounts long, and that number is its weight, so every case keeps the rates. */
function asWeights(decision, { worth }) {
  const steps = decision.spans.map(([best, worst], index) => {
    const way = PAGE.criteria[index].maximize ? -1 : 1;
    const span = Math.abs(worst - best) || worth[index];
    const outward = (value, grain) => toDigits(Math.ceil(value / grain - 1e-9) * grain, 12);
    const grainOf = (size) => 10 ** (Math.floor(Math.log10(size)) - 1);
    const start = -way * outward(-way * best, grainOf(span)) + 0;
    const length = Math.max(Math.abs(worst - start), span) / worth[index];
    const weight = outward(length, grainOf(length));
    return { weight, scale: [start, toDigits(start + way * weight * worth[index], 14)] };
  });
  return byWeights(
    "weighted_sum",
    steps.map(({ weight }) => weight),
    steps.map(({ scale }) => scale),
  );
}

/** A criterion without weight gets an amount so large that it counts for nothing. */
function asWorth(decision, preferences) {
  // One that is constant in this case may decide another, and takes its range from there.
  const spans = decision.spans.map(
    (own, index) =>
      [own, ...DECISIONS.map((each) => each.spans[index])].find(([best, worst]) => best !== worst) ?? own,
  );
  const unbounded = ([best, worst]) => Math.min(1e9 * (Math.abs(worst - best) || 1), 1e300);
  return byWorth(
    equalAmounts({ spans }, preferences).map((amount, index) =>
      Number.isFinite(amount) ? toDigits(amount, 6) : toDigits(unbounded(spans[index]), 1),
    ),
  );
}
