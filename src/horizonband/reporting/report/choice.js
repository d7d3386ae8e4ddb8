// The reader's choice lives in the address, so that Back, a reload and a sent link all keep it.
const places = new Map(data.series.map((series, place) => [series.name, place]));
const NO_RANGE = { from: "", to: "", day: "" };
const TITLE = document.title;
let showChoice; // the page's own drawing
let run = null; // the control that is being typed in. All its changes make one step of the history

function fill(select, labels, values = labels) {
  select.replaceChildren();
  labels.forEach((label, i) => select.add(new Option(label, values[i])));
}

function chosen() {
  const address = new URLSearchParams(location.hash.slice(1));
  const among = (name, values, usual) => (values.includes(address.get(name)) ? address.get(name) : usual);
  const nearest = data.levels.reduce((a, b) => (Math.abs(b - 90) < Math.abs(a - 90) ? b : a));
  const name = address.get("series");
  return {
    series: data.series[places.get(name) ?? 0],
    unknown: name !== null && !places.has(name) ? name : null,
    level: among("level", data.levels, nearest),
    method: among("method", data.methods ?? [], data.methods?.[0]),
    ...Object.fromEntries(Object.keys(NO_RANGE).map((field) => [field, address.get(field) ?? ""])),
  };
}

// Any change but that of the level is to the view of a series, so the address then names that.
function addressWith(changes) {
  const address = new URLSearchParams(location.hash.slice(1));
  if (Object.keys(changes).some((name) => name !== "level")) address.set("series", chosen().series.name);
  for (const [name, value] of Object.entries(changes)) value === "" ? address.delete(name) : address.set(name, value);
  return `#${address}`;
}

function choose(changes) {
  history[run?.hasStep ? "replaceState" : "pushState"](null, "", addressWith(changes));
  if (run) run.hasStep = true;
  update();
}

const chooseSeries = (place) => choose({ ...NO_RANGE, series: data.series[place].name });

// Gives the places of the series that match the search. Without any, the list holds all.
function listSeries() {
  const wanted = byId("search").value.trim().toLowerCase();
  const found = [...places.values()].filter((place) => data.series[place].name.toLowerCase().includes(wanted));
  const listed = found.length ? found : [...places.values()];
  fill(byId("series"), listed.map((place) => data.series[place].name), listed);
  byId("no-match").hidden = found.length > 0;
  return found;
}

function search() {
  run ??= { control: byId("search") };
  const [found, shown] = [listSeries(), places.get(chosen().series.name)];
  const exact = places.get(byId("search").value.trim());
  const best = exact ?? (found.includes(shown) ? shown : found[0]);
  byId("series").value = shown;
  if (found.length && best !== shown) chooseSeries(best);
  // The first letters may have matched another series, and that step is taken back.
  if (!found.length && run.hasStep) {
    Object.assign(run, { hasStep: false, isGoingBack: true });
    history.back();
  }
}

function update() {
  const choice = chosen();
  const place = places.get(choice.series.name);
  const isListed = byId("no-match").hidden && byId("series").querySelector(`[value="${place}"]`);
  if (!isListed && run?.control !== byId("search")) {
    byId("search").value = "";
    listSeries();
  }
  byId("series").value = place;
  for (const name of ["level", "method"].filter(byId)) byId(name).value = choice[name];
  byId("name").textContent = choice.series.name;
  document.title = `${choice.series.name} · ${TITLE}`;
  byId("unknown").textContent = choice.unknown === null ? "" : `This page does not hold '${choice.unknown}'.`;
  for (const part of document.querySelectorAll("[data-level]:not(a)")) part.hidden = part.dataset.level !== choice.level;
  showChoice(choice);
  fitTables();
}

function linkToSeries(link) {
  const changes = { ...NO_RANGE, ...link.dataset };
  const refresh = () => (link.href = addressWith(changes));
  refresh();
  for (const type of ["focus", "pointerdown"]) link.addEventListener(type, refresh);
  link.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(changes);
    byId("name").focus({ preventScroll: true });
    byId("explorer").scrollIntoView();
  });
  return link;
}

function followChoice(show) {
  showChoice = show;
  fill(byId("level"), data.levels.map((level) => `${level}%`), data.levels);
  byId("level").parentElement.hidden = data.levels.length < 2;
  if (data.methods) fill(byId("method"), data.methods.map((name) => data.names[name]), data.methods);
  for (const control of document.querySelectorAll(".controls input, .controls select")) {
    control.addEventListener("keydown", ({ key }) => (run = key === "Enter" ? null : (run ?? { control })));
    for (const type of ["blur", "pointerdown"]) control.addEventListener(type, () => (run = null));
  }
  byId("search").addEventListener("input", search);
  byId("series").addEventListener("change", ({ target }) => chooseSeries(target.value));
  for (const name of ["level", "method", ...Object.keys(NO_RANGE)].filter(byId)) {
    byId(name).addEventListener("change", ({ target }) => choose({ [name]: target.value }));
  }
  byId("whole-range").addEventListener("click", () => choose(NO_RANGE));
  document.querySelectorAll("a[data-series]").forEach(linkToSeries);
  addEventListener("popstate", () => {
    run = run?.isGoingBack ? { control: run.control } : null;
    update();
  });
  addEventListener("pageshow", (event) => event.persisted && update());
  addEventListener("resize", fitTables);
  listSeries();
  update();
  if (new URLSearchParams(location.hash.slice(1)).has("series")) byId("explorer").scrollIntoView();
}
