function drawCoverage() {
  const level = byId("chart-level").value;
  const traces = (table, make) =>
    data.methods
      .filter((method) => table[`${method} ${level}`])
      .map((method, i) => ({ name: method, ...make(table[`${method} ${level}`], data.colours[method], i) }));
  const promise = { type: "line", xref: "paper", x0: 0, x1: 1, y0: level / 100, y1: level / 100 };
  const layout = (title) => ({
    shapes: [{ ...promise, line: { color: INK, width: 1, dash: "dash" } }],
    xaxis: { title: { text: title }, automargin: true },
    yaxis: { tickformat: ".0%" },
  });
  const box = (curve, color) => ({ type: "box", y: curve.y, marker: { color, size: 4 } });
  const line = (curve, color, i) => ({
    ...curve,
    mode: curve.x.length > 1 ? "lines" : "markers",
    line: { color, width: 1.8, dash: DASHES[i % DASHES.length] },
  });
  draw("boxes", traces(data.boxes, box), { ...layout(""), showlegend: false });
  draw("steps", traces(data.steps, line), layout("steps ahead"));
  draw("times", traces(data.times, line), layout("steps into the test part"));
}

function drawSeries() {
  const [index, method, level] = ["series", "method", "level"].map((id) => byId(id).value);
  const series = data.series[index];
  const band = series?.bands[`${method} ${level}`];
  if (!band) {
    byId("reading").textContent = series ? `${method} has no forecast for ${series.name}.` : "No series matches.";
    return draw("plot", [], {});
  }
  const x = data.axes[band.axis];
  const known = band.y.filter((y) => y !== null).length;
  const open = band.upper.includes(null) ? " Infinite bounds are not drawn." : "";
  byId("reading").textContent = `${series.name}: ${method} missed ${band.missed.length} of ${known} values.${open}`;
  const edge = { x, mode: "lines", line: { width: 0, color: data.colours[method] } };
  const missed = { x: band.missed.map((i) => x[i]), y: band.missed.map((i) => band.y[i]) };
  const interval = [
    { ...edge, y: band.lower, name: "lower", showlegend: false },
    { ...edge, y: band.upper, name: `${level}% interval`, fill: "tonexty", fillcolor: data.colours[method] + "55" },
  ];
  const quantile = [{ x, y: band.upper, name: `${level}% quantile`, mode: "lines", line: { color: data.colours[method] } }];
  const traces = [
    ...(band.lower ? interval : quantile),
    { x, y: band.y, name: "observed", mode: "lines", line: { color: INK, width: 1 } },
    { ...missed, name: "missed", mode: "markers", marker: { color: INK, symbol: "x", size: 8 }, hoverinfo: "skip" },
  ];
  // The zoom stays while the method or level changes, so that they can be compared.
  draw("plot", traces, { uirevision: `series ${index}`, hovermode: "x unified", xaxis: { automargin: true } }, true);
}

fill(byId("method"), data.methods);
for (const id of ["level", "chart-level"]) {
  fill(byId(id), data.levels);
  if (data.levels.includes("90")) byId(id).value = "90";
}
byId("chart-level").parentElement.hidden = data.levels.length < 2;
byId("chart-level").addEventListener("change", drawCoverage);
for (const id of ["series", "method", "level"]) byId(id).addEventListener("change", drawSeries);
byId("search").addEventListener("input", () => {
  listSeries();
  drawSeries();
});
for (const link of document.querySelectorAll("a[data-series]")) {
  link.addEventListener("click", () => {
    byId("search").value = "";
    listSeries();
    byId("series").value = data.series.findIndex((series) => series.name === link.dataset.series);
    byId("method").value = link.dataset.method;
    byId("level").value = link.dataset.level;
    drawSeries();
  });
}
listSeries();
drawCoverage();
drawSeries();
