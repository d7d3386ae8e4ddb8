// One series of a stored model: its forecast, and what lies behind that.
function showForecast(ahead, level, format) {
  const labels = { point: "Forecast", ...boundLabels(level) };
  if (ahead.some((row) => isKnown(row.before))) labels.before = "Before";
  const rows = ahead.map((row) => [timeOf(row.ds), ...Object.keys(labels).map((name) => format(row[name]))]);
  fillTable("forecast", [data.totals ? "Total up to" : "Time", ...Object.values(labels)], rows);
}

function showDetails(details, ahead, format) {
  const parts = (details?.parts ?? []).map(([name, place]) => [name, column(place)]);
  const rows = parts.length ? ahead.map((row, i) => [timeOf(row.ds), ...parts.map(([, amounts]) => format(amounts[i])), format(row.point)]) : [];
  fillTable("parts", ["Time", ...parts.map(([name]) => name), "Forecast"], rows);
  fillTable("days", ["Day", "Next", "Effect", "Times seen"], details?.days ?? []);
  for (const id of ["effects", "notes"]) fillList(id, details?.[id] ?? []);
  byId("no-details").hidden = Boolean(details);
}

function drawSeries(history, past, ahead, level, format) {
  const color = data.colour;
  const byTime = new Map(past.map((row) => [row.ds, row]));
  const shown = history.slice(byId("whole-history").checked ? 0 : -data.recent);
  const earlier = shown.map((row) => byTime.get(row.ds)).filter(Boolean);
  // A total starts anew with each forecast, so it is set only against the totals of those times.
  const observed = data.totals && earlier.length ? earlier : shown;
  const known = observed.filter((row) => isKnown(row.y));
  const traces = [
    ...bandTraces(earlier, "earlier forecasts", color, 0.15),
    ...bandTraces(ahead, `${level}% ${IS_QUANTILE ? "quantile" : "interval"}`, color, 0.35),
    trace(observed, "y", { name: "observed", mode: "lines+markers", line: { color: INK, width: 1 }, marker: { size: data.totals ? 6 : 3 } }),
    trace(ahead, "point", { name: "forecast", mode: "lines+markers", line: { color }, marker: { size: 6 } }),
    ...missTraces(earlier),
    ...markTraces(shown.filter((row) => row.outlier), "outliers", { color: "#0072B2", symbol: "circle-open", size: 12 }),
  ];
  sketch("plot", traces, readoutTrace([...known.map((row) => byTime.get(row.ds) ?? row), ...ahead], level, format), data.totals);
}

function showSeries({ series, level }) {
  const [ahead, past, history] = [series.ahead[level], series.details?.past[level], series.details?.history].map(rowsOf);
  const format = formatFor(ahead.length ? ahead : history.map((row) => ({ point: row.y })));
  const known = past.filter((row) => isKnown(row.y)).length;
  byId("reading").textContent = [
    ahead.length ? `Forecast from ${timeOf(ahead[0].cutoff)}.` : "It has no forecast.",
    known ? `${known - past.filter(isMissed).length} of its last ${known} values were covered.` : "",
    ahead.some(isUnbounded) ? "Infinite bounds are not drawn." : "",
  ].join(" ");
  byId("change").textContent = series.change;
  fillList("reasons", series.reasons);
  showForecast(ahead, level, format);
  showDetails(series.details, ahead, format);
  drawSeries(history, past, ahead, level, format);
}

const bandsOf = (series) => Object.entries(series.ahead).map(([level, table]) => [series.name, data.method, level, table]);
offerDownload("download-all", "forecast.csv", () => csvOf(data.series.flatMap(bandsOf)));
offerDownload("download", "series.csv", () => csvOf(bandsOf(chosen().series)));
const showAgain = followChoice(showSeries);
byId("whole-history").addEventListener("change", showAgain);
addEventListener("resize", showAgain);
