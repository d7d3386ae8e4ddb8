// Draws traces as SVG, for the live page. Plotly would take seconds to start, and 5 MB.
const MARGIN = { left: 58, right: 12, top: 8, bottom: 24 };
const MARKS = { x: "M-4-4L4 4M-4 4L4-4", "circle-open": "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0", "line-ew-open": "M-7 0H7" };

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A date counts on its own clock, whatever the reader's is.
const momentOf = (ds) => (typeof ds === "number" ? ds : Date.parse(ds.replace(/[-+]\d\d:\d\d$/, "") + (ds.includes("T") ? "Z" : "")));

function scaleOf(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const pad = 0.04 * (most - least || Math.abs(most) || 1);
  const scale = (value) => from + ((value - least + pad) / (most - least + 2 * pad)) * (to - from);
  return Object.assign(scale, { least: least - pad, most: most + pad });
}

function roundValues({ least, most }) {
  const power = 10 ** Math.floor(Math.log10((most - least) / 6));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= (most - least) / 6);
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

// Each point is [x, y] in pixels, or null for a break.
function shapesOf({ mode, line = {}, marker = {}, fillcolor = "none", opacity = 1 }, points) {
  const stroke = marker.color ?? line.color ?? "none";
  const d = points.map((point, i) => (point ? (points[i - 1] ? "L" : "M") + point : "")).join("");
  const style = { fill: fillcolor, stroke, "stroke-width": line.width ?? 2, "stroke-dasharray": line.dash ? "7 5" : "none" };
  const marks = (mode.includes("markers") ? points.filter(Boolean) : []).map(([cx, cy]) =>
    MARKS[marker.symbol]
      ? svgNode("path", { d: MARKS[marker.symbol], transform: `translate(${cx} ${cy})`, fill: "none", stroke, "stroke-width": 1.8 })
      : svgNode("circle", { cx, cy, r: marker.size / 2, fill: stroke }),
  );
  return svgNode("g", { opacity }, mode.includes("lines") ? svgNode("path", { d, ...style }) : "", ...marks);
}

function legendOf(traces) {
  const legend = textNode("div", "", "legend");
  for (const one of traces) {
    const sample = one.fill ? [[0, 1], [24, 1], [24, 13], [0, 13]] : one.mode === "markers" ? [[12, 7]] : [[3, 7], [21, 7]];
    legend.appendChild(textNode("span", one.name)).prepend(svgNode("svg", { width: 28, height: 14 }, shapesOf(one, sample)));
  }
  return legend;
}

function axesOf(times, x, y, width, height) {
  const label = (text, attributes) => svgNode("text", { "font-size": 12, fill: INK, ...attributes }, text);
  const rows = roundValues(y).flatMap((value) => [
    svgNode("path", { d: `M${MARGIN.left} ${y(value)}H${width - MARGIN.right}`, stroke: "#e6e6e6" }),
    label(value.toLocaleString("en", { notation: y.most > 1e5 ? "compact" : "standard", maximumSignificantDigits: 8 }), { x: MARGIN.left - 6, y: y(value) + 4, "text-anchor": "end" }),
  ]);
  let free = 0;
  const columns = times.flatMap((ds) => {
    const [text, at] = [timeOf(ds).slice(0, 16), x(momentOf(ds))];
    const half = 4 * text.length + 8;
    if (at - half < free || at + half > width + 8) return [];
    free = at + half;
    return [svgNode("path", { d: `M${at} ${MARGIN.top}V${height - MARGIN.bottom}`, stroke: "#f0f0f0" }), label(text, { x: at, y: height - 6, "text-anchor": "middle" })];
  });
  return [...rows, ...columns];
}

function followPointer(svg, { x: times, text }, x, height) {
  const [box, rule] = [textNode("div", "", "readout"), svgNode("path", { stroke: "#888" })];
  const places = times.map((ds) => x(momentOf(ds)));
  svg.append(rule);
  svg.onpointermove = svg.onpointerdown = ({ clientX }) => {
    const { left, width } = svg.getBoundingClientRect();
    const distances = places.map((place) => Math.abs(place - clientX + left));
    const nearest = distances.indexOf(Math.min(...distances));
    box.replaceChildren(...text[nearest].replace(/<\/?b>/g, "").split("<br>").map((line) => textNode("div", line)));
    box.style.inset = places[nearest] > width / 2 ? `auto ${width - places[nearest] + 8}px 40px auto` : `auto auto 40px ${places[nearest] + 8}px`;
    rule.setAttribute("d", `M${places[nearest]} ${MARGIN.top}V${height - MARGIN.bottom}`);
  };
  svg.onpointerleave = ({ pointerType }) => pointerType === "mouse" && [box.replaceChildren(), rule.removeAttribute("d")];
  return box;
}

function sketch(id, traces, readout, unit) {
  const values = traces.flatMap((one) => one.y).filter(Number.isFinite);
  if (!values.length) return byId(id).replaceChildren();
  const [width, height] = [byId(id).clientWidth, 320];
  const x = scaleOf(readout.x.map(momentOf), MARGIN.left, width - MARGIN.right);
  const y = scaleOf(values, height - MARGIN.bottom, MARGIN.top);
  const shapes = traces.map((one) => shapesOf(one, one.y.map((value, i) => (value === null ? null : [x(momentOf(one.x[i])), y(value)]))));
  const svg = svgNode("svg", { class: "area", viewBox: `0 0 ${width} ${height}` }, ...axesOf(readout.x, x, y, width, height), ...shapes);
  const named = traces.filter((one) => one.y.some(Number.isFinite));
  byId(id).replaceChildren(legendOf(named), textNode("div", unit, "note"), svg, followPointer(svg, readout, x, height));
}
