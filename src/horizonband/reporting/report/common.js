"use strict";
// Names from the user's file only ever reach the page as text nodes, never through Plotly.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const INK = "#222";
const DASHES = ["solid", "dash", "dot", "dashdot"];

function fill(select, labels, values = labels) {
  select.replaceChildren(...labels.map((label, i) => new Option(label, values[i])));
}

function draw(id, traces, layout, zoom = false) {
  const common = {
    margin: { l: 45, r: 8, t: 8, b: 30 },
    font: { family: "system-ui, sans-serif", color: INK },
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    dragmode: zoom ? "zoom" : false,
  };
  Plotly.react(id, traces, { ...common, ...layout }, { responsive: true, displayModeBar: false });
}

function listSeries() {
  const wanted = byId("search").value.toLowerCase();
  const found = data.series.map((_, i) => i).filter((i) => data.series[i].name.toLowerCase().includes(wanted));
  fill(byId("series"), found.map((i) => data.series[i].name), found);
}
