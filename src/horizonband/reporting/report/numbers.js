"use strict";
// The page's data, and how its numbers are read and shown.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const IS_QUANTILE = data.asked === "quantile";
const BOUNDS = IS_QUANTILE ? ["value"] : ["lower", "upper"];

function column(place) {
  const packed = data.columns[place];
  if (typeof packed !== "string") return packed;
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return Array.from(new Float64Array(bytes.buffer));
}

function rowsOf(table) {
  const columns = Object.entries(table ?? {}).map(([name, place]) => [name, column(place)]);
  return (columns[0]?.[1] ?? []).map((_, i) => Object.fromEntries(columns.map(([name, values]) => [name, values[i]])));
}

const isKnown = (value) => typeof value === "number" && !Number.isNaN(value);
const isMissed = (row) => (IS_QUANTILE ? row.y > row.value : row.y < row.lower || row.y > row.upper);
const isUnbounded = (row) => BOUNDS.some((name) => Math.abs(row[name]) === Infinity);

// One number of decimals for all rows: four digits of the largest value, and two of the narrowest band.
function formatFor(rows) {
  const sizes = rows.flatMap((row) => ["point", ...BOUNDS].map((name) => Math.abs(row[name]))).filter(Number.isFinite);
  const widths = rows.map((row) => row.upper - row.lower).filter((width) => width > 0 && width < Infinity);
  const decimals = (size, digits) => digits - 1 - Math.floor(Math.log10(size));
  const wanted = Math.max(decimals(Math.max(...sizes, 0) || 1, 4), decimals(Math.min(...widths), 2), 0);
  const format = new Intl.NumberFormat("en", { minimumFractionDigits: Math.min(wanted, 20), maximumFractionDigits: Math.min(wanted, 20), signDisplay: "negative" });
  const isWhole = rows.every((row) => BOUNDS.every((name) => !Number.isFinite(row[name]) || Number.isInteger(row[name])));
  return (value) => (!isKnown(value) ? "–" : isWhole && Number.isInteger(value) ? value.toLocaleString("en") : format.format(value));
}

const timeOf = (ds) => String(ds).replace("T", " ");
const withoutOffset = (ds) => ds.replace(/(?<=T.*)(Z|[-+]\d\d:\d\d)$/, "");

// A date counts on its own clock, whatever the reader's is. No time at all is NaN.
function momentOf(time) {
  if (!Number.isNaN(Number(time))) return time === "" ? NaN : Number(time);
  const text = withoutOffset(time.replace(" ", "T"));
  return Date.parse(text.includes("T") ? `${text}Z` : text);
}

const dateIn = (ds, parts) => new Date(momentOf(ds)).toLocaleString("en-GB", { ...parts, timeZone: "UTC" });

function boundLabels(level) {
  return IS_QUANTILE ? { value: `${level}% quantile` } : { lower: "Lower bound", upper: "Upper bound" };
}
