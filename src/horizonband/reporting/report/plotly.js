// The backtest's charts. Names of series reach the page only as text nodes, never through Plotly.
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

const READOUT = { hovermode: "x", hoverdistance: -1, showlegend: true };
