// How the graph view writes its names: as large and as whole as they fit, with no two nodes overlapping.
// A lettering is {size, names, whole, roomy, notes, dots}. The spellings come from drawing/names.py.

import { clamp } from "./elements.js";
import { meets } from "./geometry.js";

export const LINE = 1.15; // the distance between lines, in type sizes
const SMALLEST = 9;
const SMALLEST_AT_EASE = 10; // below this, notes go before the type shrinks further
export const NAMED_DOTS_UP_TO = 400;

const ruler = document.createElement("canvas").getContext("2d");
const measured = new Map();

export function textWidth(text, size, family) {
  const key = `${family}\n${text}`;
  if (!measured.has(key)) {
    if (measured.size > 20000) measured.clear();
    ruler.font = `100px ${family}`;
    measured.set(key, ruler.measureText(text).width / 100);
  }
  return size * measured.get(key);
}

/** The type size that suits the typical gap between neighbours, and whether notes would fit. */
export function typeScale(points) {
  const gaps = points
    .map((a) => points.reduce((gap, b) => (a === b ? gap : Math.min(gap, Math.hypot(a.x - b.x, a.y - b.y))), 200))
    .sort((a, b) => a - b);
  const gap = gaps[Math.floor(gaps.length / 3)] ?? 200;
  // Among many nodes, the arcs need a larger share of the room.
  const room = points.length > 30 ? 0.7 * gap : gap;
  return { size: Math.round(clamp(room / 4, SMALLEST, 13)), roomy: room > 56, dense: gap < 11 };
}

/** The letterings to try, the best first. The last is dots, which always fit. */
export function letterings({ spellings, stretch }, scale) {
  const sizes = (least) => Array.from({ length: Math.max(scale.size - least, 0) + 1 }, (_, i) => scale.size - i);
  const whole = spellings.filter((spelling) => spelling.whole);
  const atEase = (style) =>
    sizes(SMALLEST_AT_EASE).flatMap((size) => whole.map((spelling) => ({ ...spelling, ...style, size })));
  // On a map, a whole name beside a dot says more than a short one in a box.
  const tight = (stretch ? spellings : whole).flatMap((spelling) => sizes(SMALLEST).map((size) => ({ ...spelling, size })));
  const dots = { ...spellings.at(stretch ? -1 : 0), size: stretch ? SMALLEST : 11, dots: true, dense: scale.dense };
  if (scale.dense) return [dots];
  return [...(scale.roomy ? atEase({ roomy: true, notes: true }) : []), ...atEase({}), ...tight, dots];
}

/** A node's box, with the lines of its name and its note. */
export function measure(node, index, type, family) {
  const isCaption = node.shape === "caption";
  const lines = isCaption ? [node.label] : type.names[index].split("\n");
  const note = type.notes ? node.note : "";
  const widths = [...lines.map((line) => textWidth(line, type.size, family)), textWidth(note, type.size - 3, family)];
  const text = { width: Math.max(...widths), height: type.size * (LINE * lines.length + (note ? 0.9 : 0)) };
  if (type.dots && !isCaption) return { lines, note, text, width: type.dense ? 6 : 9, height: type.dense ? 6 : 9 };
  const height = text.height + type.size * (type.roomy ? 0.9 : 0.65);
  const padding = type.size * (type.roomy ? 1.4 : lines.length > 1 ? 1 : 0.7);
  return { lines, note, text, width: Math.max(height, text.width + padding), height, shape: node.shape };
}

/** Whether no two boxes touch, and those that an arc joins leave room for its head. */
export function lieApart(boxes, joined, type) {
  const near = (a, b, gap) => meets({ x: a.x, y: a.y, width: a.width + 2 * gap, height: a.height + 2 * gap }, b);
  const solid = boxes.filter((box) => box.shape !== "caption");
  return (
    !joined.some(([i, j]) => near(boxes[i], boxes[j], (type.size > SMALLEST ? 1.3 : 0.8) * type.size)) &&
    !solid.some((a, i) => solid.some((b, j) => i < j && near(a, b, 1)))
  );
}

/** Find each dot's name a free place beside it, as `box.name`. One that has none waits for the pointer. */
export function nameDots(boxes, size) {
  const inside = ({ x, y, width, height }) =>
    Math.abs(2 * x - size.width) + width <= size.width && Math.abs(2 * y - size.height) + height <= size.height;
  const dots = boxes.filter((box) => box.shape !== "caption" && inside(box));
  const taken = [...dots];
  for (const dot of dots.length <= NAMED_DOTS_UP_TO ? dots : []) {
    const [width, height] = [dot.text.width + 2, dot.text.height];
    const [dx, dy] = [(width + dot.width) / 2 + 1, (height + dot.height) / 2 + 1];
    const sides = [[0, -dy], [0, dy], [dx, 0], [-dx, 0], [dx, -dy], [-dx, -dy], [dx, dy], [-dx, dy]];
    const free = sides
      .map(([x, y]) => ({ x: dot.x + x, y: dot.y + y, width, height, offset: { x, y } }))
      .find((place) => inside(place) && !taken.some((box) => meets(place, box)));
    if (free) taken.push((dot.name = free));
  }
}
