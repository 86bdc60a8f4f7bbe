// A panel's title, and the button that copies its work as a cell.
// It also brings the style sheet, and claims the keyboard for the panel.

import { add, download } from "./elements.js";
import { initialize } from "./start.js";

const COPY = "Copy as a cell";
const LARGEST_CELL = 500000; // characters; more would make the notebook sluggish
const STILL_ARRIVES_MS = 3000;

/** Put the code on the clipboard or, failing that, into a file. Says which it was. */
async function handOver(code, name) {
  try {
    if (code.length <= LARGEST_CELL) {
      await navigator.clipboard.writeText(code);
      return "Copied. Paste it into a cell";
    }
  } catch {
    // The browser has refused the clipboard.
  }
  download(name, code);
  return `Downloaded. In a cell: %load ${name}`;
}

function addCopyButton(model, el) {
  const asker = Math.random(); // every view of the panel hears an answer, but only one has asked
  const button = add(el, "button", {
    textContent: COPY,
    title: "Code that opens this panel again, with your work in it",
    onclick: () => model.send({ asker }),
  });
  model.on("msg:custom", async (answer) => {
    if (answer.asker !== asker) return;
    button.textContent = await handOver(answer.code, `${model.get("title")}.py`);
    setTimeout(() => (button.textContent = COPY), 6000);
  });
}

/** Once a page is reloaded, Jupyter no longer updates the outputs that it had. Say so. */
function watchStill(model, el) {
  const note = add(el, "p", {
    hidden: true,
    textContent: "△ Since this page was reloaded, saving the notebook keeps an older picture of this panel.",
  });
  let timer;
  model.on("change:still_ending", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      const output = el.closest(".jp-OutputArea-child")?.previousElementSibling;
      const still = output?.querySelector(".jp-RenderedImage img");
      note.hidden = !still || still.src.trim().endsWith(model.get("still_ending"));
    }, STILL_ARRIVES_MS);
  });
}

function render({ model, el }) {
  el.classList.add("mvtsp-header");
  add(el, "h3", { textContent: model.get("title") });
  add(el, "span", { textContent: model.get("subtitle") });
  if (model.get("copies")) addCopyButton(model, el);
  watchStill(model, el);

  // Otherwise JupyterLab takes Enter, the arrows and the letters for its cell commands.
  const claimKeyboard = () => el.closest(".mvtsp")?.setAttribute("data-lm-suppress-shortcuts", "true");
  const attached = new ResizeObserver(claimKeyboard);
  attached.observe(el);
  return () => attached.disconnect();
}

export default { initialize, render };
