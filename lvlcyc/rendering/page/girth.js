// The girth plot: the weight of each cycle of one interval, over its slab.

function createGirthPlot(svg, range, label, onPick) {
  const [left, right, top, bottom] = [48, 348, 10, 132];
  let slabs = [];

  function add(tag, attributes, text = "") {
    const element = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return svg.appendChild(element);
  }

  function pick(event) {
    if (event.type === "pointermove" && !event.buttons) return;
    const point = new DOMPoint(event.clientX, event.clientY);
    const { x } = point.matrixTransform(svg.getScreenCTM().inverse());
    const gaps = slabs.map(([from, to]) => Math.max(from - x, x - to));
    onPick(gaps.reduce((best, gap, k) => (gap < gaps[best] ? k : best), 0));
  }
  svg.addEventListener("pointerdown", pick);
  svg.addEventListener("pointermove", pick);

  return function draw(interval, place) {
    const margin = 0.08 * (interval.death - interval.birth || range[1] - range[0]);
    const [low, high] = [interval.birth - margin, interval.death + margin];
    const most = interval.cycles.reduce((heaviest, cycle) => Math.max(heaviest, cycle.weight), 0);
    const x = (value) => left + (right - left) * Math.min(Math.max((value - low) / (high - low), 0), 1);
    const y = (cycle) => bottom - ((bottom - top) * cycle.weight) / (most || 1);
    slabs = interval.cycles.map(({ slab }) => [x(slab[0] ?? low), x(slab[1] ?? high)]);
    const bars = slabs.map(([from, to], k) => `M${from} ${bottom}V${y(interval.cycles[k])}H${to}V${bottom}`);
    const middle = (slabs[place][0] + slabs[place][1]) / 2;

    svg.replaceChildren();
    add("path", { d: bars.join(""), fill: interval.colour, "fill-opacity": 0.3 });
    add("path", { d: bars[place], fill: interval.colour, stroke: interval.colour });
    add("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: "#999" });
    add("circle", { id: "dot", cx: middle, cy: y(interval.cycles[place]), r: 3.5 });
    add("text", { x: left - 5, y: top + 4, "text-anchor": "end" }, Number(most.toPrecision(3)));
    add("text", { x: left - 5, y: bottom, "text-anchor": "end" }, 0);
    for (const end of [interval.birth, interval.death]) {
      add("text", { x: x(end), y: bottom + 15, "text-anchor": "middle" }, label(end));
    }
  };
}
