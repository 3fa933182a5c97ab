// A parallel view of the beam. It keeps the camera itself, so that it can zoom on the pointer and find the point
// under it; Plotly's own hover knows only vertices.

const EYE = 90; // from the focus, in half heights of the view; Plotly allows up to 100
const SNAP = 5; // pixels, within which the pointer takes a node
// Not `visible: false`, with which Plotly still turns the words of an axis into triangles; that is slower than the beam.
const BARE_AXIS = { tickvals: [], title: { text: "" }, showgrid: false, zeroline: false, showspikes: false };

class View {
  azimuth = 28; // degrees from the +y side towards +x
  elevation = 18;
  focus = [0, 0, 0];
  zoom = 1; // pixels per mm

  // `changed` is called after each move of the camera; `pointed` with a place on the screen, and whether it was clicked.
  constructor(plot, overlay, changed, pointed) {
    Object.assign(this, { plot, overlay, changed });
    this.#listen(pointed);
    new ResizeObserver(() => {
      const { width, height } = plot.layout ?? {}, size = this.size;
      if (!width || !size[0] || (width === size[0] && height === size[1])) return;
      const factor = Math.min(size[0] / width, Math.max(size[1] / height, 1));
      [this.zoom, this.whole] = [this.zoom * factor, this.whole * factor];
      changed();
    }).observe(overlay.parentElement);
  }

  get size() {
    return [this.overlay.parentElement.clientWidth, this.overlay.parentElement.clientHeight];
  }

  // To the right, up, and towards the viewer.
  get axes() {
    const [turn, rise] = [this.azimuth, this.elevation].map((degrees) => (degrees * Math.PI) / 180);
    const towards = [Math.sin(turn) * Math.cos(rise), Math.cos(turn) * Math.cos(rise), -Math.sin(rise)];
    const right = [Math.cos(turn), -Math.sin(turn), 0];
    return [right, cross(towards, right), towards];
  }

  // For each point, its pixels from the left and the top, and its mm towards the viewer.
  project(points) {
    const [right, up, towards] = this.axes, [width, height] = this.size, seen = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 3) {
      const point = [points[i] - this.focus[0], points[i + 1] - this.focus[1], points[i + 2] - this.focus[2]];
      seen[i] = width / 2 + this.zoom * dot(point, right);
      seen[i + 1] = height / 2 - this.zoom * dot(point, up);
      seen[i + 2] = dot(point, towards);
    }
    return seen;
  }

  // Fill the view with these nodes.
  fit(points, nodes) {
    const seen = this.project(nodes.flatMap((node) => row(points, node))), [width, height] = this.size;
    if (!seen.length) return;
    const [[left, right], [top, bottom], [far, near]] = AXES.map((axis) => range(seen, 3, axis));
    this.#pan((width - left - right) / 2, (height - top - bottom) / 2);
    this.focus = plus(this.focus, this.axes[2], (far + near) / 2);
    this.zoom *= Math.min((0.88 * width) / (right - left), (0.72 * height) / (bottom - top));
    this.whole = this.zoom;
  }

  zoomOn(factor, [left, top] = this.size.map((pixels) => pixels / 2)) {
    const [width, height] = this.size;
    this.#pan(width / 2 - left, height / 2 - top);
    this.zoom = clamp(this.zoom * factor, this.whole / 20, this.whole * 2000);
    this.#pan(left - width / 2, top - height / 2);
    this.changed();
  }

  #pan(across, down) {
    const [right, up] = this.axes;
    this.focus = plus(plus(this.focus, right, -across / this.zoom), up, down / this.zoom);
  }

  // Show a surface with its nodes at `points`. Without new traces, only the camera moves.
  async draw(traces, surface, points) {
    if (traces) {
      const bounds = AXES.map((axis) => range(points, 3, axis));
      this.middle = bounds.map(([low, high]) => (low + high) / 2);
      this.reach = Math.max(...bounds.map(([low, high]) => high - low));
      Object.assign(this, { traces, surface, points });
    }
    const [width, height] = this.size, [, up, towards] = this.axes, scale = (2 * this.zoom) / height;
    const centre = plus(this.focus, this.middle, -1).map((value) => value * scale), side = 2 * this.reach * scale;
    const camera = {
      center: upright(centre), eye: upright(plus(centre, towards, EYE)), up: upright(up),
      projection: { type: "orthographic" },
    };
    const scene = { camera, aspectmode: "manual", aspectratio: { x: side, y: side, z: side }, dragmode: false, hovermode: false };
    for (const [name, at] of Object.entries(upright(this.middle))) {
      scene[`${name}axis`] = { ...BARE_AXIS, range: [at - this.reach, at + this.reach] };
    }
    const layout = { scene, width, height, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false };
    const config = { displayModeBar: false, scrollZoom: false, plotGlPixelRatio: Math.max(devicePixelRatio, 1) };
    await Plotly.react(this.plot, this.traces, layout, config);
    this.seen = this.project(this.points);
  }

  // The spot on the surface at a place on the screen, with its distance towards the viewer; null beside the beam.
  pick([left, top], snap = SNAP) {
    const seen = this.seen, { triangles, faces } = this.surface;
    let best = null;
    for (let first = 0; first < triangles.length; first += 3) {
      const a = 3 * triangles[first], b = 3 * triangles[first + 1], c = 3 * triangles[first + 2];
      const ax = seen[a] - left, bx = seen[b] - left, cx = seen[c] - left;
      const ay = seen[a + 1] - top, by = seen[b + 1] - top, cy = seen[c + 1] - top;
      const u = bx * cy - cx * by, v = cx * ay - ax * cy, w = ax * by - bx * ay, area = u + v + w;
      if (Math.abs(area) < 1e-6 || Math.min(u / area, v / area, w / area) < -1e-9) continue;
      const depth = (u * seen[a + 2] + v * seen[b + 2] + w * seen[c + 2]) / area;
      if (best && depth <= best.depth) continue;
      const nodes = triangles.slice(first, first + 3);
      best = { ...faces[first / 3], first, depth, nodes, weights: [u / area, v / area, w / area] };
    }
    if (snap && !(best && this.surface.inCut(best.first))) best = this.#rimOfCut([left, top], snap) ?? best;
    // Just beside the beam, the pointer takes a node of its outline; of those in line, the foremost.
    const [from, to] = best ? [best.first, best.first + 3] : [0, snap ? triangles.length : 0];
    for (let i = from, nearest = snap ** 2; i < to; i++) {
      const at = 3 * triangles[i], away = (seen[at] - left) ** 2 + (seen[at + 1] - top) ** 2;
      const inLine = best?.nodes.length === 1 && Math.abs(away - nearest) < 0.01;
      if (inLine ? seen[at + 2] <= best.depth : away >= nearest) continue;
      nearest = away;
      best = { ...faces[Math.floor(i / 3)], depth: seen[at + 2], nodes: [triangles[i]], weights: [1] };
    }
    return best && this.surface.onNodes(best);
  }

  // The nearest spot of the cut's face, if one is in sight within `snap` pixels. Without it, a pointer that just
  // misses the face would land on steel far behind.
  #rimOfCut(place, snap) {
    const { triangles, faces } = this.surface;
    let best = null, nearest = snap;
    for (let first = 0; first < triangles.length; first += 3) {
      if (!this.surface.inCut(first)) continue;
      for (const i of AXES) {
        const nodes = [triangles[first + i], triangles[first + ((i + 1) % 3)]], [a, b] = nodes.map((node) => row(this.seen, node));
        const { share, at, distance } = nearestOnLine(a, b, place);
        if (distance >= nearest) continue;
        nearest = distance;
        best = { ...faces[first / 3], first, at, nodes, weights: [1 - share, share], depth: a[2] + share * (b[2] - a[2]) };
      }
    }
    return best && !(this.pick(best.at, 0)?.depth > best.depth + 1 / this.zoom) ? best : null;
  }

  #listen(pointed) {
    const overlay = this.overlay, pointers = new Map();
    const place = (event) => {
      const box = overlay.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let travelled = 0;
    overlay.addEventListener("contextmenu", (event) => event.preventDefault());
    overlay.addEventListener("pointerleave", () => pointed(null));
    overlay.addEventListener("pointerdown", (event) => {
      overlay.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, place(event));
      travelled = 0;
      // The beam turns about the steel in the middle of the view, so that a close-up stays in sight.
      const middle = this.seen && this.zoom > 1.5 * this.whole && this.pick(this.size.map((pixels) => pixels / 2), 0);
      if (middle) {
        this.focus = locate(middle, this.points);
        this.seen = this.project(this.points);
      }
    });
    overlay.addEventListener("pointermove", (event) => {
      const now = place(event), before = pointers.get(event.pointerId);
      if (!before) return pointed(now, false);
      const [across, down] = plus(now, before, -1);
      if (!this.dragging && travelled + Math.hypot(across, down) < 4) return;
      pointers.set(event.pointerId, now);
      travelled += Math.hypot(across, down);
      this.dragging = true;
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      if (other) {
        this.#pan(across / 2, down / 2);
        const [from, to] = [before, now].map((at) => Math.max(Math.hypot(...plus(at, other, -1)), 1));
        this.zoomOn(to / from, plus(now, other).map((sum) => sum / 2));
      } else if (event.shiftKey || event.ctrlKey || event.buttons > 1) {
        this.#pan(across, down);
      } else {
        this.azimuth -= 0.3 * across;
        this.elevation = clamp(this.elevation + 0.3 * down, -90, 90);
      }
      pointed(null);
      this.changed();
    });
    for (const type of ["pointerup", "pointercancel"]) {
      overlay.addEventListener(type, (event) => {
        if (pointers.delete(event.pointerId) && !travelled && type === "pointerup") pointed(place(event), true);
        this.dragging = pointers.size > 0;
        if (travelled) this.changed();
      });
    }
    overlay.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 33 : 1);
      this.zoomOn(Math.exp(-0.002 * clamp(pixels, -500, 500)), place(event));
    }, { passive: false });
  }
}
