// The frames after some of the search's moves. A lemma at level n is in every frame up to F(n);
// one whose level is null holds for ever.

function drawFrames(moment) {
  const { lemmas, moves } = data.frames;
  const levels = new Map(moves.slice(0, moment + 1).map((move) => [move.lemma, move.level]));
  const depth = Math.max(0, ...moves.map((move) => move.level ?? 0));
  const frames = range(depth).map((index) => index + 1);
  const latest = moves[moment];

  const row = (lemma) => {
    const level = levels.get(lemma);
    return html("tr", [level === null && "forever", lemma === latest.lemma && "current"],
      [...frames, Infinity].map((frame) => html("td", ["level", frame <= (level ?? Infinity) && "filled"])),
      html("td", "", formula(lemmas[lemma].text)));
  };
  const group = ([place, own]) =>
    [html("tr", "", fill(html("th", "place", place), { colspan: depth + 2 }, [])), own.map(row)];
  const heading = (frame) => html("th", "", (depth <= 12 || frame % 5 === 0 || frame === "∞") && ["F", html("sub", "", frame)]);

  const isNew = moves.findIndex((move) => move.lemma === latest.lemma) === moment;
  const caption = latest.level === null
    ? "A lemma is found to hold in every reachable state."
    : `${isNew ? "A new lemma enters" : "A lemma is pushed to"} frame ${latest.level}.`;
  return [
    html("p", "caption", caption),
    html("p", "aside", "Frame n holds what is true after at most n transitions."),
    html("table", "frames",
      html("tr", "", [...frames, "∞"].map(heading)),
      [...Map.groupBy(levels.keys(), (lemma) => lemmas[lemma].place)].map(group)),
  ];
}
