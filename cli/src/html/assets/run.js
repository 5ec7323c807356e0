// One moment of a run: its variables, its arrays as cells, and the invariant's ranges on them.

const TINTS = 5;

function drawStep(step) {
  const clauses = step.invariant === null ? [] : data.run.invariants[step.invariant].clauses;
  const ranged = range(clauses.length).filter((index) => clauses[index].ranged);
  const tint = (clause) => `tint-${ranged.indexOf(clause) % TINTS}`;
  const scalar = ({ name, value, written }) => html("code", written && "written", `${name} = ${value}`);
  const clause = ({ text, ranged }, index) =>
    html("li", "", html("span", ["swatch", ranged && `shaded ${tint(index)}`]), formula(text));

  const arrays = html("div", "", step.arrays.map((array) => drawArray(array, tint)));
  arrays.style.setProperty("--name-width", `${Math.max(...step.arrays.map(({ name }) => name.length)) + 1}ch`);
  return [
    drawCaption(step),
    html("div", "scalars", step.scalars.map(scalar)),
    arrays,
    clauses.length > 0 && [
      html("h2", "", `Invariant of the loop on line ${data.run.invariants[step.invariant].line}`),
      html("ul", "clauses", clauses.map(clause)),
    ],
  ];
}

function drawCaption({ caption, fails, place, skipped }) {
  const where = [skipped > 0 && `${skipped} steps later`, place && `line ${place[0]}`].filter(Boolean).join(", ");
  return html("p", ["caption", fails && "fails"], html("span", "aside", where), html("code", "", caption));
}

/** An axis lists the indices shown, with null for those left out. A vector has no `rows`. */
function drawArray({ name, rows, columns, cells }, tint) {
  const gap = (sign) => html("td", "gap", sign);
  const label = (entry) => html("th", "", entry?.index);
  const pointers = (entry, arrow) => entry?.pointers.length > 0 && arrow + entry.pointers.join(",");
  const cell = ({ value, outside, written, clauses }) =>
    html("td",
      ["cell", value === null && "unset", outside && "outside", written && "written", clauses.length > 0 && `shaded ${tint(clauses[0])}`],
      outside ? "" : (value ?? "?"),
      clauses.length > 1 && html("span", "bands", clauses.map((clause) => html("i", tint(clause)))));
  const row = (own, index) =>
    html("tr", "",
      rows ? label(rows[index]) : html("th", "name", name),
      own.map((entry, column) => (entry ? cell(entry) : gap(columns[column] ? "⋮" : "⋯"))),
      rows && html("td", "pointer row", pointers(rows[index], "◂ ")));
  return html("div", ["array", rows && "matrix"], html("table", "",
    html("tr", "", html("th", rows && "name", rows && name), columns.map(label)),
    cells.map(row),
    html("tr", "", html("th"), columns.map((entry) => html("td", "pointer", pointers(entry, "▴\n"))))));
}
