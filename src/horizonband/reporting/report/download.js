// CSV files as the commands write them, so that a spreadsheet shows a name as text.
function csvCell(value) {
  if (typeof value === "number") return isKnown(value) ? String(value).replace("Infinity", "inf") : "";
  const text = /^'*[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// Each of the bands is [series, method, level, table].
function csvOf(bands, outcome = []) {
  const header = ["unique_id", "ds", "cutoff", "step", "method", data.asked, ...outcome, "point", ...BOUNDS];
  const lines = bands.flatMap(([unique_id, method, level, table]) => {
    const keys = { unique_id, method, level: Number(level), quantile: Number((level / 100).toFixed(10)) };
    return rowsOf(table).map((row) => header.map((name) => csvCell(row[name] ?? keys[name])).join(","));
  });
  return `${header.join(",")}\n${lines.join("\n")}\n`;
}

const fileOfSeries = () => `${chosen().series.name.replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_|_$/g, "").slice(0, 60) || "series"}.csv`;

function offerDownload(id, file, text) {
  byId(id)?.addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([text()], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: file() }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
