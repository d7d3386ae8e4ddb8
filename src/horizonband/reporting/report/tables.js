// Tables and lists of text. The part of the page around an empty one is hidden.
function textNode(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function fillTable(id, header, rows) {
  const line = (cells, tag) => {
    const row = document.createElement("tr");
    row.append(...cells.map((text, i) => textNode(tag, text, i ? "n" : "")));
    return row;
  };
  byId(id).replaceChildren(line(header, "th"), ...rows.map((cells) => line(cells, "td")));
  byId(id).closest(".part").hidden = !rows.length;
}

function fillList(id, texts) {
  byId(id).replaceChildren(...texts.map((text) => textNode("li", text)));
  byId(id).closest(".part").hidden = !texts.length;
}
