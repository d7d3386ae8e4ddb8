// The charts of a backtest's coverage: by series, by step and over time.
const DASHES = ["solid", "dash", "dot", "dashdot"];

function drawCoverage(level) {
  const traces = (tables, make) =>
    data.methods
      .filter((method) => tables[`${method} ${level}`])
      .map((method, i) => ({ name: data.names[method], ...make(rowsOf(tables[`${method} ${level}`]), data.colours[method], i) }));
  const promise = { type: "line", xref: "paper", x0: 0, x1: 1, y0: level / 100, y1: level / 100 };
  const layout = (title) => ({
    shapes: [{ ...promise, line: { color: INK, width: 1, dash: "dash" } }],
    xaxis: { title: { text: title }, automargin: true },
    yaxis: { tickformat: ".0%", hoverformat: ".1%" },
  });
  const box = (rows, color) => ({ type: "box", y: rows.map((row) => row.coverage), marker: { color, size: 4 } });
  const line = (rows, color, i) => ({
    x: rows.map((row) => row.step ?? row.ds ?? row.place),
    y: rows.map((row) => row.coverage),
    mode: rows.length > 1 ? "lines" : "markers",
    line: { color, width: 1.8, dash: DASHES[i % DASHES.length] },
  });
  const isDated = Object.values(data.times).some((table) => "ds" in table);
  draw("boxes", traces(data.boxes, box), { ...layout(""), showlegend: false });
  draw("steps", traces(data.steps, line), layout("steps ahead"));
  draw("times", traces(data.times, line), layout(isDated ? "" : "steps into the test part, whose dates differ by series"));
}
