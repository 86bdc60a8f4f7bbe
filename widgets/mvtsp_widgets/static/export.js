// Buttons that download a file made by Python.
import { add, download } from "./elements.js";

export function render({ model, el }) {
  const asker = Math.random(); // every view of the panel hears an answer, but only one should save it
  el.classList.add("mvtsp-export");

  function update() {
    el.replaceChildren();
    for (const [text, name] of Object.entries(model.get("files"))) {
      const button = add(el, "button", { className: "jupyter-button", title: `Download ${name}` });
      button.onclick = () => model.send({ name, asker });
      add(button, "i", { className: "fa fa-download", ariaHidden: "true" });
      button.append(text);
    }
  }

  model.on("change:files", update);
  model.on("msg:custom", (answer, [content]) => answer.asker === asker && download(answer.name, content));
  update();
}
