// A panel's title, and the button that copies its work as a cell.
// It also brings the style sheet, and claims the keyboard for the panel.

import { add, download } from "./elements.js";
import { keepSavable } from "./saving.js";

const COPY = "Copy as a cell";
const LARGEST_CELL = 500000; // characters; more would make the notebook sluggish
const MISSES_BEFORE_NOTICE = 3; // a second apart, so that a short break goes unremarked

function addCopyButton(model, el) {
  const asker = Math.random(); // every view of the panel hears an answer, but only one has asked
  const button = add(el, "button", {
    textContent: COPY,
    title: "Code that opens this panel again, with your work in it",
    onclick: () => model.send({ asker }),
  });
  model.on("msg:custom", async ({ asker: asked, code }) => {
    if (asked !== asker) return;
    const name = `${model.get("title")}.py`;
    const copied = code.length <= LARGEST_CELL && (await navigator.clipboard?.writeText(code).then(() => true, () => false));
    if (!copied) download(name, code);
    button.textContent = copied ? "Copied. Paste it into a cell" : `Downloaded. In a cell: %load ${name}`;
    setTimeout(() => (button.textContent = COPY), 6000);
  });
}

/** Without its kernel a panel looks alive, and its buttons do nothing. */
async function watchKernel(model, el, signal) {
  const note = add(el, "p", { hidden: true, className: "mvtsp-callout mvtsp-bad mvtsp-cut-off" });
  const inner = await model.widget_manager.get_model(model.get("_own_id"));
  let misses = 0;
  const timer = setInterval(() => {
    const { kernel } = inner.widget_manager;
    const isCutOff = kernel && (kernel.connectionStatus !== "connected" || kernel.status === "dead");
    misses = isCutOff || (kernel && !inner.comm_live) ? misses + 1 : 0;
    const advice = document.body.dataset.voila
      ? "Start the app again if it has ended, reload this page, and open the work that you saved."
      : "Once the kernel is back, run the cell again.";
    note.hidden = misses < MISSES_BEFORE_NOTICE;
    note.role = note.hidden ? null : "alert";
    note.textContent = note.hidden ? "" : `The server has stopped or cannot be reached, so nothing here answers. ${advice}`;
  }, 1000);
  signal.addEventListener("abort", () => clearInterval(timer));
}

export function render({ model, el }) {
  el.classList.add("mvtsp-header");
  add(el, "h3", { textContent: model.get("title") });
  add(el, "span", { textContent: model.get("subtitle") });
  if (model.get("copies")) addCopyButton(model, el);
  const markUnsaved = () => el.classList.toggle("mvtsp-unsaved", model.get("unsaved"));
  model.on("change:unsaved", markUnsaved);
  markUnsaved();
  const shownUntil = new AbortController();
  watchKernel(model, el, shownUntil.signal);
  keepSavable(model, el, shownUntil.signal);

  // Otherwise JupyterLab takes Enter, the arrows and the letters for its cell commands.
  // Some of them match the focused element itself, and then heed no mark further up.
  const claim = (element) => element?.setAttribute("data-lm-suppress-shortcuts", "true");
  const claimKeyboard = () => claim(el.closest(".mvtsp"));
  const claimFocused = ({ target }) => el.closest(".mvtsp")?.contains(target) && claim(target);
  addEventListener("focusin", claimFocused, { capture: true, signal: shownUntil.signal });
  const attached = new ResizeObserver(claimKeyboard);
  attached.observe(el);
  shownUntil.signal.addEventListener("abort", () => attached.disconnect());
  return () => shownUntil.abort();
}
