// The times that a series' chart shows, and the one that is read out. Fields and the mouse both set them.
const fieldValue = (ds) => (typeof ds === "number" ? ds : withoutOffset(ds));

function inRange(rows, { from, to }) {
  return rows.filter((row) => !(momentOf(row.ds) < momentOf(from)) && !(momentOf(row.ds) > momentOf(to)));
}

function nearestRow(rows, time) {
  const distance = (row) => Math.abs(momentOf(row.ds) - momentOf(time));
  return rows.reduce((best, row) => (distance(row) < distance(best) ? row : best), rows[0]);
}

// `rows` are all that there are, and `shown` those of the chart. Gives the row that is read out.
function showRange(rows, shown, choice, format) {
  const first = rows[0]?.ds ?? 0;
  const type = typeof first === "number" ? "number" : first.includes("T") ? "datetime-local" : "date";
  const picked = choice.day ? nearestRow(rows, choice.day) : undefined;
  const times = { from: shown[0]?.ds, to: shown.at(-1)?.ds, day: picked?.ds };
  for (const [name, time] of Object.entries(times)) {
    if (byId(name).type !== type) byId(name).type = type;
    if (run?.control !== byId(name)) byId(name).value = time === undefined ? choice[name] : fieldValue(time);
  }
  const words = picked ? `${timeOf(picked.ds)}. ${readoutLines(picked, choice.level, format).join(". ")}.` : "";
  byId("readout").textContent = rows.length && !shown.length ? "No time lies in this range." : words;
  return picked;
}

function drawRange(traces, rows, shown, choice, format, layout = {}) {
  const picked = showRange(rows, shown, choice, format);
  const rule = { type: "line", x0: picked?.ds, x1: picked?.ds, yref: "paper", y0: 0, y1: 1, line: { color: "#888", width: 1 } };
  const nearest = (x) => fieldValue(nearestRow(shown, x).ds);
  const events = {
    plotly_click: ({ points }) => choose({ day: nearest(points[0].x) }),
    plotly_doubleclick: () => choose(NO_RANGE),
    plotly_relayout: ({ "xaxis.range[0]": from, "xaxis.range[1]": to }) => from !== undefined && choose({ from: nearest(from), to: nearest(to) }),
  };
  const readout = { hovermode: "x", hoverdistance: -1, showlegend: true, shapes: shown.includes(picked) ? [rule] : [] };
  draw("plot", [...traces, readoutTrace(shown, choice.level, format)], { ...readout, ...layout }, events);
}
