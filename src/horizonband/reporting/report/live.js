// One series of a stored model: its forecast, and what lies behind that.
function inWords(ds) {
  if (typeof ds === "number") return `time ${ds}`;
  const clock = ds.includes("T") ? { hour: "2-digit", minute: "2-digit" } : {};
  return dateIn(ds, { weekday: data.weekdays ? "long" : undefined, day: "numeric", month: "long", year: "numeric", ...clock });
}

// What one row of the table promises.
function promiseOf(ahead, level, format) {
  const row = data.totals ? ahead.at(-1) : ahead[0];
  if (!row || isUnbounded(row)) return "";
  const [time, chance] = [inWords(row.ds), `with a chance of ${level}%`];
  const start = data.first_step > 1 ? ` from step ${data.first_step}` : "";
  const what = { peak: `The highest value${start} until`, total: `The total${start} until`, cumulative: `The total${start} until` }[data.band] ?? "The value of";
  const together = { path: ", and so do all later values in theirs,", targets: ", and so do the other targets in theirs," }[data.band] ?? "";
  if (!IS_QUANTILE) return `${what} ${time} lies between ${format(row.lower)} and ${format(row.upper)}${together} ${chance}.`;
  if (!what.includes("total")) return `${what} ${time} is at most ${format(row.value)} ${chance}.`;
  return `${format(row.value)} lasts${start} until ${time} ${chance}. The column "${level}% quantile" has that stock.`;
}

function showForecast(ahead, level, format) {
  const labels = { point: "Forecast", ...boundLabels(level) };
  if (ahead.some((row) => isKnown(row.before))) labels.before = "Before";
  const weekday = (text) => (data.weekdays ? [text] : []);
  const rows = ahead.map((row) => [timeOf(row.ds), ...weekday(dateIn(row.ds, { weekday: "short" })), row.step, ...Object.keys(labels).map((name) => format(row[name]))]);
  const time = data.band === "peak" ? "Peak up to" : data.totals ? "Total up to" : "Time";
  fillTable("forecast", [time, ...weekday("Day"), "Step", ...Object.values(labels)], rows);
  byId("promise").textContent = promiseOf(ahead, level, format);
}

function showDetails(details, ahead, format) {
  const parts = (details?.parts ?? []).map(([name, place]) => [name, column(place)]);
  const rows = parts.length ? ahead.map((row, i) => [timeOf(row.ds), ...parts.map(([, amounts]) => format(amounts[i])), format(row.point)]) : [];
  fillTable("parts", ["Time", ...parts.map(([name]) => name), "Forecast"], rows);
  fillTable("days", ["Day", "Next", "Effect", "Times seen"], details?.days ?? []);
  for (const id of ["effects", "notes"]) fillList(id, details?.[id] ?? []);
  byId("no-details").hidden = Boolean(details);
}

function showMembers(members = []) {
  fillList("members", members);
  for (const item of byId("members").children) {
    if (!places.has(item.textContent)) continue;
    const link = textNode("a", item.textContent);
    link.dataset.series = item.textContent;
    item.replaceChildren(linkToSeries(link));
  }
}

function drawSeries(history, past, ahead, choice, format) {
  const [color, issued] = [data.colour, new Map(past.map((row) => [row.ds, row]))];
  const all = [...history.map((row) => ({ ...issued.get(row.ds), ...row })), ...ahead];
  const isLong = choice.from || choice.to || byId("whole-history").checked;
  const shown = inRange(all.slice(isLong ? 0 : -(data.recent + ahead.length)), choice);
  const [coming, gone] = [true, false].map((is) => shown.filter((row) => ahead.includes(row) === is));
  const traces = [
    ...bandTraces(gone, "issued before", color, 0.15),
    ...bandTraces(coming, `${choice.level}% ${IS_QUANTILE ? "quantile" : "interval"}`, color, 0.35),
    trace(gone, "y", { name: "observed", mode: "lines+markers", line: { color: INK, width: 1 }, marker: { size: 3 } }),
    trace(coming, "point", { name: "forecast", mode: "lines+markers", line: { color }, marker: { size: 6 } }),
    ...missTraces(gone),
    ...markTraces(gone.filter((row) => row.outlier), "outliers", { color: "#0072B2", symbol: "circle-open", size: 12 }),
  ];
  drawRange(traces, all, shown, choice, format, { yaxis: { title: { text: data.totals } } });
}

function showSeries(choice) {
  const { series, level } = choice;
  const [ahead, past, history] = [series.ahead[level], series.details?.past[level], series.details?.history].map(rowsOf);
  const format = formatFor(ahead.length ? ahead : history.map((row) => ({ point: row.y })));
  const [covered, passed] = [series.details?.covered[level], ahead.filter((row) => row.step <= series.behind).length];
  byId("reading").textContent = [
    ahead.length ? `Forecast from ${timeOf(ahead[0].cutoff)}${series.unissued ? ", made for this page and not issued" : ""}.` : "It has no forecast.",
    passed ? `${passed === ahead.length ? "All its" : `Its first ${passed}`} times have passed; it moves on when the missing values come.` : "",
    covered ? `Its issued forecasts have lately covered ${covered} outcomes.` : "",
    ahead.some(isUnbounded) ? "Infinite bounds are not drawn." : "",
  ].join(" ");
  byId("change").textContent = series.change;
  fillList("reasons", series.reasons);
  showMembers(series.members);
  showForecast(ahead, level, format);
  showDetails(series.details, ahead, format);
  drawSeries(history, past, ahead, choice, format);
}

const bandsOf = (series) => Object.entries(series.ahead).map(([level, table]) => [series.name, data.method, level, table]);
offerDownload("download-all", () => "forecast.csv", () => csvOf(data.series.flatMap(bandsOf)));
offerDownload("download", fileOfSeries, () => csvOf(bandsOf(chosen().series)));
followChoice(showSeries);
byId("whole-history").addEventListener("change", () => (chosen().from || chosen().to ? choose({ from: "", to: "" }) : update()));
