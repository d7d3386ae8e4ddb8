// One series of a backtest, under one method.
function drawSeries({ series, method, level }) {
  const [rows, color] = [rowsOf(series.bands[`${method} ${level}`]), data.colours[method]];
  const known = rows.filter((row) => isKnown(row.y)).length;
  const open = rows.some(isUnbounded) ? " Infinite bounds are not drawn." : "";
  byId("reading").textContent = rows.length ? `${method} missed ${rows.filter(isMissed).length} of ${known} values.${open}` : `${method} has no forecast for it.`;
  const traces = [
    ...bandTraces(rows, `${level}% ${IS_QUANTILE ? "quantile" : "interval"}`, color, 0.3),
    trace(rows, "point", { name: "forecast", line: { color, width: 1.5 } }),
    trace(rows, "y", { name: "observed", line: { color: INK, width: 1 } }),
    ...missTraces(rows),
    readoutTrace(rows, level, formatFor(rows)),
  ];
  // The zoom stays while the method or level changes, so that they can be compared.
  draw("plot", traces, { ...READOUT, uirevision: `series ${places.get(series.name)}` }, true);
}

offerDownload("download-summary", "summary.csv", () => data.summary);
offerDownload("download", "series.csv", () => {
  const { series } = chosen();
  const bands = data.methods.flatMap((method) => data.levels.map((level) => [series.name, method, level, series.bands[`${method} ${level}`]]));
  return csvOf(bands, ["y"]);
});
let drawnLevel;
followChoice((choice) => {
  if (choice.level !== drawnLevel) drawCoverage((drawnLevel = choice.level));
  drawSeries(choice);
});
