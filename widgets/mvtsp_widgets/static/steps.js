// Numbered tabs, each with a note on how its step stands.

import { add } from "./elements.js";
import { initialize } from "./start.js";

const NEEDED_BELOW = 420; // pixels under the bar that hold the result and its downloads

function render({ model, el }) {
  const bar = add(el, "div", { className: "mvtsp-steps", role: "tablist" });
  const tabs = model.get("steps").map(({ title }, step) => {
    const tab = add(bar, "button", { role: "tab" });
    add(tab, "i", { textContent: step + 1, ariaHidden: "true" });
    add(tab, "b", { textContent: title });
    add(tab, "small");
    tab.addEventListener("click", () => {
      model.set("value", step);
      model.save_changes();
    });
    return tab;
  });

  function update() {
    model.get("steps").forEach(({ note, tone }, step) => {
      tabs[step].ariaSelected = step === model.get("value");
      tabs[step].className = `mvtsp-${tone}`;
      tabs[step].lastChild.textContent = tabs[step].title = note;
    });
  }

  function scrollToBar() {
    const { top, left, bottom } = bar.getBoundingClientRect();
    const hidden = !bar.contains(document.elementFromPoint(left + 20, top + 4));
    if (hidden || bottom + NEEDED_BELOW > innerHeight) bar.scrollIntoView({ block: "start" });
  }

  model.on("change:steps", update);
  model.on("change:value", update);
  // Only for a press in this view: a cell that calls solve() must not move the page.
  model.on("msg:custom", () => el.closest(".mvtsp")?.matches(":hover, :focus-within") && scrollToBar());
  update();
}

export default { initialize, render };
