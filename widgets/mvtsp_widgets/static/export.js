// Buttons that download a file made by Python, or copy the code that repeats a run.

import { add, download } from "./elements.js";
import { initialize } from "./start.js";

function addButton(parent, text, icon, onclick) {
  const button = add(parent, "button", { className: "jupyter-button", onclick });
  add(button, "i", { className: `fa fa-${icon}`, ariaHidden: "true" });
  return add(button, "span", { textContent: text });
}

function render({ model, el }) {
  const asker = Math.random(); // every view of the panel hears an answer, but only one should save it
  el.classList.add("mvtsp-export");
  const buttons = add(el, "div");
  const details = add(el, "details");
  add(details, "summary", { textContent: "Python code that repeats this run" });
  const code = add(details, "pre", { tabIndex: 0 });

  async function copy(label) {
    try {
      await navigator.clipboard.writeText(code.textContent);
      label.textContent = "Copied";
    } catch {
      // Without permission for the clipboard, leave the last step to the user.
      details.open = true;
      getSelection().selectAllChildren(code);
      label.textContent = "Press Ctrl+C";
    }
    setTimeout(() => (label.textContent = "Copy code"), 2500);
  }

  function update() {
    buttons.replaceChildren();
    for (const [text, name] of Object.entries(model.get("files"))) {
      addButton(buttons, text, "download", () => model.send({ name, asker })).title = `Download ${name}`;
    }
    code.textContent = model.get("code");
    details.hidden = !code.textContent;
    if (details.hidden) return;
    const label = addButton(buttons, "Copy code", "copy", () => copy(label));
  }

  model.on("change:files", update);
  model.on("change:code", update);
  model.on("msg:custom", (answer, [content]) => answer.asker === asker && download(answer.name, content));
  update();
}

export default { initialize, render };
