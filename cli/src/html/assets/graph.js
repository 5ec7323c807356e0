// The control-flow graph: blocks in one column, with jumps on the right and loops on the left.

const BLOCK = { width: 380, line: 18, padding: 7, gap: 26, characters: 43 };
const LANE = 16;

/** Gives each arc the innermost lane in which it overlaps no shorter one; returns the lane count. */
function assignLanes(arcs) {
  const ends = ({ from, to }) => [Math.min(from, to), Math.max(from, to)];
  const overlap = (a, b) => ends(a)[0] <= ends(b)[1] && ends(b)[0] <= ends(a)[1];
  const placed = [];
  for (const arc of arcs.toSorted((a, b) => Math.abs(a.from - a.to) - Math.abs(b.from - b.to))) {
    const taken = new Set(placed.filter((other) => overlap(arc, other)).map((other) => other.lane));
    for (arc.lane = 1; taken.has(arc.lane); ) arc.lane += 1;
    placed.push(arc);
  }
  return Math.max(0, ...arcs.map((arc) => arc.lane));
}

function drawGraph(current) {
  const { blocks, edges } = data.graph;
  const left = (assignLanes(edges.filter((edge) => edge.to <= edge.from)) + 2) * LANE;
  const right = (assignLanes(edges.filter((edge) => edge.to > edge.from + 1)) + 2) * LANE;
  let height = 2;
  const boxes = blocks.map((block) => {
    const top = height;
    height += block.lines.length * BLOCK.line + 2 * BLOCK.padding + BLOCK.gap;
    return { top, bottom: height - BLOCK.gap };
  });

  const clip = (text) => (text.length > BLOCK.characters ? `${text.slice(0, BLOCK.characters - 1)}…` : text);
  const drawBlock = ({ lines, head }, index) => {
    const { top, bottom } = boxes[index];
    return svg("g", { class: `${head ? "head" : ""} ${index === current ? "current" : ""}` },
      svg("rect", { x: left, y: top, width: BLOCK.width, height: bottom - top, rx: 7 }),
      lines.map(({ line, text }, row) => {
        const y = top + BLOCK.padding + (row + 0.72) * BLOCK.line;
        return [
          svg("text", { x: left + 32, y, class: "aside", "text-anchor": "end" }, line),
          svg("text", { x: left + 42, y }, clip(text), svg("title", {}, text)),
        ];
      }));
  };
  const drawEdge = ({ from, to, lane, label }) => {
    const arrow = (d, kind = "") => svg("path", { d, class: `edge ${kind}` });
    const text = (x, y, anchor) => svg("text", { x, y, class: "aside", "text-anchor": anchor }, label);
    const middle = left + BLOCK.width / 2;
    if (to === from + 1) {
      return [arrow(`M${middle} ${boxes[from].bottom}V${boxes[to].top}`), text(middle + 8, boxes[from].bottom + 15, "start")];
    }
    const back = to <= from;
    const [x, out] = back ? [left, -1] : [left + BLOCK.width, 1];
    const [start, end, down] = [boxes[from].bottom - 8, boxes[to].top + 9, back ? -1 : 1];
    const [far, r] = [x + out * (lane + 0.75) * LANE, 6];
    const d = `M${x} ${start}H${far - out * r}q${out * r} 0 ${out * r} ${down * r}` +
      `V${end - down * r}q0 ${down * r} ${-out * r} ${down * r}H${x}`;
    return [arrow(d, back ? "back" : ""), text(x + out * 3, start + (back ? 13 : -4), back ? "end" : "start")];
  };

  const marker = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" };
  const width = left + BLOCK.width + right + LANE;
  return svg("svg", { class: "graph", width, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Control-flow graph" },
    svg("marker", marker, svg("path", { d: "M0 0 8 4 0 8z" })), edges.map(drawEdge), blocks.map(drawBlock));
}
