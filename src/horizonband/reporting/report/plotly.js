// The charts. Names of series reach the page only as text nodes, never through Plotly.
const waiting = new Map(); // the charts that were asked for before Plotly had started

// A chart with `events` can be zoomed. Only a mouse does that, so that a finger can scroll past it.
function draw(id, traces, layout, events) {
  if (!window.Plotly) return waiting.set(id, [id, traces, layout, events]);
  const usual = {
    margin: { l: 45, r: 8, t: 8, b: 30 },
    font: { family: "system-ui, sans-serif", color: INK },
    legend: { orientation: "h", y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "#fff", bordercolor: INK, font: { color: INK }, align: "left" },
    xaxis: { automargin: true },
    dragmode: events && matchMedia("(pointer: fine)").matches ? "zoom" : false,
  };
  const yaxis = { automargin: true, fixedrange: true, ...layout.yaxis };
  Plotly.react(id, traces, { ...usual, ...layout, yaxis }, { responsive: true, displayModeBar: false });
  for (const [name, listener] of Object.entries(events ?? {})) {
    byId(id).removeAllListeners(name);
    byId(id).on(name, listener);
  }
}

const drawWaiting = () => waiting.forEach((chart) => draw(...chart));
