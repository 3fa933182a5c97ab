// The traces that Plotly draws. Its z points up, so the model is turned half a turn about x.

const MARK = 8; // pixels, the radius of a gauge's mark

const upright = ([x, y, z]) => ({ x, y: -y, z: -z });

function addPoint(trace, [x, y, z]) {
  trace.y.push(-y);
  trace.z.push(-z);
  return trace.x.push(x) - 1;
}

// The two end bands also hold what lies beyond them.
function bandOf(value, edges) {
  let band = 0;
  while (band < edges.length - 2 && value > edges[band + 1]) band++;
  return band;
}

// The surface in bands of colour. A triangle is split along each edge of the scale that runs through it, as
// colours that the graphics card blends would be out of place where the bands differ in width.
function surfaceTrace({ triangles }, points, field, { edges, colours }) {
  const trace = { x: [], y: [], z: [], i: [], j: [], k: [], intensity: [] };
  const vertices = new Int32Array(field.length).fill(-1);
  const corner = (node) => {
    if (vertices[node] < 0) vertices[node] = addPoint(trace, row(points, node));
    return { vertex: vertices[node], value: field[node] };
  };
  const between = (a, b, value) => {
    const share = (value - a.value) / (b.value - a.value);
    for (const axis of [trace.x, trace.y, trace.z]) axis.push(axis[a.vertex] + share * (axis[b.vertex] - axis[a.vertex]));
    return { vertex: trace.x.length - 1, value };
  };
  const fill = (polygon, band) => {
    for (let n = 2; n < polygon.length; n++) {
      trace.i.push(polygon[0].vertex);
      trace.j.push(polygon[n - 1].vertex);
      trace.k.push(polygon[n].vertex);
      trace.intensity.push(band + 0.5);
    }
  };
  for (let first = 0; first < triangles.length; first += 3) {
    let rest = [corner(triangles[first]), corner(triangles[first + 1]), corner(triangles[first + 2])];
    const [lowest, highest] = range(rest.map(({ value }) => bandOf(value, edges)));
    for (let band = lowest; band < highest; band++) {
      const level = edges[band + 1], below = [], above = [];
      rest.forEach((a, n) => {
        const b = rest[(n + 1) % rest.length];
        (a.value > level ? above : below).push(a);
        if (a.value > level !== b.value > level) {
          const crossing = between(a, b, level);
          below.push(crossing);
          above.push(crossing);
        }
      });
      fill(below, band);
      rest = above;
    }
    fill(rest, highest);
  }
  return {
    ...trace, type: "mesh3d", intensitymode: "cell", cmin: 0, cmax: colours.length, showscale: false,
    colorscale: colours.flatMap((colour, band) => [[band / colours.length, colour], [(band + 1) / colours.length, colour]]),
    flatshading: true, hoverinfo: "skip", lightposition: { x: 1e4, y: 4e4, z: -100 },
    lighting: { ambient: 0.84, diffuse: 0.2, specular: 0, fresnel: 0, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
  };
}

// The beam's sharp edges or, with `all`, those of every element.
function edgeTrace({ edges }, points, all) {
  const trace = { x: [], y: [], z: [] };
  for (const edge of edges.filter((edge) => all || edge.sharp)) {
    for (const node of edge.nodes) addPoint(trace, row(points, node));
    addPoint(trace, [NaN, NaN, NaN]);
  }
  return { ...trace, type: "scatter3d", mode: "lines", hoverinfo: "skip", line: { color: "#30363d", width: 2 } };
}

// Force over deflection for every model. The last trace marks the step.
function drawCurves(element, { curves, length, force }, [x, y]) {
  const axis = (name, text) => {
    const [low, high] = range(curves.flatMap((curve) => curve[name])), margin = 0.04 * (high - low);
    return { title: { text, standoff: 6 }, range: [low - margin, high + margin], gridcolor: "#e3e3e3", fixedrange: true };
  };
  const lines = curves.map((curve) => ({ ...curve, mode: "lines", hoverinfo: "none" }));
  const marker = { color: "#d55e00", size: 11, line: { color: "#fff", width: 2 } };
  const layout = {
    xaxis: axis("x", `deflection, ${length.unit}`), yaxis: axis("y", `force, ${force}`), hovermode: false,
    width: element.clientWidth, height: element.clientHeight,
    margin: { l: 52, r: 10, t: 26, b: 38, autoexpand: false }, font: { family: "system-ui, sans-serif", size: 11 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  const traces = [...lines, { x: [x], y: [y], mode: "markers", marker, showlegend: false, cliponaxis: false }];
  return Plotly.react(element, traces, layout, { displayModeBar: false });
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// A support or load, whose line runs through these places on the screen. An arrow that is seen end-on has no head.
function symbolPath({ kind, pointed, thin, colour }, places) {
  const tip = places.at(-1), head = thin ? 6 : 10, away = (place) => Math.hypot(place[0] - tip[0], place[1] - tip[1]);
  const path = (points) => `M${points.map(([left, top]) => `${left} ${top}`).join(" L")}`;
  const parts = [svg("path", { d: path(places) })], neck = places.findLast((place) => away(place) > head);
  if (pointed && neck) {
    const [across, down] = plus(neck, tip, -1).map((part) => (part * head) / away(neck));
    const barbs = [-0.4, 0.4].map((side) => [tip[0] + across - side * down, tip[1] + down + side * across]);
    parts.push(svg("path", { class: "head", d: `${path([tip, ...barbs])} Z` }));
  }
  return svg("g", { class: `symbol ${kind}`, color: colour, "stroke-width": thin ? 1.2 : 2 }, ...parts);
}

function axesSymbol(right, up) {
  const arms = AXES.flatMap((axis) => {
    const x = 26 * right[axis], y = -26 * up[axis], beyond = 1 + 9 / Math.hypot(x, y);
    if (beyond > 3) return [];
    return [svg("path", { d: `M0 0 L${x} ${y}` }), svg("text", { x: beyond * x, y: beyond * y }, "xyz"[axis])];
  });
  return svg("g", { class: "axes", transform: "translate(48 48)" }, svg("circle", { r: 44 }), ...arms);
}

// The nearest place to a gauge at which its mark covers none of those that are `taken`.
function clearPlace([left, top], taken) {
  for (let tried = 0; ; tried++) {
    const away = (2 * MARK + 4) * Math.ceil(tried / 8), turn = (tried * Math.PI) / 4;
    const place = [left + away * Math.cos(turn), top + away * Math.sin(turn)];
    if (taken.every((other) => Math.hypot(...plus(place, other, -1)) > 2 * MARK)) return place;
  }
}

// The numbered mark of a gauge `at` a place on the screen, and a line to there if the mark had to make room.
function gaugeSymbol(number, at, [left, top], hidden) {
  const attributes = { class: hidden ? "gauge behind" : "gauge", transform: `translate(${left} ${top})` };
  const leader = svg("path", { d: `M0 0 L${at[0] - left} ${at[1] - top}` });
  return svg("g", attributes, leader, svg("circle", { r: MARK }), svg("text", {}, String(number)));
}
