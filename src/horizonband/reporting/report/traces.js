// The lines, bands and marks of one series' chart, in the form that Plotly takes.
const INK = "#222";

function trace(rows, name, style) {
  const y = rows.map((row) => (Number.isFinite(row[name]) ? row[name] : null));
  return { x: rows.map((row) => row.ds), y, mode: rows.length > 1 ? "lines" : "markers", hoverinfo: "skip", ...style };
}

function bandTraces(rows, name, color, opacity) {
  const bounded = rows.filter((row) => isKnown(row.point) && !isUnbounded(row));
  if (!bounded.length) return [];
  if (IS_QUANTILE) return [trace(rows, "value", { name, line: { color, dash: "dash" }, marker: { color, symbol: "line-ew-open", size: 14 }, opacity: Math.min(3 * opacity, 1) })];
  const shade = color + Math.round(255 * opacity).toString(16);
  const gap = { ds: null };
  if (bounded.every((row) => row.step === bounded[0].step) && (bounded.length === 1 || bounded[0].step > 1)) {
    const bars = bounded.flatMap((row) => [{ ...row, at: row.lower }, { ...row, at: row.upper }, gap]);
    return [trace(bars, "at", { name, mode: "lines", line: { color: shade, width: 10 } })];
  }
  // Each run of finite bounds is one shape. A row with a value alone had no forecast.
  const runs = [[]];
  for (const row of rows) isUnbounded(row) || !isKnown(row.point) ? runs.push([]) : runs.at(-1).push(row);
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

function readoutLines(row, level, format) {
  const labels = Object.entries({ y: "Observed", point: "Forecast", ...boundLabels(level) });
  return labels.filter(([name]) => isKnown(row[name])).map(([name, label]) => `${label}: ${format(row[name])}`);
}

// An unseen trace that alone answers the pointer, with all that is known of that one time.
function readoutTrace(rows, level, format) {
  const places = rows.map((row) => ({ ds: row.ds, at: isKnown(row.point) ? row.point : row.y }));
  const text = rows.map((row) => [`<b>${timeOf(row.ds)}</b>`, ...readoutLines(row, level, format)].join("<br>"));
  return trace(places, "at", { text, hoverinfo: "text", mode: "lines", line: { width: 0 }, showlegend: false });
}
