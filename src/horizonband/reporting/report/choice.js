// The reader's choice lives in the address, so that Back, a reload and a sent link all keep it.
const places = new Map(data.series.map((series, place) => [series.name, place]));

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
  };
}

function addressWith(changes) {
  const address = new URLSearchParams(location.hash.slice(1));
  for (const [name, value] of Object.entries(changes)) address.set(name, value);
  return `#${address}`;
}

// Gives the places of the series that match the search.
function listSeries() {
  const wanted = byId("search").value.trim().toLowerCase();
  const found = [...places.values()].filter((place) => data.series[place].name.toLowerCase().includes(wanted));
  fill(byId("series"), found.map((place) => data.series[place].name), found);
  byId("no-match").hidden = found.length > 0;
  return found;
}

function followChoice(show) {
  function update() {
    const choice = chosen();
    const place = places.get(choice.series.name);
    if (byId("no-match").hidden && !byId("series").querySelector(`[value="${place}"]`)) {
      byId("search").value = "";
      listSeries();
    }
    byId("series").value = place;
    for (const name of ["level", "method"].filter(byId)) byId(name).value = choice[name];
    byId("name").textContent = choice.series.name;
    byId("unknown").textContent = choice.unknown === null ? "" : `This page does not hold '${choice.unknown}'.`;
    for (const part of document.querySelectorAll("[data-level]")) part.hidden = part.dataset.level !== choice.level;
    show(choice);
  }
  function choose(changes, how = "pushState") {
    history[how](null, "", addressWith(changes));
    update();
  }

  fill(byId("level"), data.levels.map((level) => `${level}%`), data.levels);
  byId("level").parentElement.hidden = data.levels.length < 2;
  if (data.methods) fill(byId("method"), data.methods);
  byId("series").addEventListener("change", ({ target }) => choose({ series: data.series[target.value].name }));
  for (const name of ["level", "method"].filter(byId)) {
    byId(name).addEventListener("change", ({ target }) => choose({ [name]: target.value }));
  }
  byId("search").addEventListener("input", () => {
    const found = listSeries();
    if (!found.length || found.includes(places.get(chosen().series.name))) update();
    else choose({ series: data.series[found[0]].name }, "replaceState");
  });
  for (const link of document.querySelectorAll("a[data-series]")) {
    link.href = addressWith(link.dataset);
    link.addEventListener("click", (event) => {
      event.preventDefault();
      choose(link.dataset);
      byId("name").focus({ preventScroll: true });
      byId("explorer").scrollIntoView();
    });
  }
  addEventListener("popstate", update);
  addEventListener("pageshow", (event) => event.persisted && update());
  listSeries();
  update();
  return update;
}
