// The graph view's geometry, in pixels. A box is {x, y, width, height} about its centre.

export const LOOP = 24; // how far a loop reaches beyond its node
const EDGE = 8; // that an arc keeps from the frame

const shifted = (point, way, by) => ({ x: point.x + by * way.x, y: point.y + by * way.y });
const heading = (angle) => ({ x: Math.cos(angle), y: Math.sin(angle) });
const angleTo = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);
export const spelled = (...points) => points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

export function meets(a, b) {
  return 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
}

/** The point on a rounded box's edge, seen from its centre at an angle. */
function rim(box, angle) {
  const way = heading(angle);
  const power = box.width > 1.15 * box.height || box.shape === "box" ? 4 : 2;
  const across = Math.abs((2 * way.x) / box.width) ** power + Math.abs((2 * way.y) / box.height) ** power;
  return shifted(box, way, across ** (-1 / power));
}

/** Maps between the scene's units (y upwards) and pixels, so that all nodes fit. */
export function projection(nodes, stretch, size, margin, camera) {
  const range = (values) => [Math.min(...values), Math.max(...values)];
  const [left, right] = range(nodes.map((node) => node.x));
  const [bottom, top] = range(nodes.map((node) => node.y));
  const tiny = 1e-6 * Math.max(right - left, top - bottom) || 1;
  let sx = Math.max(size.width - 2 * margin.x, 40) / Math.max(right - left, tiny);
  let sy = Math.max(size.height - 2 * margin.y, 40) / Math.max(top - bottom, tiny);
  if (!stretch) sx = sy = Math.min(sx, sy);
  [sx, sy] = [sx * camera.zoom, sy * camera.zoom];
  const x0 = size.width / 2 + camera.x - (sx * (left + right)) / 2;
  const y0 = size.height / 2 + camera.y + (sy * (bottom + top)) / 2;
  return {
    toPixels: (x, y) => ({ x: x0 + sx * x, y: y0 - sy * y }),
    toScene: ({ x, y }) => ({ x: (x - x0) / sx, y: (y0 - y) / sy }),
  };
}

function curveThrough(from, to, bend) {
  const control = {
    x: (from.x + to.x) / 2 + bend * (to.y - from.y),
    y: (from.y + to.y) / 2 - bend * (to.x - from.x),
  };
  const mix = (axis, t) => (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * control[axis] + t * t * to[axis];
  return { control, at: (t) => ({ x: mix("x", t), y: mix("y", t) }) };
}

/** As much of a bend as keeps the arc inside the picture. */
export function bendInFrame(from, to, bend, size) {
  const isInside = ({ x, y }) => x > EDGE && x < size.width - EDGE && y > EDGE && y < size.height - EDGE;
  const fits = (share) => [0.25, 0.5, 0.75].map(curveThrough(from, to, share * bend).at).every(isInside);
  return bend * ([1, 0.8, 0.6, 0.4, 0.2].find(fits) ?? 0);
}

/** The least bend with which an arc misses the other nodes, lest it seem to call at them. */
export function clearBend(from, to, boxes, size) {
  const others = boxes.filter((box) => box !== from && box !== to);
  const isClear = (bend) => {
    const { at } = curveThrough(from, to, bend);
    const probes = Array.from({ length: 15 }, (_, i) => ({ ...at((i + 1) / 16), width: 4, height: 4 }));
    if (bendInFrame(from, to, bend, size) !== bend) return false;
    return !others.some((box) => probes.some((probe) => meets(box, probe)));
  };
  return [0, 0.15, -0.15, 0.3, -0.3].find(isClear) ?? 0;
}

/** The triangle of an arrow with its tip at `tip`, and the point where the line meets it. */
function arrowhead(tip, angle, length) {
  const base = shifted(tip, heading(angle), -length);
  const wings = [1, -1].map((side) => shifted(base, heading(angle + Math.PI / 2), 0.42 * side * length));
  return { base, head: length ? `M${spelled(tip, ...wings)}Z` : "" };
}

/** An arc between two boxes: its line, its head, and places for its label, best first. */
export function arrowShape(from, to, bend, headLength) {
  const { control } = curveThrough(from, to, bend);
  const start = rim(from, angleTo(from, control));
  const tip = rim(to, angleTo(to, control));
  const curve = curveThrough(start, tip, 0.8 * bend);
  const length = Math.min(headLength, 0.7 * Math.hypot(tip.x - start.x, tip.y - start.y));
  const { base, head } = arrowhead(tip, angleTo(curve.control, tip), length);
  const aside = angleTo(start, tip) - (Math.PI / 2) * (bend < 0 ? -1 : 1);
  const places = (label) => [
    ...[0.5, 0.38, 0.62, 0.27, 0.73, 0.18, 0.82].map(curve.at),
    // A short arc may have room only beside its nodes.
    ...[0, 8, 16, 26].flatMap((far) =>
      [aside, aside + Math.PI].map((angle) => shifted(rim({ ...label, ...curve.at(0.5) }, angle), heading(angle), far)),
    ),
  ];
  const samples = Math.ceil(Math.hypot(tip.x - start.x, tip.y - start.y) / 6);
  const passes = (box) =>
    Array.from({ length: samples }, (_, i) => curve.at(i / samples)).some((at) => meets(box, { ...at, width: 2, height: 2 }));
  return { line: `M${spelled(start)}Q${spelled(curve.control, base)}`, head, places, passes };
}

/** A loop. Where it is `cramped`, a label ahead of it would seem to belong to a neighbour. */
export function loopShape(box, angle, reach, headLength, cramped) {
  const foot = rim(box, angle);
  const spread = Math.min(0.42, 9 / Math.hypot(foot.x - box.x, foot.y - box.y)); // as narrow on a large node
  const [start, tip] = [-spread, spread].map((turn) => rim(box, angle + turn));
  const top = shifted(foot, heading(angle), 1.35 * reach);
  const [first, second] = [-1, 1].map((side) => shifted(top, heading(angle + Math.PI / 2), side * reach));
  const { base, head } = arrowhead(tip, angleTo(second, tip), headLength);
  const middle = shifted(foot, heading(angle), 0.55 * reach);
  const beside = (label, side) =>
    rim({ ...middle, width: label.width + 1.1 * reach, height: label.height + 1.1 * reach, shape: "box" }, side);
  const places = (label) => {
    const ahead = beside(label, angle);
    const aside = [2, -2, 1, -1, 3, -3].map((turn) => beside(label, angle + (turn * Math.PI) / 4));
    const level = [1, -1].map((side) => ({ x: box.x + (side * (box.width + label.width + 4)) / 2, y: box.y }));
    return [...(cramped ? [...aside, ahead] : [ahead, ...aside]), ...level];
  };
  return { line: `M${spelled(start)}C${spelled(first, second, base)}`, head, places, room: { ...middle, width: 0.7 * reach, height: 0.7 * reach } };
}

/** The direction that is clear of other nodes, farthest from a node's arcs, and outwards if there is a choice. */
export function openSide(box, neighbours, boxes, reach, middle) {
  const blocked = (side) => {
    const loop = { ...shifted(rim(box, side), heading(side), 0.8 * reach), width: 1.2 * reach, height: 1.2 * reach };
    return boxes.some((other) => other !== box && meets(loop, other));
  };
  const apart = (a, b) => Math.acos(Math.cos(a - b));
  const used = neighbours.map((other) => angleTo(box, other));
  const outwards = angleTo({ x: middle.x, y: middle.y + 1 }, box);
  const freedom = (side) => Math.min(1.2, ...used.map((way) => apart(side, way))) - 0.1 * apart(side, outwards);
  const sides = Array.from({ length: 8 }, (_, i) => (i * Math.PI) / 4).sort((a, b) => freedom(b) - freedom(a));
  return sides.find((side) => freedom(side) > 0.2 && !blocked(side)) ?? sides[0];
}
