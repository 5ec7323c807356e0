// Quic3's frames after some of its moves. A lemma at level n is in every frame up to Q(n); one
// whose level is null is inductive, and so in all of them.

const ENDINGS = {
  safe: "Safe: the inductive lemmas exclude every failure.",
  cex: "Cex: no lemma can block the next obligation, since a run reaches it.",
  null: "Quic3 goes on from here.",
};

function drawFrames(moment) {
  const { lemmas, moves, ending } = data.frames;
  const latest = moves[moment];
  const levels = new Map();
  for (const { rule, lemma, level } of moves.slice(0, moment + 1)) {
    if (rule !== "subsumed") levels.set(lemma, level);
    else if (lemma !== latest.lemma) levels.delete(lemma);
  }
  const depth = Math.max(0, ...moves.map((move) => move.level ?? 0));
  const frames = [...range(depth).map((index) => index + 1), Infinity];

  const row = (lemma) => {
    const level = levels.get(lemma);
    const current = lemma === latest.lemma;
    return html("tr", [level === null && "forever", current && `current ${latest.rule}`],
      frames.map((frame) => html("td", ["level", frame <= (level ?? Infinity) && "filled"])),
      html("td", "", formula(lemmas[lemma].text)));
  };
  const group = ([place, own]) =>
    [html("tr", "", fill(html("th", "place", `at ${place}`), { colspan: depth + 2 }, [])), own.map(row)];
  const name = (frame) => ["Q", html("sub", "", frame === Infinity ? "∞" : frame)];
  const heading = (frame) => html("th", "", (depth <= 12 || frame % 5 === 0 || frame === Infinity) && name(frame));

  const caption = {
    new: ["NewLemma: a lemma joins the frames up to ", name(latest.level), "."],
    push: ["Push: a lemma holds in ", name(latest.level), " too."],
    inductive: "A lemma is inductive: it holds in every frame.",
    subsumed: "A lemma is subsumed by a stronger one, and leaves.",
  }[latest.rule];
  return [
    html("p", "caption", caption),
    html("p", "aside", "How Quic3 searches by itself. The frame ", name("n"), " holds what is true after at most n transitions."),
    html("table", "frames",
      html("tr", "", frames.map(heading)),
      [...Map.groupBy(levels.keys(), (lemma) => lemmas[lemma].place)].map(group)),
    moment === moves.length - 1 && html("p", "ending", ENDINGS[ending]),
  ];
}
