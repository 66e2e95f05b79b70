// Numbers and cells as text.

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const toDigits = (number, digits) => Number(number.toPrecision(digits));
const grouped = (count) => count.toLocaleString("en-US");

/** About `digits` significant figures, without an exponent at everyday sizes. */
function formatNumber(value, digits = 4) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : String(value);
  const size = Math.abs(value);
  if (size >= 10 ** digits - 0.5 && size < 1e7) return value.toFixed(0);
  // A reliability of 0.9999987 is not 1.
  if (value > 0.999 && value < 1 - 1e-10) digits = Math.max(digits, 1 - Math.floor(Math.log10(1 - value)));
  if (value > 99.9 && value < 100 - 1e-8) digits = Math.max(digits, 3 - Math.floor(Math.log10(100 - value)));
  // The largest number rounds up to infinity.
  if (size > 1e300) return value.toExponential(digits - 1).replace("+", "");
  const rounded = toDigits(value, digits);
  return size && (size < 1e-4 || size >= 1e7) ? rounded.toExponential().replace("+", "") : String(rounded);
}

function valueText(column, value) {
  if (column.labels) return column.labels[value] ?? "";
  return column.format && !Number.isNaN(value) ? column.format(value) : formatNumber(value);
}

const cellText = (column, row) => valueText(column, column.values[row]);
const withUnit = (column, text) => (text && column.unit && !column.labels ? `${text} ${column.unit}` : text);
const titleOf = (column) => (column.unit ? `${column.name} [${column.unit}]` : column.name);

function cell(column, row) {
  const text = cellText(column, row);
  return element("td", column.labels ? { title: text } : { className: "number" }, text);
}

const headingOf = (column) => [
  element("span", {}, breakable(column.name)),
  element("small", {}, column.unit),
];
