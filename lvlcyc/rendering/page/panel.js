// The barcode and the slider. Text enters the page only through textContent.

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

  function step() {
    const place = Number(byId("step").value);
    const cycle = current.cycles[place];
    const [from, to] = cycle.slab;
    byId("cycle").textContent = `${place} of 0\u2013${current.cycles.length - 1}, ${cycle.role}`;
    byId("range").textContent = `${level(from, "\u2212\u221e")} to ${level(to, "\u221e")}`;
    byId("weight").textContent = rounded(cycle.weight, 6);
    stretch(slab, from ?? low, to ?? high);
    view?.showCycle(current, place);
  }

  function choose(interval, bar) {
    current = interval;
    for (const other of byId("bars").children) other.setAttribute("aria-pressed", other === bar);
    bar.lastChild.append(slab);
    byId("interval").textContent = `Interval ${interval.id}: ${interval.type} ${notation(interval)}`;
    byId("total").textContent = `total weight ${rounded(interval.weight, 6)}`;
    Object.assign(byId("step"), { max: interval.cycles.length - 1, value: 0 });
    byId("step").style.accentColor = interval.colour;
    byId("details").hidden = false;
    view?.showInterval(interval, byId("others").checked);
    step();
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
  byId("others").addEventListener("change", () => view?.showInterval(current, byId("others").checked));
  byId("glass").addEventListener("change", () => view?.setGlass(byId("glass").checked));
  byId("glass").checked = true;
  view?.setGlass(true);
  byId("bars").firstChild?.click();
})();
