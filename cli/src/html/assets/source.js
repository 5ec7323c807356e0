// The source with its checks and invariants. A place is [line, column, end line, end column].

const SIGNS = { fails: "✗", undecided: "?", unreachable: "–", holds: "✓" };
const SYNTAX = new RegExp(
  [
    String.raw`(?<comment>\/\/.*|\/\*[^]*?\*\/|^;.*)`,
    String.raw`(?<literal>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\b\d\w*)`,
    String.raw`(?<keyword>^#\s*\w+|\b(?:_Bool|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|int|long|return|short|signed|sizeof|static|struct|switch|typedef|union|unsigned|void|while)\b)`,
  ].join("|"),
  "gm",
);

class Source {
  constructor(pane) {
    this.pane = pane;
    this.lines = data.source.replace(/\n$/, "").split("\n");
    this.colours = this.colour();
    this.checks = Map.groupBy(data.checks.filter((check) => check.place), (check) => check.place[0]);
    this.rows = this.lines.map((_, index) => this.row(index + 1, null));
    this.current = null;
    const insets = Map.groupBy(data.insets.filter((inset) => inset.place), (inset) => inset.place[0]);
    this.rows.forEach((row, index) => {
      const own = (insets.get(index + 1) ?? []).map((inset) => this.inset(inset));
      const [above, below] = [true, false].map((side) => own.filter((node) => node.matches(".invariant") === side));
      pane.append(...above, row, ...below);
    });
    reveal(pane, pane.querySelector(".inset"));
  }

  /** For each line, the syntax class of each character. */
  colour() {
    const classes = new Array(data.source.length);
    for (const match of data.source.matchAll(SYNTAX)) {
      const kind = Object.keys(match.groups).find((name) => match.groups[name]);
      classes.fill(kind, match.index, match.index + match[0].length);
    }
    let offset = 0;
    return this.lines.map((line) => {
      const own = Array.from(line, (character) => classes[(offset += character.length) - 1]);
      offset += 1;
      return own;
    });
  }

  row(number, now) {
    const covers = (place, column) => column >= place[1] && (place[2] > number || column < place[3]);
    const worst = (checks) => Object.keys(SIGNS).find((status) => checks.some((check) => check.status === status));
    const checks = this.checks.get(number) ?? [];
    const runs = [];
    Array.from(this.lines[number - 1]).forEach((character, index) => {
      const status = worst(checks.filter((check) => covers(check.place, index + 1)));
      const classes = [this.colours[number - 1][index], status && `check ${status}`, now && covers(now, index + 1) && "now"];
      const key = classes.join();
      if (runs.at(-1)?.key === key) runs.at(-1).text += character;
      else runs.push({ key, classes, text: character });
    });
    const sign = html("span", ["sign", worst(checks)], SIGNS[worst(checks)]);
    sign.title = checks.map((check) => `${check.what}: ${check.status}`).join("\n");
    const code = html("span", "", runs.map((run) => html("span", run.classes, run.text)));
    return html("div", ["line", now && "current"], html("span", "", data.numbers[number - 1] ?? ""), sign, code);
  }

  inset({ place, kind, lines }) {
    const items = lines.map((line) => html("li", "", kind === "invariant" ? formula(line) : line));
    const node = html("ul", ["inset", kind], items);
    const indent = (this.lines[place[0] - 1] ?? "").match(/^\s*/)[0].replaceAll("\t", "    ");
    node.style.setProperty("--indent", indent.length);
    return node;
  }

  /** Moves the highlight to a place, or removes it. */
  point(place) {
    const redraw = (number, now) => {
      const row = this.row(number, now);
      this.rows[number - 1].replaceWith(row);
      return (this.rows[number - 1] = row);
    };
    if (this.current) redraw(this.current, null);
    this.current = place?.[0];
    if (place) reveal(this.pane, redraw(place[0], place));
  }
}

/** What stands under the source: the checks, the assumptions and the notes. */
function remarks() {
  const section = (title, items) => items.length > 0 && [html("h2", "", title), html("ul", "", items)];
  const check = ({ place, status, what, text }) =>
    html("li", "", html("span", ["sign", status], SIGNS[status]), html("code", "", text),
      html("span", "aside", `${what}${place ? ` on line ${place[0]}` : ""}: ${status}`));
  const plain = (text) => html("li", "", text);
  return [
    section("Checks", data.checks.map(check)),
    section("Assuming", data.assumptions.map(plain)),
    section("Notes", data.notes.map(plain)),
  ];
}
