function bandTraces(band, name, opacity) {
  if (!band) return [];
  const mode = band.x.length > 1 ? "lines" : "markers";
  if (!band.lower) return [{ x: band.x, y: band.upper, name, mode, line: { color: data.colour }, opacity: 2 * opacity }];
  const edge = { x: band.x, mode, line: { width: 0, color: data.colour } };
  const fillcolor = data.colour + Math.round(255 * opacity).toString(16);
  return [
    { ...edge, y: band.lower, name: "lower", showlegend: false },
    { ...edge, y: band.upper, name, fill: "tonexty", fillcolor },
  ];
}

function tableRow(cells) {
  const row = document.createElement("tr");
  cells.forEach((text, i) => Object.assign(row.insertCell(), { textContent: text, className: i ? "n" : "" }));
  return row;
}

function drawSeries() {
  const [index, level] = ["series", "level"].map((id) => byId(id).value);
  const series = data.series[index];
  byId("days").replaceChildren(...(series?.days.length ? series.days : [["None"]]).map(tableRow));
  if (!series) {
    byId("reading").textContent = "No series matches.";
    return draw("plot", [], {});
  }
  const [past, ahead] = [series.past[level], series.ahead[level]];
  const record = past?.known ? ` ${past.known - past.missed.length} of ${past.known} covered so far.` : "";
  const open = !ahead ? " It has no forecast." : ahead.upper.includes(null) ? " Infinite bounds are not drawn." : "";
  byId("reading").textContent = `${series.name}: last value of ${series.history.x.at(-1)}.${record}${open}`;
  const marks = (table, places, name, marker) =>
    places.length ? [{ x: places.map((i) => table.x[i]), y: places.map((i) => table.y[i]), name, mode: "markers", marker }] : [];
  const observed = data.totals ? past : series.history;
  const traces = [
    ...bandTraces(past, "earlier forecasts", 0.15),
    ...bandTraces(ahead, "forecast", 0.4),
    ...(observed ? [{ x: observed.x, y: observed.y, name: "observed", mode: "lines", line: { color: INK, width: 1 } }] : []),
    ...(ahead ? [{ x: ahead.x, y: ahead.point, name: "point", mode: "lines", line: { color: data.colour, dash: "dot" } }] : []),
    ...marks(past, past?.missed ?? [], "missed", { color: INK, symbol: "x", size: 7 }),
    ...marks(series.history, data.totals ? [] : series.outliers, "outliers", { color: "#0072B2", symbol: "circle-open", size: 12 }),
  ];
  draw("plot", traces, { uirevision: `series ${index}`, hovermode: "x unified", xaxis: { automargin: true } }, true);
}

fill(byId("level"), data.levels);
if (data.levels.includes("90")) byId("level").value = "90";
for (const id of ["series", "level"]) byId(id).addEventListener("change", drawSeries);
byId("search").addEventListener("input", () => {
  listSeries();
  drawSeries();
});
listSeries();
drawSeries();
