// The page: a heading, the source, and views that a player steps through.

const PLAY_MILLISECONDS = 450;
const source = new Source(byId("source"));

// The run and the graph share a timeline.
const steps = data.run?.shots ?? [];
const runTime = { length: steps.length, at: data.run?.start ?? 0, isTurn: (at) => steps[at].head };
const moves = data.frames?.moves ?? [];
const searchTime = { length: moves.length, at: moves.length - 1, isTurn: () => true };
const views = [
  steps.length > 0 && { id: "run", title: data.run.title, time: runTime, draw: (at) => drawStep(steps[at]) },
  data.graph && { id: "graph", title: "Control flow", time: runTime, draw: (at) => drawGraph(steps[at]?.block) },
  moves.length > 0 && { id: "frames", title: "Frames", time: searchTime, draw: drawFrames },
].filter(Boolean);
let view = views[0];
let timer = null;

function show(at) {
  const { time } = view;
  time.at = Math.max(0, Math.min(time.length - 1, at));
  const stage = byId("stage");
  stage.replaceChildren(html("div", "", view.draw(time.at)));
  reveal(stage, stage.querySelector(".current"));
  source.point(time === runTime ? steps[time.at]?.place : null);
  byId("player").hidden = time.length === 0;
  Object.assign(byId("slider"), { max: time.length - 1, value: time.at });
  byId("position").value = `${time.at + 1} / ${time.length}`;
  views.forEach((each) => each.tab.setAttribute("aria-selected", each === view));
}

function pause() {
  clearInterval(timer);
  timer = null;
}

function go(at) {
  pause();
  show(at);
}

function play() {
  const atEnd = () => view.time.at >= view.time.length - 1;
  if (timer) return pause();
  if (atEnd()) show(0);
  timer = setInterval(() => (atEnd() ? pause() : show(view.time.at + 1)), PLAY_MILLISECONDS);
}

function turn(direction) {
  const { time } = view;
  let at = time.at + direction;
  while (at > 0 && at < time.length - 1 && !time.isTurn(at)) at += direction;
  go(at);
}

const ACTIONS = [
  { key: "Home", label: "First step", icon: "M3 3h2v10H3zM13 3v10L6 8z", act: () => go(0) },
  { key: "ArrowLeft", label: "Previous step", icon: "M10 2l1.5 1.5L7 8l4.5 4.5L10 14 4 8z", act: () => go(view.time.at - 1) },
  { key: " ", label: "Play or pause", icon: "M4 2v12l10-6z", act: play },
  { key: "ArrowRight", label: "Next step", icon: "M6 2 4.5 3.5 9 8l-4.5 4.5L6 14l6-6z", act: () => go(view.time.at + 1) },
  { key: "End", label: "Last step", icon: "M11 3h2v10h-2zM3 3v10l7-5z", act: () => go(Infinity) },
  { key: "ArrowUp", act: () => turn(-1) },
  { key: "ArrowDown", act: () => turn(1) },
];

function startPlayer() {
  for (const each of views) {
    each.tab = fill(html("button", "", each.title), { role: "tab" }, []);
    each.tab.onclick = () => go((view = each).time.at);
    byId("tabs").append(each.tab);
  }
  for (const { label, icon, act } of ACTIONS.filter((action) => action.icon)) {
    const picture = svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: icon }));
    const button = fill(html("button"), { title: label, "aria-label": label }, [picture]);
    button.onclick = act;
    byId("buttons").append(button);
  }
  byId("slider").oninput = (event) => go(Number(event.target.value));
  document.onkeydown = (event) => {
    const action = ACTIONS.find(({ key }) => key === event.key);
    const pressesButton = event.key === " " && event.target.matches?.("button:focus-visible");
    if (!action || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action.act();
  };

  // A link such as page.html#view=graph&step=12 opens at that moment.
  const wanted = new URLSearchParams(location.hash.slice(1));
  view = views.find(({ id }) => id === wanted.get("view")) ?? view;
  show(parseInt(wanted.get("step")) > 0 ? parseInt(wanted.get("step")) - 1 : view.time.at);
}

document.title = `${data.file}: ${data.verdict}`;
fill(byId("verdict"), { class: data.verdict }, [data.verdict]);
byId("file").append(data.file);
byId("summary").append(data.summary);
fill(byId("remarks"), {}, remarks());
if (view) startPlayer();
else byId("views").hidden = true;
