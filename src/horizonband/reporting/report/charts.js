// Names of series reach the page only as text nodes, never through Plotly.
const INK = "#222";

// Only a mouse zooms, so that a finger can scroll past a chart.
function draw(id, traces, layout, zoom = false) {
  const usual = {
    margin: { l: 45, r: 8, t: 8, b: 30 },
    font: { family: "system-ui, sans-serif", color: INK },
    legend: { orientation: "h", y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "#fff", bordercolor: INK, font: { color: INK }, align: "left" },
    xaxis: { automargin: true },
    yaxis: { automargin: true },
    dragmode: zoom && matchMedia("(pointer: fine)").matches ? "zoom" : false,
  };
  Plotly.react(id, traces, { ...usual, ...layout }, { responsive: true, displayModeBar: false });
}

function trace(rows, name, style) {
  const y = rows.map((row) => (Number.isFinite(row[name]) ? row[name] : null));
  return { x: rows.map((row) => row.ds), y, mode: rows.length > 1 ? "lines" : "markers", hoverinfo: "skip", ...style };
}

function bandTraces(rows, name, color, opacity) {
  const bounded = rows.filter((row) => !isUnbounded(row));
  if (!bounded.length) return [];
  if (IS_QUANTILE) return [trace(rows, "value", { name, line: { color, dash: "dash" }, marker: { color, symbol: "line-ew-open", size: 14 }, opacity: Math.min(3 * opacity, 1) })];
  const shade = color + Math.round(255 * opacity).toString(16);
  const gap = { ds: null };
  if (rows.every((row) => row.step === rows[0].step) && (rows.length === 1 || rows[0].step > 1)) {
    const bars = bounded.flatMap((row) => [{ ...row, at: row.lower }, { ...row, at: row.upper }, gap]);
    return [trace(bars, "at", { name, mode: "lines", line: { color: shade, width: 10 } })];
  }
  // Each run of finite bounds is one shape.
  const runs = [[]];
  for (const row of rows) isUnbounded(row) ? runs.push([]) : runs.at(-1).push(row);
  const outline = runs.filter((run) => run.length).flatMap((run) => [
    ...run.map((row) => ({ ds: row.ds, at: row.upper })),
    ...run.map((row) => ({ ds: row.ds, at: row.lower })).reverse(),
    gap,
  ]);
  return [trace(outline, "at", { name, mode: "lines", fill: "toself", fillcolor: shade, line: { width: 0 } })];
}

function markTraces(rows, name, marker) {
  return rows.length ? [trace(rows, "y", { name, mode: "markers", marker })] : [];
}

const missTraces = (rows) => markTraces(rows.filter(isMissed), "missed", { color: INK, symbol: "x", size: 8 });

// An unseen trace that alone answers the pointer, with all that is known of that one time.
function readoutTrace(rows, level, format) {
  const labels = Object.entries({ y: "Observed", point: "Forecast", ...boundLabels(level) });
  const lines = (row) => labels.filter(([name]) => isKnown(row[name])).map(([name, label]) => `${label}: ${format(row[name])}`);
  const places = rows.map((row) => ({ ds: row.ds, at: isKnown(row.point) ? row.point : row.y }));
  const text = rows.map((row) => [`<b>${timeOf(row.ds)}</b>`, ...lines(row)].join("<br>"));
  return trace(places, "at", { text, hoverinfo: "text", mode: "lines", line: { width: 0 }, showlegend: false });
}

const READOUT = { hovermode: "x", hoverdistance: -1, showlegend: true };
