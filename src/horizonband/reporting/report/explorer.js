// One series of a backtest, under one method.
function drawSeries(choice) {
  const { series, method, level } = choice;
  const [all, color] = [rowsOf(series.bands[`${method} ${level}`]), data.colours[method]];
  const rows = inRange(all, choice);
  const known = rows.filter((row) => isKnown(row.y)).length;
  const [where, open] = [rows.length < all.length ? " in this range" : "", rows.some(isUnbounded) ? " Infinite bounds are not drawn." : ""];
  byId("reading").textContent = all.length ? `${method} missed ${rows.filter(isMissed).length} of ${known} values${where}.${open}` : `${method} has no forecast for it.`;
  const traces = [
    ...bandTraces(rows, `${level}% ${IS_QUANTILE ? "quantile" : "interval"}`, color, 0.3),
    trace(rows, "point", { name: "forecast", line: { color, width: 1.5 } }),
    trace(rows, "y", { name: "observed", line: { color: INK, width: 1 } }),
    ...missTraces(rows),
  ];
  drawRange(traces, all, rows, choice, formatFor(all));
}

offerDownload("download-summary", () => "summary.csv", () => data.summary);
offerDownload("download", fileOfSeries, () => {
  const { series } = chosen();
  const bands = data.methods.flatMap((method) => data.levels.map((level) => [series.name, method, level, series.bands[`${method} ${level}`]]));
  return csvOf(bands, ["y"]);
});
let drawnLevel;
followChoice((choice) => {
  if (choice.level !== drawnLevel) drawCoverage((drawnLevel = choice.level));
  drawSeries(choice);
});
