// The graph view. Python owns the scene; this draws it and reports gestures.
// Text only ever enters as text nodes.

import { add, clamp } from "./elements.js";
import { LOOP, arrowShape, bendInFrame, clearBend, loopShape, meets, openSide, projection, spelled } from "./geometry.js";
import { LINE, NAMED_DOTS_UP_TO, letterings, lieApart, measure, nameDots, textWidth, typeScale } from "./lettering.js";

const WHOLE = { zoom: 1, x: 0, y: 0 }; // the camera that shows everything
const ZOOM_BAR = 20; // pixels under the picture, where the buttons cover nothing
const GLIDE_MS = 350;
const CROWD = 40; // with more arcs, a label that finds no free place waits for the pointer
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = "Arrow keys pick a node or an arc, Enter clicks it, Shift and an arrow move a node, + and − zoom.";

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function addShape(parent, name, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  element.textContent = text;
  return parent.appendChild(set(element, attributes));
}

class Graph {
  camera = { ...WHOLE };
  nodes = [];
  arcs = [];

  constructor(model, el) {
    this.model = model;
    el.classList.add("mvtsp-graph");
    this.el = el;
    const frame = add(el, "div", { className: "mvtsp-frame" });
    this.svg = addShape(frame, "svg", { role: "group", "aria-label": `${model.get("name")}. ${KEYS}` });
    [this.arcLayer, this.nodeLayer, this.labelLayer] = [0, 1, 2].map(() => addShape(this.svg, "g"));
    this.pointed = add(el, "div", { className: "mvtsp-pointed-at", ariaHidden: "true" });
    this.bar = add(el, "div", { className: "mvtsp-zoom" });
    for (const [sign, name, factor] of [["+", "Zoom in", 1.5], ["−", "Zoom out", 1 / 1.5], ["⤢", "Fit", 0]]) {
      add(this.bar, "button", { textContent: sign, title: name, ariaLabel: name, onclick: () => this.zoom(factor) });
    }
    this.key = add(el, "ol", { className: "mvtsp-key", ariaLabel: "Key to the numbers" });
    this.svg.addEventListener("keydown", (event) => this.press(event));
    this.svg.addEventListener("pointerdown", (event) => this.grab(event));
    this.svg.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  /** Make the elements for a new scene. */
  build() {
    const before = new Map(this.nodes.map((node) => [node.key, node]));
    const focused = this.items().find((item) => item.element === document.activeElement);
    this.drawing = this.model.get("_drawing");
    for (const layer of [this.arcLayer, this.labelLayer, this.nodeLayer]) layer.replaceChildren();
    this.nodes = this.drawing.nodes.map((node) => this.buildNode({ ...node }));
    const byKey = new Map(this.nodes.map((node) => [node.key, node]));
    this.arcs = this.drawing.arcs.map((arc, index) =>
      this.buildArc({ ...arc, index, from: byKey.get(arc.source), to: byKey.get(arc.target) }),
    );
    this.key.replaceChildren();
    if (this.nodes.length !== before.size) this.camera = { ...WHOLE };
    const items = this.items();
    const same = focused && items.find((item) => item.name === focused.name);
    (same ?? items[0])?.element.setAttribute("tabindex", 0);
    this.light();
    this.attend(null);
    this.glide(before);
    (same ?? (focused && items[0]))?.element.focus({ preventScroll: true });
  }

  items() {
    return [...this.nodes.filter((node) => node.shape !== "caption"), ...this.arcs];
  }

  buildItem(item, layer, kind, words) {
    const styles = [kind, item.color, item.shape, item.faded && "faded", item.dashed && "dashed"];
    item.kind = kind;
    item.words = item.tip || words;
    item.element = addShape(layer, "g", {
      class: styles.filter(Boolean).map((style) => `mvtsp-${style}`).join(" "),
      role: this.drawing.clickable[kind] && item.shape !== "caption" ? "button" : "img",
      "aria-label": item.words,
      [`data-${kind}`]: item.name,
      tabindex: -1,
    });
    addShape(item.element, "title", {}, item.words);
    for (const type of ["pointerenter", "focus"]) item.element.addEventListener(type, () => this.attend(item));
    for (const type of ["pointerleave", "blur"]) item.element.addEventListener(type, () => this.attend(null));
  }

  buildNode(node) {
    node.name = node.label;
    this.buildItem(node, this.nodeLayer, "node", `${node.label} ${node.note}`.trim());
    node.outline = addShape(node.element, "rect");
    node.labelText = addShape(node.element, "text", { class: "mvtsp-node-name" });
    node.noteText = addShape(node.element, "text", { class: "mvtsp-note" });
    return node;
  }

  buildArc(arc) {
    arc.name = `${arc.from.label} → ${arc.to.label}`;
    this.buildItem(arc, this.arcLayer, "arc", `${arc.name} ${arc.label}`.trim());
    [arc.halo, arc.line, arc.head] = ["halo", "line", "head"].map((part) =>
      addShape(arc.element, "path", { class: `mvtsp-${part}` }),
    );
    arc.text = addShape(this.labelLayer, "text", { class: "mvtsp-arc-label" }, arc.label);
    arc.text.classList.toggle("mvtsp-faded", arc.faded);
    return arc;
  }

  light() {
    const { nodes, arcs } = this.model.get("_lit");
    for (const node of this.nodes) node.element.classList.toggle("mvtsp-lit", nodes.includes(node.key));
    for (const arc of this.arcs) {
      for (const part of [arc.element, arc.text]) part.classList.toggle("mvtsp-lit", arcs.includes(arc.index));
    }
  }

  /** Bring forward the arcs of the item under the pointer or the focus. */
  attend(item) {
    const near = (arc) => [arc, arc.from, arc.to].includes(item);
    const unnamed = item && (!this.type?.whole || this.type.dots);
    const named = item?.kind === "node" && !item.words.includes(item.label) ? `${item.label}: ` : "";
    this.pointed.textContent = unnamed ? named + item.words : "";
    // Where being faded means something, such as being switched off, pointing must not fade more.
    const mayFade = this.arcs.length > 12 && !this.arcs.some((arc) => arc.faded);
    this.svg.classList.toggle("mvtsp-attending", mayFade && this.arcs.some(near));
    for (const arc of this.arcs) {
      for (const part of [arc.element, arc.text]) part.classList.toggle("mvtsp-near", near(arc));
    }
  }

  /** Decide where the nodes go and how large they are. False while there is nothing to see. */
  plan() {
    const height = this.model.get("height") - ZOOM_BAR;
    this.el.style.setProperty("--height", `${height}px`);
    // In a narrow window many nodes scroll sideways. A map or a multitude shows its shape instead.
    const scrolls = this.drawing.stretch && this.nodes.length > CROWD / 2 && this.nodes.length <= NAMED_DOTS_UP_TO;
    this.svg.style.minWidth = scrolls ? `${38 * Math.sqrt(this.nodes.length) + 70}px` : "";
    this.size = { width: this.svg.clientWidth, height };
    if (!this.size.width || !this.nodes.length) return false;
    this.family = getComputedStyle(this.svg).fontFamily;
    const viewOf = (margin, camera) => projection(this.nodes, this.drawing.stretch, this.size, margin, camera);

    // The margin comes from the picture as a whole, so that zooming and dragging leave it alone.
    const rough = viewOf({ x: 50, y: 40 }, WHOLE);
    const whole = this.letter(rough, (boxes, type) => viewOf(this.marginFor(boxes, type), WHOLE));
    this.view = viewOf(this.marginFor(whole.boxes, whole.type), this.camera);
    const { type, boxes } = this.camera.zoom === 1 ? whole : this.letter(this.view, () => this.view);
    this.type = type;
    this.bar.style.visibility = this.camera.zoom === 1 && type.whole && !type.dots ? "hidden" : "";
    this.nodes.forEach((node, i) => {
      node.goal = this.view.toPixels(...(node.dragged ?? [node.x, node.y]));
      node.box = { ...boxes[i], ...node.goal };
    });
    if (type.dots) nameDots(this.nodes.map((node) => node.box), this.size);
    this.showKey(whole.type.numbered);
    return true;
  }

  /** The best lettering that fits. `rough` suggests a size, and `viewFor` says where its boxes would go. */
  letter(rough, viewFor) {
    const places = (view) => this.nodes.map((node) => view.toPixels(node.x, node.y));
    const index = new Map(this.nodes.map((node, i) => [node, i]));
    const joined = this.arcs.filter(({ from, to }) => from !== to).map(({ from, to }) => [index.get(from), index.get(to)]);
    const scale = typeScale(places(rough).filter((_, i) => this.nodes[i].shape !== "caption"));
    for (const type of letterings(this.drawing, scale)) {
      const boxes = this.nodes.map((node, i) => measure(node, i, type, this.family));
      places(viewFor(boxes, type)).forEach((point, i) => Object.assign(boxes[i], point));
      if (type.dots || lieApart(boxes, joined, type)) return { type, boxes };
    }
  }

  marginFor(boxes, type) {
    const loops = this.arcs.some((arc) => arc.from === arc.to) ? (LOOP + 18) * (type.roomy ? 1 : 0.6) : 0;
    const half = (side) => Math.max(...boxes.map((box) => box[side])) / 2 + 12 + loops;
    return { x: half("width") + (this.size.width > 500 ? loops / 2 : 0), y: half("height") + (type.dots ? type.size : 0) };
  }

  /** List the names that the nodes' numbers stand for. */
  showKey(shown) {
    this.key.hidden = !shown;
    if (!shown || this.key.hasChildNodes()) return;
    for (const name of this.drawing.key) add(this.key, "li", { textContent: name });
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    if (this.plan()) this.paint();
  }

  /** Move the nodes from where they were in the last scene, so that the eye can follow. */
  glide(before) {
    this.redraw();
    const moves = this.nodes
      .map((node) => ({ node, from: before.get(node.key)?.box }))
      .filter(({ node, from }) => node.box && from && Math.hypot(from.x - node.goal.x, from.y - node.goal.y) > 1);
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (calm || !moves.length || this.nodes.length > 150) return;
    const began = performance.now();
    const step = () => {
      const left = (1 - Math.min(1, (performance.now() - began) / GLIDE_MS)) ** 3;
      for (const { node, from } of moves) {
        for (const axis of "xy") node.box[axis] = node.goal[axis] + left * (from[axis] - node.goal[axis]);
      }
      this.paint();
      if (left) this.frame = requestAnimationFrame(step);
    };
    step();
  }

  paint() {
    const { size } = this.type;
    this.svg.style.fontSize = `${size}px`;
    this.svg.classList.toggle("mvtsp-as-dots", Boolean(this.type.dots));
    for (const node of this.nodes) this.paintNode(node);
    const boxes = this.nodes.map((node) => node.box);
    const taken = [...boxes, ...boxes.flatMap((box) => box.name ?? [])];
    const shapes = this.arcs.map((arc) => this.shapeOf(arc, boxes));
    const crossings = (place, own) =>
      shapes.length > 2 * CROWD ? 0 : shapes.filter((shape) => shape !== own && shape.passes?.(place)).length;
    for (const arc of this.arcs) {
      const shape = shapes[arc.index];
      set(arc.halo, { d: shape.line });
      set(arc.line, { d: shape.line, "stroke-width": (arc.width * size) / 13 });
      set(arc.head, { d: shape.head });
      if (shape.room) taken.push(shape.room);
      if (!arc.label) continue;
      const label = { width: textWidth(arc.label, 0.9 * size, this.family) + 4, height: size + 2 };
      const places = shape.places(label).map((place) => this.inFrame({ ...label, ...place }));
      const [free] = places
        .filter((place) => !taken.some((box) => meets(place, box)))
        .map((place) => ({ ...place, crossed: crossings(place, shape) }))
        .sort((a, b) => a.crossed - b.crossed);
      const hidden = this.type.dense || (!free && (this.type.dots || this.arcs.length > CROWD));
      const place = free ?? places.find((some) => !boxes.some((box) => meets(some, box))) ?? places[0];
      set(arc.text, { x: place.x, y: place.y }).classList.toggle("mvtsp-crowded", hidden);
      if (!hidden) taken.push(place);
    }
  }

  paintNode(node) {
    const { size, dots } = this.type;
    const { x, y, width, height, lines, note, text, name } = node.box;
    const rx = node.shape === "box" && !dots ? 4 : Math.min(height / 2, 1.15 * size);
    set(node.element, { transform: `translate(${spelled({ x, y })})` });
    set(node.outline, { x: -width / 2, y: -height / 2, width, height, rx });
    const middle = dots && node.shape !== "caption" ? name?.offset : { x: 0, y: 0 };
    node.labelText.replaceChildren();
    (middle ? lines : []).forEach((line, i) => {
      addShape(node.labelText, "tspan", { x: middle.x, y: middle.y - text.height / 2 + (i + 0.5) * LINE * size }, line);
    });
    set(node.noteText, { y: text.height / 2 - 0.4 * size, "font-size": size - 3 }).textContent = note;
  }

  /** The box, pushed inside the picture unless that is zoomed in. */
  inFrame(box) {
    if (this.camera.zoom > 1) return box;
    const x = clamp(box.x, box.width / 2, this.size.width - box.width / 2);
    return { ...box, x, y: clamp(box.y, box.height / 2, this.size.height - box.height / 2) };
  }

  shapeOf(arc, boxes) {
    const scale = this.type.dense ? 0.4 : this.type.size / 13;
    const head = arc.directed ? (6.5 + 1.6 * arc.width) * scale : 0;
    if (arc.from !== arc.to) {
      const [from, to] = [arc.from.box, arc.to.box];
      // Long arcs that fan out need less of a bend to lie apart.
      const flatter = arc.free ? Math.min(1, 280 / Math.hypot(to.x - from.x, to.y - from.y)) : 1;
      const dodge = arc.free && !arc.bend && boxes.length * this.arcs.length < 40000;
      const bend = dodge ? clearBend(from, to, boxes, this.size) : flatter * arc.bend;
      return arrowShape(from, to, this.camera.zoom > 1 ? bend : bendInFrame(from, to, bend, this.size), head);
    }
    const neighbours = this.arcs
      .filter(({ from, to }) => (from === arc.from) !== (to === arc.from))
      .map(({ from, to }) => (from === arc.from ? to : from).box);
    const reach = (LOOP + 14 * arc.bend) * scale * (this.type.roomy ? 1 : 0.75);
    const middle = { x: this.size.width / 2, y: this.size.height / 2 };
    const side = openSide(arc.from.box, neighbours, boxes, LOOP * scale, middle);
    return loopShape(arc.from.box, side, reach, 0.85 * head, !this.type.roomy);
  }

  /** Zoom about a point, measured from the middle. A factor of 0 shows everything again. */
  zoom(factor, about = { x: 0, y: 0 }) {
    const zoom = clamp(this.camera.zoom * factor, 1, 40);
    const moved = (axis) => (zoom === 1 ? 0 : about[axis] + ((this.camera[axis] - about[axis]) * zoom) / this.camera.zoom);
    this.camera = { zoom, x: moved("x"), y: moved("y") };
    this.redraw();
  }

  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the notebook
    event.preventDefault();
    const { left, top, width, height } = this.svg.getBoundingClientRect();
    const about = { x: event.clientX - left - width / 2, y: event.clientY - top - height / 2 };
    this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 150), about);
  }

  itemAt(target) {
    return this.items().find((item) => item.element.contains(target));
  }

  click(item) {
    this.model.send({ kind: item.kind, key: item.key, index: item.index, edition: this.drawing.edition });
  }

  moveTo(node, x, y) {
    node.box = this.inFrame({ ...node.box, x, y });
    this.paint();
  }

  drop(node) {
    this.model.send({ kind: "drag", key: node.key, ...this.view.toScene(node.box) });
  }

  /** A press becomes a click, the drag of a node, or a pan. */
  grab(down) {
    if (down.button !== 0 || !this.size) return;
    const item = this.itemAt(down.target);
    const origin = { ...(item?.kind === "node" ? item.box : this.camera) };
    // A new scene may arrive in mid-drag, so the node is looked up afresh.
    const held = () => item?.kind === "node" && this.nodes.find((node) => node.key === item.key);
    const gesture = new AbortController();
    const on = (type, handler) => window.addEventListener(type, handler, { signal: gesture.signal });
    let dragging = false;
    on("pointermove", (event) => {
      const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
      if (!(dragging ||= Math.hypot(dx, dy) > 4)) return;
      if (held()) return this.moveTo(held(), origin.x + dx, origin.y + dy);
      if (item?.kind === "node" || this.camera.zoom === 1) return;
      this.camera = { ...origin, x: origin.x + dx, y: origin.y + dy };
      this.redraw();
    });
    on("pointercancel", () => gesture.abort());
    on("pointerup", () => {
      gesture.abort();
      if (!dragging && item) this.click(item);
      else if (dragging && held()) this.drop(held());
    });
  }

  press(event) {
    const item = this.itemAt(event.target);
    const step = STEPS[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 }[event.key];
    if (!item || event.ctrlKey || event.metaKey || event.altKey) return;
    if (step && event.shiftKey && item.kind === "node") {
      this.moveTo(item, item.box.x + 12 * step[0], item.box.y + 12 * step[1]);
      this.drop(item);
    } else if (step) {
      const items = this.items();
      const next = items.at((items.indexOf(item) + step[0] + step[1]) % items.length);
      set(item.element, { tabindex: -1 });
      set(next.element, { tabindex: 0 }).focus({ preventScroll: true });
      this.keepInSight((next.from ?? next).box);
    } else if (event.key === "Enter" || event.key === " ") this.click(item);
    else if (factor !== undefined) this.zoom(factor);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  keepInSight({ x, y }) {
    const { width, height } = this.size;
    if (x > 0 && x < width && y > 0 && y < height) return;
    this.camera.x += width / 2 - x;
    this.camera.y += height / 2 - y;
    this.redraw();
  }
}

export function render({ model, el }) {
  const graph = new Graph(model, el);
  model.on("change:_drawing", () => graph.build());
  model.on("change:_lit", () => graph.light());
  model.on("change:height", () => graph.redraw());
  graph.build();
  const resized = new ResizeObserver(() => graph.size.width !== graph.svg.clientWidth && graph.redraw());
  resized.observe(el);
  return () => resized.disconnect();
}
