// Markup with buttons in it. Python has escaped every piece of text (see markup.py).

const NEEDED_BELOW = 420; // pixels, for a result and its downloads
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** Give `old` the content of `fresh`, touching only what differs: a large table is slow to make. */
function patch(old, fresh) {
  const [before, after] = [[...old.childNodes], [...fresh.childNodes]];
  for (const extra of before.slice(after.length)) extra.remove();
  after.forEach((wanted, i) => {
    const node = before[i];
    if (!node) old.append(wanted);
    else if (node.isEqualNode(wanted)) return;
    else if (!node.tagName || node.tagName !== wanted.tagName) node.replaceWith(wanted);
    else {
      for (const name of node.getAttributeNames()) if (!wanted.hasAttribute(name)) node.removeAttribute(name);
      for (const { name, value } of wanted.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
      patch(node, wanted);
    }
  });
}

/** Scroll a button into sight within its own box, leaving the page alone. */
function reveal(button) {
  const box = button.closest(".mvtsp-scroll");
  if (!box || button.closest("thead")) return;
  const [inner, outer] = [button.getBoundingClientRect(), box.getBoundingClientRect()];
  const top = outer.top + (box.querySelector("thead")?.offsetHeight ?? 0);
  if (inner.top < top || inner.bottom > outer.bottom) box.scrollTop += inner.top - top - inner.height;
}

function makeRoomBelow(el) {
  const { top, left, bottom } = el.getBoundingClientRect();
  const hidden = !el.contains(document.elementFromPoint(left + 20, top + 4));
  if (hidden || bottom + NEEDED_BELOW > innerHeight) el.scrollIntoView({ block: "start" });
}

export function render({ model, el }) {
  el.classList.add("mvtsp-sheet", ...model.get("css").split(" "));
  const buttons = () => [...el.querySelectorAll("button")];
  const chosen = () => [...el.querySelectorAll('[aria-pressed="true"]')];

  function makeTabStop(button) {
    el.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    button?.setAttribute("tabindex", 0);
  }

  function update() {
    const before = chosen().map((button) => button.dataset.key);
    const focused = el.contains(document.activeElement) && document.activeElement.dataset.key;
    patch(el, Object.assign(document.createElement("template"), { innerHTML: model.get("value") }).content);
    chosen().filter((button) => !before.includes(button.dataset.key)).forEach(reveal);
    const stop = buttons().find((button) => button.dataset.key === focused) ?? chosen()[0] ?? buttons()[0];
    makeTabStop(stop);
    if (focused && stop !== document.activeElement) stop?.focus({ preventScroll: true });
  }

  el.addEventListener("click", ({ target }) => {
    const button = target.closest("button") ?? target.closest(".mvtsp-pick")?.querySelector("button");
    if (button) model.send({ key: button.dataset.key });
  });
  el.addEventListener("keydown", (event) => {
    const all = buttons();
    const at = all.indexOf(event.target);
    if (at < 0 || !(event.key in STEPS)) return;
    const next = all.at((at + STEPS[event.key]) % all.length);
    makeTabStop(next);
    next.focus();
    event.preventDefault();
    event.stopPropagation();
  });
  model.on("change:value", update);
  // Only for a press in this view: a cell that calls solve() must not move the page.
  model.on("msg:custom", () => el.closest(".mvtsp")?.matches(":hover, :focus-within") && makeRoomBelow(el));
  update();
}
