// The methods of analysis/scoring/methods.py, for the sliders. Tests hold the two together.

/** Each method gives one alternative's score and each criterion's part in it, from its shortfalls. */
const METHODS = {
  weighted_sum(shortfalls, { shares }) {
    const parts = shares.map((share, index) => share * (1 - shortfalls[index]));
    return { score: sum(parts), parts };
  },

  worth(shortfalls) {
    const parts = shortfalls.map((shortfall) => -shortfall);
    return { score: sum(parts), parts };
  },

  raw_sum(_, { weights, ends }, values) {
    const parts = weights.map((weight, index) => {
      const isMirrored = PAGE.methods.raw_sum.lowestWins && PAGE.criteria[index].maximize;
      return weight * (isMirrored ? sum(ends[index]) - values[index] : values[index]);
    });
    return { score: sum(parts), parts };
  },

  topsis(shortfalls, { shares, ends }) {
    const aboveWorst = (index) => Math.max(Number(ends[index][0] !== ends[index][1]) - shortfalls[index], 0);
    const toIdeal = sum(shares.map((share, index) => (share * Math.max(shortfalls[index], 0)) ** 2));
    const squares = shares.map((share, index) => (share * aboveWorst(index)) ** 2);
    const toWorst = sum(squares);
    const score = 1 / (1 + Math.sqrt(toIdeal / (toWorst + 1e-200)));
    return {
      score,
      parts: shares.map((share, index) => score * (toWorst ? squares[index] / toWorst : share)),
    };
  },

  tchebycheff(shortfalls, { shares }) {
    const { augmentation } = PAGE.constants;
    const parts = shares.map((share, index) => share * shortfalls[index]);
    return { score: 1 - ((1 - augmentation) * Math.max(...parts) + augmentation * sum(parts)), parts };
  },
};

/** Preferences are `weights`, `scales` and a `method`, or else amounts of equal `worth`. */
const methodOf = ({ worth, method }) => (worth ? PAGE.worthMethod : PAGE.methods[method]);

/** For each criterion, the values that have a shortfall of 0 and of 1. */
function endsOf(decision, { worth, scales }) {
  return PAGE.criteria.map(({ zero, maximize }, index) =>
    worth
      ? [zero, zero + (maximize ? -worth[index] : worth[index])]
      : (scales[index] ?? decision.spans[index]),
  );
}

function scorer(decision, preferences) {
  const { weights, worth, method } = preferences;
  const { farthest } = PAGE.constants;
  const ends = endsOf(decision, preferences);
  const weighting = { weights, ends, shares: weights.map((weight) => weight / sum(weights)) };
  // Halved so that the span of huge values cannot overflow.
  const shortfall = (value, [best, worst]) =>
    best === worst
      ? 0
      : Math.max(-farthest, Math.min((value / 2 - best / 2) / (worst / 2 - best / 2), farthest));
  return (row) => {
    const values = ends.map((_, index) => decision.columns[index].values[row]);
    const shortfalls = values.map((value, index) => shortfall(value, ends[index]));
    return METHODS[worth ? "worth" : method](shortfalls, weighting, values);
  };
}

/** Scores and ranks by row, NaN where a design is not ranked, and the ranked rows best first. */
function ranking(decision, preferences) {
  const scoreOf = scorer(decision, preferences);
  const scores = new Float64Array(decision.names.length).fill(NaN);
  const ranks = scores.slice();
  const order = upTo(decision.ranked);
  let largest = 0;
  for (const row of order) {
    scores[row] = scoreOf(row).score;
    largest = Math.max(largest, Math.abs(scores[row]));
  }
  const sign = methodOf(preferences).lowestWins ? 1 : -1;
  order.sort((a, b) => sign * (scores[a] - scores[b]));
  order.forEach((row, place) => {
    const previous = order[place - 1];
    const size = Math.max(Math.abs(scores[row]), Math.min(largest, 1));
    const isTied = place && sign * (scores[row] - scores[previous]) <= PAGE.constants.tie * size;
    ranks[row] = isTied ? ranks[previous] : place + 1;
  });
  order.sort((a, b) => ranks[a] - ranks[b] || decision.states[a] - decision.states[b] || a - b);
  return { scores, ranks, order };
}

/** The difference in each criterion that moves the score by the same amount; Infinity if none does. */
function equalAmounts(decision, preferences) {
  const { worth, weights, method } = preferences;
  const spanOf = ([best, worst]) => (method === "raw_sum" ? 1 : Math.abs(worst - best) || Infinity);
  return worth ?? endsOf(decision, preferences).map((ends, index) => spanOf(ends) / weights[index]);
}

/** As analysis/scoring/rates.py words them: each criterion that counts, in terms of the first. */
function ratesText(decision, preferences) {
  const { worth, weights, method } = preferences;
  const amounts = equalAmounts(decision, preferences);
  const [first, ...rest] = upTo(amounts.length).filter((index) => Number.isFinite(amounts[index]));
  const text = (index, amount) => {
    const { name, amountUnit } = PAGE.columns[index];
    const number = formatNumber(amount, 3);
    const word = `${PAGE.isRated || method === "raw_sum" ? "point" : "unit"}${number === "1" ? "" : "s"}`;
    return `${number} ${amountUnit || word} of ${name}`;
  };
  const rates = rest.map((index) => {
    const round = 10 ** Math.floor(Math.log10((amounts[index] * weights[index]) / 2));
    const amount = worth?.[index] ?? (PAGE.isRated || method === "raw_sum" ? 1 : round);
    return `${text(index, amount)} is treated as worth ${text(first, (amount / amounts[index]) * amounts[first])}`;
  });
  const isCurved = ["topsis", "tchebycheff"].includes(method);
  return rates.length ? `${isCurved ? "As a shortfall from the best values, " : ""}${rates.join("; ")}.` : "";
}

/** Up to `count` ranked rows that really differ: those of the shortlist while it holds, then the best. */
function differentRows(decision, rows, count) {
  const choices = decision.columns.filter((column) => column.isChoice);
  const areTwins = (a, b) =>
    choices.every(({ values }) => Object.is(values[a], values[b])) &&
    decision.spans.every(([best, worst], index) => {
      const { values } = decision.columns[index];
      return (
        Math.abs(values[a] - values[b]) <= PAGE.constants.twinDistance * Math.abs(worst - best) ||
        best === worst
      );
    });
  const picked = view.options.map(({ row }) => row).filter((row) => rows.includes(row));
  for (const row of rows) {
    if (picked.length >= count || row >= decision.ranked) break;
    if (!picked.some((other) => areTwins(row, other))) picked.push(row);
  }
  return picked;
}
