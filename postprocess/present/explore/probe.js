// The fields at a point between the nodes, by the rule that gauges follow in postprocess/read/probes.py.

const FELT = 0.01; // the weight from which a node bounds the value at a point
const CORNERS = [[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1], [-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]];
const EDGES = [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]];
const NODES = [...CORNERS, ...EDGES.map(([a, b]) => plus(CORNERS[a], CORNERS[b]).map((sum) => sum / 2))];

// Of an element with 8 or 20 nodes, at a place in the cube from -1 to 1.
function shapeFunctions(local, width) {
  return NODES.slice(0, width).map((node, n) => {
    const product = node.reduce((all, at, axis) => all * (at ? (1 + at * local[axis]) / 2 : 1 - local[axis] ** 2), 1);
    return width === 20 && n < 8 ? product * (dot(node, local) - 2) : product;
  });
}

// An element's nodes and their weights at a point of the perfect beam, by Newton's method, and the `miss`.
function inElement(beam, cell, point) {
  const nodes = beam.cells.slice(beam.width * cell, beam.width * (cell + 1));
  const spot = (local) => ({ nodes, weights: shapeFunctions(local, beam.width) });
  const place = (local) => locate(spot(local), beam.nominal);
  let local = [0, 0, 0];
  for (let round = 0; round < 7; round++) {
    const miss = plus(point, place(local), -1);
    // A central difference is exact for a parabola.
    const [a, b, c] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map((unit) =>
      plus(place(plus(local, unit, 0.5)), place(plus(local, unit, -0.5)), -1));
    const step = [cross(b, c), cross(c, a), cross(a, b)].map((normal) => dot(normal, miss));
    local = plus(local, step, 1 / dot(a, cross(b, c))).map((at) => clamp(at, -1, 1));
  }
  return { ...spot(local), miss: Math.hypot(...plus(point, place(local), -1)) };
}

// Each of the `fields` by its name, in N and mm. The `spot` that was picked tells which elements may hold the point.
function probed(beam, spot, point, values, fields) {
  const near = new Set(spot.nodes), cells = new Set(), stride = values.length / beam.modelled;
  beam.cells.forEach((node, i) => near.has(node) && cells.add(Math.floor(i / beam.width)));
  const { nodes, weights } = [...cells].filter((cell) => beam.parts[cell] === spot.part)
    .map((cell) => inElement(beam, cell, point))
    .reduce((best, other) => (other.miss < best.miss ? other : best));
  const nodal = Object.fromEntries(fields.map(({ name }, i) =>
    [name, nodes.map((node) => values[stride * beam.source[node] + 3 + i])]));
  const between = (list) => list.reduce((sum, value, n) => sum + weights[n] * value, 0);
  const limits = (list) => range(list.filter((_, n) => Math.abs(weights[n]) > FELT));
  const bounded = (list) => clamp(between(list), ...limits(list));
  const normal = bounded(nodal.normal_stress);
  const rest = between(nodal.equivalent_stress.map((value, n) => value ** 2 - nodal.normal_stress[n] ** 2));
  return {
    normal_stress: normal,
    equivalent_stress: Math.min(Math.sqrt(Math.max(normal ** 2 + rest, 0)), limits(nodal.equivalent_stress)[1]),
    strain: between(nodal.strain),
    plastic_strain: bounded(nodal.plastic_strain),
  };
}
