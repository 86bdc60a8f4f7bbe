// A grid with a row for each city. Only the cells in sight exist, and they show a different part of
// it as it scrolls. Python holds the cells, and sends a block around that part.

import { add, clamp } from "./elements.js";

const [NAME, VISITS] = [-2, -1];
const LINE = 13;
const LEAST_HEIGHT = 26;
const MOST_COLUMNS = 24;
const MOST_LINES = 4;
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0] };

const most = (items, measure) => items.reduce((largest, item) => Math.max(largest, measure(item)), 0);
const ruler = document.createElement("canvas").getContext("2d");
// The page may round each letter's width, where the canvas does not.
const widthOf = (text) => Math.ceil(1.03 * ruler.measureText(text).width) + 1;

/** The lines that a name takes when it wraps within `room` pixels. */
function linesOf(name, room) {
  let [lines, line] = [0, ""];
  for (const word of name.split(" ")) {
    if (line && widthOf(`${line} ${word}`) <= room) line += ` ${word}`;
    else [lines, line] = [lines + Math.ceil(widthOf(word) / room), word];
  }
  return lines;
}

/** Sizes at which names stay apart: they wrap, and where columns are too narrow, numbers key them. */
function measure({ labels, heads, visitsHead, renames, visits, cells }, room, family) {
  const cellWidth = (some) => clamp(14 + 7.5 * most(some, (cell) => cell[0].length), 38, 110);
  const titles = heads ?? labels;
  ruler.font = `500 11px ${family}`;
  const [whole, word] = [most(titles, widthOf) + 8, most(titles.flatMap((title) => title.split(" ")), widthOf) + 8];
  const keyed = !heads && whole > 72;
  const key = keyed ? 10 + widthOf(`${labels.length}`) : 0;
  const count = Math.max(widthOf(visitsHead) + 16, cellWidth(visits));
  const margins = key + (renames ? 32 : 16);
  ruler.font = `500 12px ${family}`;
  const names = clamp(most(labels, widthOf) + margins, 50, Math.min(320, 0.45 * room));
  const height = 4 + LINE * Math.min(most(labels, (name) => linesOf(name, names - margins)), MOST_LINES);
  const free = room - names - count;
  const needed = cellWidth(cells.flat());
  const wrapped = Math.max(needed, keyed || heads ? Math.min(word, 96) : whole);
  const titled = !keyed || wrapped * Math.min(titles.length, 6) <= free;
  const columns = clamp(Math.floor(free / (titled ? wrapped : needed)), 1, Math.min(titles.length, MOST_COLUMNS));
  const step = free / columns;
  ruler.font = `500 11px ${family}`;
  const lines = titled ? Math.min(most(titles, (title) => linesOf(title, step - 5)), MOST_LINES) : 0;
  const top = Math.max(LEAST_HEIGHT, 6 + LINE * (lines + keyed));
  return { names, count, key, titled, columns, step, top, height: Math.max(LEAST_HEIGHT, height) };
}

class Grid {
  first = { row: 0, column: 0 };
  current = { row: 0, column: VISITS };

  constructor(model, el) {
    this.model = model;
    this.scroller = add(el, "div", { className: "mvtsp-grid", tabIndex: -1 });
    this.extent = add(this.scroller, "div");
    this.table = add(this.extent, "table");
    this.scroller.addEventListener("scroll", () => this.follow());
  }

  /** Make as many cells as fit, and fill them. */
  update() {
    const before = this.sheet;
    const room = this.scroller.clientWidth;
    if (!room) return;
    this.sheet = this.model.get("sheet");
    if (before?.edition !== this.sheet.edition) [this.pointed, this.asked] = [false, undefined];
    const { labels, heads, rows } = this.sheet;
    this.total = { row: labels.length, column: (heads ?? labels).length };
    this.size = measure(this.sheet, room, getComputedStyle(this.table).fontFamily);
    const { names, count, key, columns, step, top, height } = this.size;
    if (rows !== this.rows || columns !== this.columns) this.build(rows, columns);
    [names, count].forEach((width, i) => (this.heads[i].style.width = `${width}px`));
    for (const [name, value] of Object.entries({ key, top, height })) this.table.style.setProperty(`--${name}`, `${value}px`);
    this.table.style.width = `${room}px`;
    this.extent.style.width = `${room + (this.total.column - columns) * step}px`;
    this.extent.style.height = `${top + this.total.row * height}px`;
    this.scroller.style.overflowX = columns < this.total.column ? "scroll" : "hidden";
    this.scroller.style.overflowY = rows < this.total.row ? "scroll" : "hidden";
    const scrollbar = this.scroller.offsetHeight - this.scroller.clientHeight - 2;
    this.scroller.style.height = `${top + rows * height + scrollbar}px`;
    for (const axis of ["row", "column"]) this.current[axis] = Math.min(this.current[axis], this.total[axis] - 1);
    this.follow();
  }

  build(rows, columns) {
    const focused = this.table.contains(document.activeElement);
    for (const input of this.inputs ?? []) this.commit(input);
    Object.assign(this, { rows, columns, inputs: [], sides: [] });
    this.table.replaceChildren();
    const top = add(this.table, "tr");
    this.heads = Array.from({ length: columns + 2 }, () => add(add(top, "th", { scope: "col" }), "div").parentNode);
    for (let i = 0; i < rows; i++) {
      const line = add(this.table, "tr");
      const side = add(add(line, "th", { scope: "row" }), "div");
      const key = add(side, "b");
      this.wire(add(side, "textarea"), [i, NAME]);
      const remove = add(side, "button", { textContent: "×", hidden: !this.sheet.renames });
      // The second click of a double click would meet the row that has moved up.
      remove.addEventListener("click", (event) => event.detail > 1 || this.model.send({ row: this.first.row + i }));
      this.sides.push({ key, remove });
      for (let j = VISITS; j < columns; j++) this.wire(add(add(line, "td"), "input"), [i, j]);
    }
    if (focused) requestAnimationFrame(() => this.scrollTo(this.current)?.focus({ preventScroll: true }));
  }

  wire(input, place) {
    Object.assign(input, { spellcheck: false, place });
    input.addEventListener("focus", () => this.enter(input));
    input.addEventListener("input", () => this.type(input));
    input.addEventListener("blur", () => this.commit(input, true) || this.fill(input));
    input.addEventListener("keydown", (event) => this.press(event, input));
    input.addEventListener("paste", (event) => this.paste(event, input));
    this.inputs.push(input);
  }

  /** Show the part that the scroll bars ask for. */
  follow() {
    const { labels, heads, visitsHead } = this.sheet;
    const row = clamp(Math.round(this.scroller.scrollTop / this.size.height), 0, this.total.row - this.rows);
    const column = clamp(Math.round(this.scroller.scrollLeft / this.size.step), 0, this.total.column - this.columns);
    if (row !== this.first.row || column !== this.first.column) {
      for (const input of this.inputs) this.commit(input);
    }
    this.first = { row, column };
    this.table.classList.toggle("mvtsp-more-right", column + this.columns < this.total.column);
    this.table.classList.toggle("mvtsp-more-below", row + this.rows < this.total.row);
    const corner = [row, column].map((first) => Math.max(0, 8 * Math.floor(first / 8) - 8));
    if (`${corner}` !== `${this.asked ?? this.sheet.corner}`) {
      this.asked = corner;
      this.model.send({ corner });
    }
    this.heads[1].firstChild.textContent = visitsHead;
    this.heads.slice(2).forEach((head, j) => {
      head.title = (heads ?? labels)[column + j];
      head.firstChild.replaceChildren(this.size.titled ? head.title : "");
      head.firstChild.classList.toggle("mvtsp-titled", this.size.titled && this.size.key > 0);
      if (this.size.key) head.firstChild.prepend(add(head, "b", { textContent: column + j + 1 }));
    });
    this.sides.forEach(({ key, remove }, i) => {
      key.textContent = this.size.key ? row + i + 1 : "";
      remove.title = remove.ariaLabel = `Remove ${labels[row + i]}`;
      remove.tabIndex = row + i === this.current.row && this.current.column === NAME ? 0 : -1;
    });
    for (const input of this.inputs) this.fill(input);
    if (!this.inputs.some((input) => input.tabIndex === 0)) this.inputs[1].tabIndex = 0;
  }

  /** What a cell is called, and what Python has sent for it, if anything yet. */
  lookUp({ row, column }) {
    const { labels, heads, visitsHead, corner, visits, cells } = this.sheet;
    const name = labels[row];
    if (column === NAME) return [`Name of ${name}`, [name, name, ""]];
    if (column === VISITS) return [`${visitsHead[0].toUpperCase()}${visitsHead.slice(1)} of ${name}`, visits[row - corner[0]]];
    const called = heads ? `${heads[column]}: ${name}` : `From ${name} to ${labels[column]}`;
    return [called, cells[row - corner[0]]?.[column - corner[1]]];
  }

  fill(input) {
    const [i, j] = input.place;
    input.cell = { row: this.first.row + i, column: j < 0 ? j : this.first.column + j };
    const [called, cell] = this.lookUp(input.cell);
    const [shown, exact, style, was] = cell ?? ["…", "…", ""];
    const isCurrent = input.cell.row === this.current.row && input.cell.column === this.current.column;
    input.readOnly = !cell || style === "off" || (j === NAME && !this.sheet.renames);
    input.tabIndex = isCurrent ? 0 : -1;
    input.ariaLabel = called;
    input.title = j === NAME ? exact : `${called}: ${style === "forbidden" ? "forbidden" : exact || shown || "empty"}`;
    if (was) input.title += `, edited from ${was}`;
    input.className = style && `mvtsp-${style}`;
    input.classList.toggle("mvtsp-edited", Boolean(was));
    input.classList.toggle("mvtsp-pointed", isCurrent && this.pointed === true);
    if (j !== NAME) input.type = style === "tick" ? "checkbox" : "text";
    input.checked = exact === "yes";
    input.placeholder = style === "default" ? shown : "";
    const focused = input === document.activeElement;
    const value = (focused && style !== "off") || style === "default" ? exact : shown;
    if (input.typed || input.value === value) return;
    input.value = value;
    if (focused) input.select();
  }

  enter(input) {
    this.current = { ...input.cell };
    this.pointed = false;
    this.follow();
    input.select();
  }

  type(input) {
    if (input.type === "checkbox") this.model.send({ ...input.cell, text: input.checked ? "yes" : "no" });
    else input.typed = true;
  }

  commit(input, left = false) {
    if (!input.typed) return false;
    input.typed = false;
    this.model.send({ ...input.cell, text: input.value, left });
    return true;
  }

  /** Cells from a spreadsheet fill cells. A text box alone would run them together. */
  paste(event, input) {
    const block = event.clipboardData.getData("text/plain");
    if (!/[\t\r\n]/.test(block.replace(/\r?\n$/, ""))) return;
    event.preventDefault();
    input.typed = false;
    this.model.send({ ...input.cell, block });
  }

  /** Scroll as little as it takes to show a cell, and return its input. */
  scrollTo({ row, column }) {
    this.current = { row, column };
    this.scroller.scrollTop = this.size.height * clamp(this.first.row, row - this.rows + 1, row);
    if (column >= 0) {
      this.scroller.scrollLeft = this.size.step * clamp(this.first.column, column - this.columns + 1, column);
    }
    this.follow();
    return this.inputs.find(({ cell }) => cell.row === row && cell.column === column);
  }

  press(event, input) {
    const step = STEPS[event.key];
    if (event.key === "Escape") {
      input.typed = false;
      this.fill(input);
    } else if (step && !(step[1] && this.movesCaret(input))) {
      const { row, column } = input.cell;
      this.commit(input);
      const next = {
        row: clamp(row + step[0], 0, this.total.row - 1),
        column: clamp(column + step[1], NAME, this.total.column - 1),
      };
      this.scrollTo(next)?.focus({ preventScroll: true });
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** Whether left and right belong to the text: while it is typed, or after a click into a name. */
  movesCaret(input) {
    return input.typed || (input.place[1] === NAME && !input.readOnly && input.selectionStart === input.selectionEnd);
  }
}

export function render({ model, el }) {
  const grid = new Grid(model, el);
  model.on("change:sheet", () => grid.update());
  model.on("msg:custom", (cell) => {
    grid.pointed = true;
    if (grid.inputs) grid.scrollTo(cell);
  });
  // Resizing inside the observer's own callback would make the browser report a loop.
  const resized = new ResizeObserver(() => requestAnimationFrame(() => grid.update()));
  resized.observe(grid.scroller);
  return () => resized.disconnect();
}
