// The barcode, the slider and the switches. Text enters the page only through textContent.

(function () {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const [low, high] = data.range;
  const rounded = (value, digits) => String(Number(value.toPrecision(digits)));
  const level = (value, missing) => (value === null ? missing : rounded(value, data.digits));
  const share = (value) => (100 * (value - low)) / (high - low);

  let view = null;
  try {
    view = createView(byId("view"), data);
  } catch {
    byId("hint").textContent = "This browser has no WebGL, so the mesh cannot be shown.";
  }

  function add(parent, tag, className) {
    return parent.appendChild(Object.assign(document.createElement(tag), { className }));
  }

  function stretch(element, from, to) {
    Object.assign(element.style, { left: `${share(from)}%`, width: `${share(to) - share(from)}%` });
  }

  function notation(interval) {
    const [birth, death] = interval.type.split("-");
    const ends = `${level(interval.birth)}, ${level(interval.death)}`;
    return (birth === "closed" ? "[" : "(") + ends + (death === "closed" ? "]" : ")");
  }

  const slab = Object.assign(document.createElement("span"), { id: "slab" });
  let current = null;

  const [weightWord, measureWord] = data.words;
  const plot = createGirthPlot(byId("girth"), data.range, level, (place) => {
    byId("step").value = place;
    step();
  });
  const currentCycle = () => current.cycles[Number(byId("step").value)];

  function step() {
    const cycle = currentCycle();
    const [from, to] = cycle.slab;
    const loops = cycle.loops.slice(0, 4).map((weight) => rounded(weight, 3));
    byId("cycle").textContent = `${cycle.index}, ${cycle.role}`;
    byId("range").textContent = `${level(from, "\u2212\u221e")} to ${level(to, "\u221e")}`;
    byId("weight").textContent = rounded(cycle.weight, 6);
    byId("loops").textContent =
      loops.length > 1 ? `= ${loops.join(" + ")}${cycle.loops.length > 4 ? " + \u2026" : ""}` : "";
    byId("position").textContent = cycle.center.map((x) => rounded(x, 4)).join(", ");
    stretch(slab, from ?? low, to ?? high);
    plot(current, current.cycles.indexOf(cycle));
    view?.showCycle(current, cycle);
  }

  function refresh() {
    view?.setGlass(byId("glass").checked);
    if (!current) return;
    const intervals = byId("all").checked ? data.intervals : [current];
    view?.showOthers(current, byId("others").checked ? intervals : []);
    view?.showRegions(byId("regions").checked ? intervals : []);
    step();
  }

  // Next to an open end the cycle is a speck, so an interval opens on its outline.
  function choose(interval, bar) {
    current = interval;
    for (const other of byId("bars").children) other.setAttribute("aria-pressed", other === bar);
    bar.lastChild.append(slab);
    byId("interval").textContent = `Interval ${interval.id}: ${interval.feature} ${notation(interval)}`;
    byId("total").textContent =
      `${interval.type}; total ${weightWord} ${rounded(interval.weight, 5)}; ` +
      `region ${measureWord} ${rounded(interval.region_measure, 5)}`;
    Object.assign(byId("step"), { max: interval.cycles.length - 1, value: interval.outline });
    byId("step").style.accentColor = interval.colour;
    byId("details").hidden = false;
    refresh();
  }

  for (const interval of data.intervals) {
    const bar = add(byId("bars"), "button", "bar");
    bar.title = `Interval ${interval.id}: ${interval.type} ${notation(interval)}`;
    bar.style.setProperty("--colour", interval.colour);
    add(bar, "span", "id").textContent = interval.id;
    const track = add(bar, "span", "track");
    stretch(add(track, "span", "line"), interval.birth, interval.death);
    interval.type.split("-").forEach((end, k) => {
      const which = k ? "death" : "birth";
      add(track, "span", `end ${end} ${which}`).style.left = `${share(interval[which])}%`;
    });
    bar.addEventListener("click", () => choose(interval, bar));
  }

  byId("summary").textContent =
    `${data.intervals.length} of ${data.total} intervals in dimension ${data.dim}. ` +
    "Click a bar. Filled ends are closed, hollow ones open.";
  [level(low), data.function, level(high)].forEach((text, k) => {
    byId("axis").children[k].textContent = text;
  });
  byId("step").addEventListener("input", step);
  byId("word").textContent = weightWord;
  byId("regions").parentNode.hidden = data.dim === 2 || !data.mesh;
  for (const [id, on] of Object.entries({ others: true, ...data.switches })) {
    byId(id).checked = on;
    byId(id).addEventListener("change", refresh);
  }
  for (const id of ["near", "whole"]) {
    byId(id).addEventListener("click", () => {
      view?.goTo(id === "near" && currentCycle());
      refresh();
    });
  }
  refresh();
  byId("bars").firstChild?.click();
})();
