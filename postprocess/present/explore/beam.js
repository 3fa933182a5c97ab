// The mesh of the whole beam, and its values. Coordinates are the model's: mm, with z downward.

// The corners of each face of a hexahedron in turn, and then the midside node after each corner.
const FACES = [
  [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15], [0, 1, 5, 4, 8, 17, 12, 16],
  [1, 2, 6, 5, 9, 18, 13, 17], [2, 3, 7, 6, 10, 19, 14, 18], [3, 0, 4, 7, 11, 16, 15, 19],
];
const AXES = [0, 1, 2];

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const row = (array, node) => [array[3 * node], array[3 * node + 1], array[3 * node + 2]];

function unpack(text, Type) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Type(bytes.buffer);
}

function range(values, stride = 1, first = 0) {
  let low = Infinity, high = -Infinity;
  for (let i = first; i < values.length; i += stride) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return [low, high];
}

// A spot is a material point: some nodes with their weights. This gives a nodal array's value there.
const blend = (spot, array, stride = 1, first = 0) =>
  spot.nodes.reduce((sum, node, i) => sum + spot.weights[i] * array[stride * node + first], 0);
const locate = (spot, points) => AXES.map((axis) => blend(spot, points, 3, axis) + (spot.offset?.[axis] ?? 0));

class Beam {
  // `points` include any imperfection; `nominal` are those of the perfect beam, in which gauges are placed.
  constructor(mesh) {
    this.points = Array.from(unpack(mesh.points, Float32Array));
    this.nominal = Array.from(unpack(mesh.nominal ?? mesh.points, Float32Array));
    this.cells = Array.from(unpack(mesh.cells, Int32Array));
    this.parts = Array.from(unpack(mesh.parts, Int8Array));
    this.width = this.cells.length / this.parts.length;
    this.modelled = this.points.length / 3;
    this.source = Array.from({ length: this.modelled }, (_, node) => node);
    this.signs = this.points.map(() => 1);
    for (const [axis, at] of mesh.mirrors) this.#mirror(axis, at);
    this.bounds = AXES.map((axis) => range(this.nominal, 3, axis));
    this.#findNeighbours();
    this.uncut = new Surface(this, null);
  }

  #mirror(axis, at) {
    const image = this.source.map((source, node) => {
      if (Math.abs(this.points[3 * node + axis] - at) < 1e-3 + 3e-7 * Math.abs(at)) return node;
      for (const [array, middle] of [[this.points, at], [this.nominal, at], [this.signs, 0]]) {
        array.push(...row(array, node).map((value, i) => (i === axis ? 2 * middle - value : value)));
      }
      return this.source.push(source) - 1;
    });
    this.cells = this.cells.concat(this.cells.map((node) => image[node]));
    this.parts = this.parts.concat(this.parts);
  }

  nodesOf(cell, places) {
    return places.map((place) => this.cells[this.width * cell + place]);
  }

  // The cell behind each face, or -1. A face is known by the diagonal from its lowest node.
  #findNeighbours() {
    const open = new Map();
    this.neighbours = new Int32Array(6 * this.parts.length).fill(-1);
    for (let face = 0; face < this.neighbours.length; face++) {
      const cell = Math.floor(face / 6), corners = this.nodesOf(cell, FACES[face % 6].slice(0, 4));
      const lowest = corners.indexOf(Math.min(...corners));
      const key = corners[lowest] * this.source.length + corners[(lowest + 2) % 4], other = open.get(key);
      if (other === undefined) {
        open.set(key, face);
      } else {
        [this.neighbours[face], this.neighbours[other]] = [Math.floor(other / 6), cell];
        open.delete(key);
      }
    }
  }

  // The nodes where they are drawn. `values` has a row for each modelled node, with the displacement first.
  deformed(values, factor) {
    const stride = values.length / this.modelled, moved = new Float64Array(this.points.length);
    for (let i = 0; i < moved.length; i++) {
      moved[i] = this.points[i] + factor * this.signs[i] * values[stride * this.source[Math.floor(i / 3)] + (i % 3)];
    }
    return moved;
  }

  // A value for every node of the whole beam, from the row of its modelled twin.
  field(values, read) {
    const stride = values.length / this.modelled;
    return Float64Array.from(this.source, (node) => read(values, stride * node));
  }

  // The spot for any point: on the nearest triangle of the surface, with an offset from there.
  spotAt(point) {
    const { triangles } = this.uncut, nominal = this.nominal, x = clamp(point[0], ...this.bounds[0]);
    const beyond = (first) => Math.sign(nominal[3 * triangles[first]] - x);
    let best = { distance: Infinity };
    for (let first = 0; first < triangles.length; first += 3) {
      if (Math.abs(beyond(first) + beyond(first + 1) + beyond(first + 2)) === 3) continue;
      const nodes = triangles.slice(first, first + 3), arms = nodes.map((node) => plus(row(nominal, node), point, -1));
      const normal = cross(plus(arms[1], arms[0], -1), plus(arms[2], arms[0], -1));
      const areas = AXES.map((i) => Math.max(dot(normal, cross(arms[(i + 1) % 3], arms[(i + 2) % 3])), 0));
      const weights = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
      const offset = plus(point, locate({ nodes, weights }, nominal), -1), distance = Math.hypot(...offset);
      if (distance < best.distance) best = { nodes, weights, offset, distance };
    }
    return best;
  }
}

// In a plane: the point of a straight line that is nearest to another, its share of the way, and the distance.
function nearestOnLine([y0, z0], [y1, z1], [y, z]) {
  const dy = y1 - y0, dz = z1 - z0, share = clamp(((y - y0) * dy + (z - z0) * dz) / (dy * dy + dz * dz || 1), 0, 1);
  const at = [y0 + share * dy, z0 + share * dz];
  return { share, at, distance: Math.hypot(at[0] - y, at[1] - z) };
}

// The same for a closed ring of [y, z].
const nearestOnRing = (ring, point) => ring
  .map((start, i) => nearestOnLine(start, ring[(i + 1) % ring.length], point))
  .reduce((best, other) => (other.distance < best.distance ? other : best));

function inSteel(outline, [y, z]) {
  const crossed = outline.flatMap((ring) => ring.filter(([y0, z0], i) => {
    const [y1, z1] = ring[(i + 1) % ring.length];
    return z0 > z !== z1 > z && y < y0 + ((z - z0) * (y1 - y0)) / (z1 - z0);
  }));
  return crossed.length % 2 === 1;
}

// The undeformed coordinates of a picked spot. Flat triangles cut across a curved wall, which a gauge must not.
function coordinates(spot, beam, outline) {
  const [x, ...across] = locate(spot, beam.nominal);
  if (spot.part || (!spot.onOutline && inSteel(outline, across))) return [x, ...across];
  const node = spot.onOutline ? row(beam.nominal, spot.nodes[0]).slice(1) : across;
  const distances = outline.map((ring) => nearestOnRing(ring, node).distance);
  return [x, ...nearestOnRing(outline[distances.indexOf(Math.min(...distances))], across).at];
}
