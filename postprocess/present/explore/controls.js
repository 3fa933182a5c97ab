// The page: what each control does, the legend and the probe. Users' words are only ever set as text.

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const HALF_GAUGE = 3; // mm, of a gauge whose length is not given
const MODE_FIELD = { title: "Displacement, as a share of the largest", unit: "" };

function html(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const figure = (value, digits) => String(Number(value.toPrecision(digits))).replace(/^-/, "−");
const decimals = content.length.unit === "mm" ? 2 : 4;
const inLengthUnit = (mm) => Number((mm / content.length.size).toFixed(decimals));

// Each mesh is built when it is first shown, with the spots that its gauges and symbols follow.
const meshes = new Map();
function beamOf(mesh) {
  if (!meshes.has(mesh)) {
    const beam = new Beam(mesh), follow = (item) => ({ ...item, spot: beam.spotAt(item.at) });
    meshes.set(mesh, Object.assign(beam, { gauges: content.gauges.map(follow), symbols: content.symbols.map(follow) }));
  }
  return meshes.get(mesh);
}

let shown = null; // what the view shows: beam, surface, points, field, scale and so on
let marked = null; // the step that the curve shows, and the curve's size
let pinned = null; // the spot that was clicked
let placed = { names: {} }; // the names given to clicked places, and the place that was copied first
let pointer = null; // where the pointer is over the view

const currentStep = () => content.steps[byId("step").valueAsNumber];
const currentMode = () => content.modes[byId("subject").value];
const currentMesh = () => (currentMode() ? content.perfectBeam : content.beam);

const cutAxis = () => "xyz".indexOf(byId("cut").value);
const fieldIndex = () => Number(document.querySelector("[name=field]:checked").value);

// A new cut goes through the middle of the beam.
function startCut() {
  const axis = cutAxis(), { size } = content.length;
  if (axis < 0 || !currentMesh()) return;
  const [low, high] = beamOf(currentMesh()).bounds[axis], step = 10 ** Math.floor(Math.log10((high - low) / size / 100));
  const [min, max] = [low, high].map((end) => (step * Math.round(end / size / step)).toPrecision(9));
  const value = inLengthUnit(axis === 0 ? (content.ends[0] + content.ends[1]) / 2 : 0);
  Object.assign(byId("cut-at-slider"), { min, max, step, value });
  byId("cut-at").value = value;
}

// At first a cut keeps the side that lets the opening view look into it.
function currentCut(beam) {
  const axis = cutAxis();
  if (axis < 0) return null;
  const [low, high] = beam.bounds[axis], margin = 1e-4 * (high - low), { size } = content.length;
  const at = clamp((byId("cut-at").valueAsNumber || 0) * size, low + margin, high - margin);
  return { axis, at, side: (axis === 2 ? -1 : 1) * (byId("flip").checked ? -1 : 1) };
}

const remains = (cut, point, margin = 0) => !cut || cut.side * (point[cut.axis] - cut.at) <= margin;

// Work out what the controls ask for.
function compose() {
  const mode = currentMode(), step = currentStep(), beam = beamOf(currentMesh()), cut = currentCut(beam);
  const same = shown?.beam === beam && JSON.stringify(shown.cut) === JSON.stringify(cut);
  const values = unpack((mode ?? step).values, Float32Array), factor = Math.max(byId("factor").valueAsNumber || 0, 0);
  const index = fieldIndex(), about = mode ? MODE_FIELD : content.fields[index];
  const read = mode ? (all, at) => Math.hypot(all[at], all[at + 1], all[at + 2]) : (all, at) => all[at + 3 + index] / about.size;
  if (shown?.beam !== beam) pinned = null;
  const surface = same ? shown.surface : cut ? new Surface(beam, cut) : beam.uncut;
  return {
    beam, cut, about, factor, surface, values, sign: mode ? content.sense : step.sign,
    points: surface.extended(beam.deformed(values, factor * (mode?.size ?? 1)), 3),
    field: surface.extended(beam.field(values, read), 1),
    scale: mode?.scale ?? (byId("fixed").checked ? content : step).scales[index],
  };
}

function showStep() {
  const step = currentStep(), mode = currentMode();
  for (const element of document.querySelectorAll(".of-steps")) element.hidden = Boolean(mode) || !step;
  byId("state").replaceChildren(html("b", {}, (mode ?? step).title), html("br"), mode ? "Elastic buckling of the perfect beam" : step.state);
  if (mode || !step) return;
  // The table has a strain and a stress, of which one is the field that is shown.
  const index = fieldIndex(), columns = content.fields[index].name.endsWith("strain") ? [index, 0] : [2, index];
  document.querySelectorAll("#columns .number").forEach((heading, i) => {
    const { title, unit } = content.fields[columns[i]];
    heading.textContent = `${title}, ${unit}`;
  });
  byId("readings").replaceChildren(...content.gauges.map(({ name, assumed }, i) =>
    html("tr", {}, html("td", {}, html("b", {}, `${i + 1} `), assumed ? `${name}*` : name),
      ...columns.map((column) => html("td", { className: "number" }, step.gauges[i][column])))));
  const place = `${step.step} ${byId("curve").clientWidth} ${byId("curve").clientHeight}`;
  if (place === marked) return;
  marked = place;
  return drawCurves(byId("curve"), content, step.point);
}

function showLegend({ about, field, scale: { edges, colours }, cut, factor }) {
  const [low, high] = range(field), margin = 1e-3 * (edges.at(-1) - edges[0]);
  const rounded = (value, digits) => figure(Math.abs(value) < 1e-4 * margin ? 0 : value, digits);
  const ticks = edges.map((edge) => rounded(edge, 3));
  if (low < edges[0] - margin) ticks[0] = `≤ ${ticks[0]}`;
  if (high > edges.at(-1) + margin) ticks.push(`≥ ${ticks.pop()}`);
  byId("field-title").textContent = about.unit ? `${about.title}, ${about.unit}` : about.title;
  byId("extremes").textContent = `from ${rounded(low, 4)} to ${rounded(high, 4)} in the whole beam`;
  byId("bands").replaceChildren(...colours.map((colour) => html("span", { style: `background: ${colour}` })));
  byId("ticks").replaceChildren(...ticks.map((tick) => html("span", {}, tick)));
  byId("cut-at").disabled = byId("cut-at-slider").disabled = byId("flip").disabled = !cut;
  if (!cut) byId("cut-at").value = "";
  byId("magnified").textContent = currentMode() ? "A mode has no size of its own."
    : factor === 1 ? "Displacements are true to scale." : `Displacements × ${factor}.`;
}

function showMarks() {
  const { beam, points, cut, sign } = shown, [right, up] = view.axes, marks = [], taken = [];
  const slack = 0.005 * (beam.bounds[2][1] - beam.bounds[2][0]);
  const seen = (spot) => view.project(locate(spot, points));
  for (const symbol of beam.symbols) {
    if ((symbol.grows && !sign) || (cut?.axis === 0 && !remains(cut, symbol.at, slack))) continue;
    const at = locate(symbol.spot, points), places = symbol.line.map((offset) => view.project(plus(at, offset)));
    marks.push(symbolPath(symbol, symbol.grows && sign < 0 ? places.reverse() : places));
  }
  beam.gauges.forEach((gauge, i) => {
    if (!byId("gauges").checked || !remains(cut, gauge.at, slack)) return;
    const place = seen(gauge.spot);
    if (!view.dragging) gauge.hidden = view.pick(place, 0)?.depth > place[2] + 4 * slack;
    taken.push(clearPlace(place, taken));
    marks.push(gaugeSymbol(i + 1, place, taken.at(-1), gauge.hidden));
  });
  if (pinned && remains(cut, locate(pinned, beam.nominal), slack)) {
    const [cx, cy] = seen(pinned);
    marks.push(svg("circle", { class: "pin", cx, cy, r: 5 }));
  }
  byId("marks").replaceChildren(...marks, axesSymbol(right, up));
}

function reading(spot) {
  const at = coordinates(spot, shown.beam, content.outline), { unit } = content.length;
  const place = at.map((mm, axis) => `${"xyz"[axis]} = ${figure(inLengthUnit(mm), 9)}`).join(", ");
  const [how, digits] = spot.nodes.length === 1 ? ["at a node", 5] : ["between nodes", 4];
  const value = spot.nodes.length === 1 || currentMode() ? blend(spot, shown.field)
    : probed(shown.beam, spot, at, shown.values, content.fields)[shown.about.name] / shown.about.size;
  return { at, how, value: `${figure(value, digits)} ${shown.about.unit}`, place: `${place} ${unit}` };
}

// The tables to paste into the case. Each place that is clicked gets a name of its own.
function gaugeTable([x, y, z]) {
  const { unit } = content.length, [start, end] = content.ends, margin = HALF_GAUGE + 0.01;
  const written = (mm) => (unit === "mm" ? String(inLengthUnit(mm)) : `"${inLengthUnit(mm)} ${unit}"`);
  const table = (name, at) => `[[gauge]]\nname = "${name}"\nat = ${at}\n`;
  const inside = clamp(x, start + margin, end - margin), remark = inside === x ? "" : "  # moved in from the end";
  const at = `[${[inside, y, z].map(written).join(", ")}]`;
  const used = [...content.gauges.map(({ name }) => name), ...Object.values(placed.names)];
  let number = used.length + 1;
  while (used.includes(`gauge_${number}`)) number++;
  placed.names[at] ??= `gauge_${number}`;
  const own = table(placed.names[at], at + remark);
  if (!content.defaultGauges || (placed.firstCopied ?? at) !== at) return { at, text: own };
  const kept = content.gauges.map(({ name }) => table(name, `"${name}"`)).join("");
  return { at, text: `${own}# The default gauges, which any [[gauge]] replaces:\n${kept}` };
}

function showProbe() {
  const spot = pointer && view.pick(pointer), tip = byId("tip");
  tip.hidden = !spot;
  if (spot) {
    const { value, place } = reading(spot), [left, top] = pointer;
    tip.replaceChildren(html("b", {}, value), html("br"), place);
    tip.style.left = `${Math.min(left + 14, view.size[0] - tip.offsetWidth)}px`;
    tip.style.top = `${Math.min(top + 16, view.size[1] - tip.offsetHeight)}px`;
  }
  byId("probe").hidden = !pinned;
  if (!pinned) return;
  const { at, how, value, place } = reading(pinned);
  byId("probe-value").textContent = value;
  byId("probe-place").textContent = `${how}: ${place}`;
  const table = pinned.part ? "A gauge cannot lie on a stiffener or a plate." : gaugeTable(at).text;
  if (byId("probe-gauge").textContent !== table) {
    byId("probe-gauge").textContent = table;
    byId("copy").textContent = "Copy";
  }
  byId("copy").hidden = Boolean(pinned.part);
}

// Changes that come while a picture is being drawn are gathered into the next one.
const pending = new Set();
let drawing = false;
async function redraw(...changes) {
  changes.forEach((change) => pending.add(change));
  if (drawing) return;
  drawing = true;
  document.body.ariaBusy = "true";
  try {
    while (pending.size) {
      await new Promise(requestAnimationFrame);
      const asked = new Set(pending);
      pending.clear();
      await draw(asked);
    }
  } finally {
    drawing = false;
    document.body.ariaBusy = "false";
  }
}

async function draw(asked) {
  document.body.classList.toggle("no-fields", !currentMesh());
  if (asked.has("content")) await showStep();
  if (!currentMesh()) return;
  let traces = null;
  if (asked.has("content")) {
    if (!view.whole) asked.add("fit");
    shown = compose();
    const { surface, points, field, scale } = shown;
    traces = [surfaceTrace(surface, points, field, scale), edgeTrace(surface, points, byId("mesh").checked)];
    showLegend(shown);
  }
  if (asked.has("fit")) view.fit(shown.points, [...new Set(shown.surface.triangles)]);
  await view.draw(traces, shown.surface, shown.points);
  showMarks();
  showProbe();
  clearTimeout(remembering);
  remembering = setTimeout(remember, 400); // browsers limit how often the history may be written
}

// The controls and the camera are kept in the tab's history, for the way back from another page.
let remembering = null;
const controls = () => [...document.querySelectorAll("#controls :is(select, input)")].filter(({ id }) => !id.endsWith("-slider"));
const setting = (control) => (["radio", "checkbox"].includes(control.type) ? "checked" : "value");

function remember() {
  const { azimuth, elevation, focus, zoom, whole } = view;
  const settings = controls().map((control) => control[setting(control)]);
  history.replaceState({ settings, placed, camera: { azimuth, elevation, focus, zoom, whole } }, "");
}

// In the order of the page, so that a subject or a cut sets its usual values before the user's replace them.
function recall(state) {
  controls().forEach((control, i) => {
    control[setting(control)] = state.settings[i];
    control.dispatchEvent(new Event("input"));
  });
  Object.assign(view, state.camera);
  placed = state.placed;
}

const view = new View(byId("beam"), byId("marks"), () => shown && redraw("camera"), (place, clicked) => {
  if (!view.seen) return;
  pointer = place;
  if (clicked) {
    pinned = view.pick(place);
    showMarks();
  }
  showProbe();
});

function setFactor(usual) {
  Object.assign(byId("factor-slider"), { max: 10 * usual, step: usual / 10, value: usual });
  byId("factor").value = usual;
}

function setStep(place) {
  byId("step").value = place;
  redraw("content");
}

function listen() {
  const on = (id, type, act) => byId(id).addEventListener(type, act);
  for (const id of ["factor", "cut-at"]) {
    on(`${id}-slider`, "input", ({ target }) => (byId(id).value = target.value));
    on(id, "input", ({ target }) => (byId(`${id}-slider`).value = target.value));
  }
  on("subject", "input", () => setFactor(currentMode() ? 1 : content.magnification));
  on("cut", "input", startCut);
  on("report", "click", remember);
  on("controls", "input", () => redraw("content"));
  for (const button of document.querySelectorAll("[data-view]")) {
    button.addEventListener("click", () => {
      [view.azimuth, view.elevation] = button.dataset.view.split(" ").map(Number);
      redraw("fit");
    });
  }
  addEventListener("resize", showStep);
  on("closer", "click", () => view.zoomOn(1.5));
  on("further", "click", () => view.zoomOn(1 / 1.5));
  on("copy", "click", () => {
    placed.firstCopied ??= gaugeTable(reading(pinned).at).at;
    remember();
    getSelection().selectAllChildren(byId("probe-gauge"));
    navigator.clipboard?.writeText(byId("probe-gauge").textContent).then(() => (byId("copy").textContent = "Copied"), () => {});
  });

  let timer = null;
  const stop = () => {
    timer = clearInterval(timer);
    byId("play").textContent = "Play";
  };
  on("play", "click", () => {
    if (timer) return stop();
    byId("play").textContent = "Stop";
    if (!content.steps[byId("step").valueAsNumber + 1]) setStep(0);
    timer = setInterval(() => {
      if (currentMode() || !content.steps[byId("step").valueAsNumber + 1]) stop();
      else if (!drawing) setStep(byId("step").valueAsNumber + 1);
    }, 100);
  });

  // Dragging over the curve takes the step that is drawn nearest to the pointer.
  const follow = (event) => {
    const frame = byId("curve").querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!(event.buttons & 1) || !frame) return;
    const { xaxis, yaxis } = byId("curve").layout;
    const share = (value, [low, high]) => (value - low) / (high - low);
    const away = content.steps.map(({ point: [x, y] }) => Math.hypot(
      frame.left + frame.width * share(x, xaxis.range) - event.clientX,
      frame.bottom - frame.height * share(y, yaxis.range) - event.clientY));
    setStep(away.indexOf(Math.min(...away)));
  };
  on("curve-cover", "pointerdown", follow);
  on("curve-cover", "pointermove", follow);
}

function start() {
  if (!document.createElement("canvas").getContext("webgl")) {
    content.notes.push("This browser has no WebGL, so it cannot draw the beam. Switch on its graphics acceleration, or use another.");
    Object.assign(content, { beam: null, modes: [] });
  }
  byId("notes").replaceChildren(...content.notes.map((note) => html("p", { className: "finding is-note" }, note)));
  const subjects = content.modes.map(({ title }, value) => html("option", { value }, title));
  if (content.steps.length) subjects.unshift(html("option", { value: "steps" }, "Load steps"));
  byId("subject").replaceChildren(...subjects);
  byId("subject").hidden = !content.modes.length;
  if (!subjects.length) return;
  if (!content.beam && content.modes.length) byId("subject").value = 0;
  Object.assign(byId("step"), { max: content.steps.length - 1, value: content.start });
  byId("step").disabled = byId("play").disabled = content.steps.length < 2;
  setFactor(currentMode() ? 1 : content.magnification);
  listen();
  if (history.state && performance.getEntriesByType("navigation")[0]?.type === "back_forward") recall(history.state);
  redraw("content");
}

start();
