// Tables and lists of text. The part of the page around an empty one is hidden.
function textNode(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function fillTable(id, header, rows) {
  const line = (cells, tag) => {
    const row = document.createElement("tr");
    row.append(...cells.map((text, i) => textNode(tag, text, i ? "n" : header[0] === "Day" ? "name" : "")));
    return row;
  };
  byId(id).replaceChildren(line(header, "th"), ...rows.map((cells) => line(cells, "td")));
  byId(id).closest(".part").hidden = !rows.length;
}

function fillList(id, texts) {
  byId(id).replaceChildren(...texts.map((text) => textNode("li", text)));
  byId(id).closest(".part").hidden = !texts.length;
}

// A table that is wider than the page shows each row as a block, with its labels beside the cells.
function fitTables() {
  for (const table of document.querySelectorAll("table")) {
    table.classList.remove("stacked");
    if (table.offsetWidth <= table.parentElement.clientWidth) continue;
    const [header, ...rows] = table.rows;
    for (const row of rows) [...row.cells].forEach((cell, i) => (cell.dataset.label = header.cells[i].textContent));
    table.classList.add("stacked");
  }
}
