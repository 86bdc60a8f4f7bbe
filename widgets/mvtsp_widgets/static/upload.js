// A button or a card that sends files to Python, in parts small enough for Jupyter to pass on.

import { add } from "./elements.js";

const PART = 2 ** 20;

async function send(model, files) {
  const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
  contents.forEach((content, i) => {
    const about = { name: files[i].name, size: content.byteLength, more: i + 1 < files.length };
    for (let offset = 0; offset < Math.max(about.size, 1); offset += PART) {
      model.send({ ...about, offset }, undefined, [content.slice(offset, offset + PART)]);
    }
  });
}

function addChooser(model, parent, text) {
  const button = add(parent, "button", { className: "jupyter-button", onclick: () => input.click() });
  add(button, "i", { className: "fa fa-upload", ariaHidden: "true" });
  button.append(text);
  const input = add(parent, "input", { type: "file", hidden: true });
  input.addEventListener("change", async () => {
    await send(model, [...input.files]);
    input.value = ""; // or the same file, chosen again, would be no change
  });
  return input;
}

/** A file that is dropped beside every card goes to the panel's first one that is in sight. */
function takeDrops(model, card, signal) {
  function target(event) {
    const panel = card.closest(".mvtsp");
    if (!panel?.contains(event.target) && !document.body.dataset.voila) return null;
    const cards = [...(panel?.querySelectorAll(".mvtsp-drop") ?? [])];
    return event.target.closest(".mvtsp-drop") ?? cards.find((each) => each.offsetParent) ?? cards[0];
  }
  function handle(event) {
    const taken = event.dataTransfer.types.includes("Files") && target(event) === card;
    card.classList.toggle("mvtsp-hovered", taken && event.type === "dragover");
    if (!taken) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") send(model, [...event.dataTransfer.files]);
  }
  for (const kind of ["dragenter", "dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, handle, { capture: true, signal });
  }
}

function renderCard(model, el) {
  const card = add(el, "div", { className: "mvtsp-drop", role: "group" });
  const top = add(card, "div");
  const [title, file] = [add(top, "h4"), add(top, "b")];
  const clear = add(top, "button", { textContent: "×", onclick: () => model.send({ clear: true }) });
  const text = add(card, "p");
  const controls = add(card, "div");
  addChooser(model, controls, "Choose a file").multiple = true;
  const paste = add(controls, "input", { placeholder: "or drop one here, or paste cells" });
  paste.addEventListener("input", () => (paste.value = ""));
  paste.addEventListener("paste", (event) => {
    event.preventDefault();
    // A spreadsheet puts a picture of the cells on the clipboard too, so text comes first.
    const cells = event.clipboardData.getData("text/plain");
    const name = `pasted ${title.textContent.toLowerCase()}`;
    send(model, cells ? [new File([cells], name)] : [...event.clipboardData.files]);
  });
  const shownUntil = new AbortController();
  takeDrops(model, card, shownUntil.signal);

  function update() {
    const shown = model.get("card");
    title.textContent = card.ariaLabel = shown.title;
    paste.ariaLabel = `Paste ${shown.title.toLowerCase()}`;
    file.textContent = shown.file;
    text.textContent = shown.text;
    clear.hidden = !shown.clearable;
    clear.title = clear.ariaLabel = `Remove ${shown.file}`;
    card.classList.toggle("mvtsp-filled", Boolean(shown.file));
  }
  model.on("change:card", update);
  update();
  return () => shownUntil.abort();
}

export function render({ model, el }) {
  if (model.get("card")) return renderCard(model, el);
  addChooser(model, el, model.get("description"));
}
