// The report's data, and builders that only ever insert it as text.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
  return node;
}

/** An element; `classes` is a string, or an array whose false entries are dropped. */
function html(tag, classes, ...children) {
  const names = [classes].flat().filter(Boolean).join(" ");
  return fill(document.createElement(tag), names ? { class: names } : {}, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const range = (length) => Array.from({ length }, (_, index) => index);

/** Scrolls `pane`, and not the page, until `node` is in sight. */
function reveal(pane, node) {
  if (!node) return;
  const outer = pane.getBoundingClientRect();
  const inner = node.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += inner.top - outer.top - outer.height / 2;
  }
}

/** ACSL as one would write it on the board; SMT-LIB stays as it is. */
function formula(text) {
  if (data.clauses) return html("code", "", text);
  const signs = { "<==>": "⇔", "==>": "⇒", "<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "&&": "∧", "||": "∨" };
  const pretty = text
    .replace(/\\(forall|exists) integer ([^;]*);/g, (_, kind, names) => `${kind === "forall" ? "∀" : "∃"}${names}.`)
    .replace(/\\(true|false)\b/g, "$1")
    .replace(/<==>|==>|[<>!=]=|&&|\|\|/g, (sign) => signs[sign]);
  return fill(html("code", "", pretty), { title: text }, []);
}
