// What is seen of a beam: its faces and, if it is cut, the section along a plane of the undeformed beam.

// How a face is divided, by the nodes of an element.
const TRIANGLES = {
  8: [[0, 1, 2], [0, 2, 3]],
  20: [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]],
};
const ON_PLANE = 1e-3; // mm

class Surface {
  triangles = []; // three vertices each: the beam's nodes, and after those the spots in `added`
  faces = []; // for each triangle, its `part` and whether it lies `onOutline`
  added = [];
  #edges = new Map();
  #crossings = new Map();

  // A cut takes away what lies beyond `at` on an `axis`, towards its `side` of +1 or -1.
  constructor(beam, cut) {
    this.beam = beam;
    this.beyond = Float64Array.from(beam.source, (_, node) => {
      const distance = cut ? cut.side * (beam.nominal[3 * node + cut.axis] - cut.at) : -1;
      return Math.abs(distance) < ON_PLANE ? 0 : distance;
    });
    const reach = beam.parts.map((_, cell) =>
      range(beam.cells.slice(beam.width * cell, beam.width * (cell + 1)).map((node) => this.beyond[node])));
    reach.forEach(([least, most], cell) => {
      if (least >= 0) return;
      const rim = [];
      for (let side = 0; side < 6; side++) {
        const behind = beam.neighbours[6 * cell + side], open = behind < 0 || reach[behind][0] >= 0;
        if (open || most > 0) rim.push(...this.#addFace(cell, side, open));
      }
      if (most > 0) this.#close(rim, beam.parts[cell]);
    });
    this.edges = [...this.#edges.values()];
  }

  // Draw what is left of a face if it is `open`, and give the pieces of line in which it meets the plane.
  #addFace(cell, side, open) {
    const beam = this.beam, quadratic = beam.width === 20, rim = [];
    const nodes = beam.nodesOf(cell, FACES[side].slice(0, quadratic ? 8 : 4));
    const [a, b, c, d] = nodes.slice(0, 4).map((node) => row(beam.nominal, node));
    const area = cross(plus(c, a, -1), plus(d, b, -1)), size = Math.hypot(...area), normal = area.map((v) => v / size);
    const about = { part: beam.parts[cell], onOutline: beam.neighbours[6 * cell + side] < 0 && Math.abs(normal[0]) < 0.5 };
    const crossed = nodes.some((node) => this.beyond[node] > 0);
    for (const places of TRIANGLES[beam.width]) {
      const left = this.#clip(places.map((place) => nodes[place]), true);
      const onPlane = left.filter((vertex) => !this.beyond[vertex]);
      if (onPlane.length === 2 && left.length > 2) rim.push({ nodes: onPlane, sharp: open });
      for (let n = 2; open && n < left.length; n++) this.#addTriangle([left[0], left[n - 1], left[n]], about);
    }
    for (let i = 0; open && i < 4; i++) {
      const start = nodes[i], end = nodes[(i + 1) % 4], edge = this.#edges.get(this.#key(start, end));
      const line = quadratic ? [start, nodes[4 + i], end] : [start, end];
      if (edge) edge.sharp = Math.abs(dot(edge.normal, normal)) < 0.6;
      else this.#edges.set(this.#key(start, end), { nodes: crossed ? this.#clip(line, false) : line, normal });
    }
    return rim;
  }

  // The section through one element, as a fan about its middle.
  #close(rim, part) {
    const ends = rim.flatMap(({ nodes }) => nodes);
    const middle = this.#add(this.onNodes({ nodes: ends, weights: ends.map(() => 1 / ends.length) }));
    for (const piece of rim) {
      this.#addTriangle([middle, ...piece.nodes], { part, onOutline: false });
      this.#edges.set(piece, piece);
    }
  }

  // What the cut leaves of a line, or of a `closed` one.
  #clip(nodes, closed) {
    const left = [];
    nodes.forEach((a, n) => {
      const b = nodes[closed ? (n + 1) % nodes.length : n + 1], from = this.beyond[a], to = this.beyond[b];
      if (from <= 0) left.push(a);
      if (!(from * to < 0)) return;
      const key = this.#key(a, b), share = from / (from - to);
      if (!this.#crossings.has(key)) this.#crossings.set(key, this.#add({ nodes: [a, b], weights: [1 - share, share] }));
      left.push(this.#crossings.get(key));
    });
    return left;
  }

  // Whether the triangle that starts at this index lies in the plane of the cut.
  inCut(first) {
    return AXES.every((i) => !this.beyond[this.triangles[first + i]]);
  }

  #key(a, b) {
    return Math.min(a, b) * this.beyond.length + Math.max(a, b);
  }

  #add(spot) {
    return this.beyond.length + this.added.push(spot) - 1;
  }

  #addTriangle(vertices, about) {
    this.triangles.push(...vertices);
    this.faces.push(about);
  }

  // A spot between vertices as one between the beam's own nodes, which outlasts the cut.
  onNodes(spot) {
    const parts = spot.nodes.map((vertex) => this.added[vertex - this.beyond.length] ?? { nodes: [vertex], weights: [1] });
    const weights = parts.flatMap((part, i) => part.weights.map((weight) => weight * spot.weights[i]));
    return { ...spot, nodes: parts.flatMap((part) => part.nodes), weights };
  }

  // A nodal array with rows for the added vertices too.
  extended(array, stride) {
    const all = new Float64Array(array.length + stride * this.added.length);
    all.set(array);
    for (let i = 0; i < stride * this.added.length; i++) {
      all[array.length + i] = blend(this.added[Math.floor(i / stride)], array, stride, i % stride);
    }
    return all;
  }
}
