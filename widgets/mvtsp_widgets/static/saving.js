// Keeps the picture that a notebook saves for a panel the same as what is on screen.

import { add } from "./elements.js";

const VIEW = "application/vnd.jupyter.widget-view+json";
const STILL_ARRIVES_MS = 500;

/** The notebook's outputs that hold this panel's picture: each is just above the panel itself. */
function stillsOf(model, context) {
  return [...context.model.cells].flatMap(({ outputs }) =>
    (outputs?.toJSON() ?? []).flatMap((output, i, all) => {
      const isOurs = all[i + 1]?.data?.[VIEW]?.model_id === model.get("panel_id") && output.data?.["image/png"];
      return isOurs ? [{ outputs, i, output }] : [];
    }),
  );
}

export function keepSavable(model, el, signal) {
  // Only JupyterLab and Notebook 7 have a document behind their widgets.
  const { context } = model.widget_manager;
  if (!context?.model?.cells) return;
  const asker = Math.random();
  const note = add(el, "p", { hidden: true, textContent: "△ Saving the notebook keeps an older picture of this panel." });
  const stale = () =>
    stillsOf(model, context).filter(({ output }) => !`${output.data["image/png"]}`.trim().endsWith(model.get("still_ending")));

  // A save that begins during another would take the first one's file for somebody else's change.
  let isSaving = false;
  const follow = (_, state) => (isSaving = state === "started");
  context.saveState.connect(follow);
  signal.addEventListener("abort", () => context.saveState.disconnect(follow));
  const saveChanges = () => (isSaving ? setTimeout(saveChanges, 200) : context.model.dirty && context.save());

  // Once a page is reloaded, Jupyter no longer updates the outputs that it had, so we do.
  const check = () => setTimeout(() => stale().length && model.send({ asker, still: true }), STILL_ARRIVES_MS);
  model.on("change:still_ending", check);
  if (model.get("still_ending")) check();
  model.on("msg:custom", (answer) => {
    if (answer.asker !== asker) return;
    for (const { outputs, i, output } of answer.picture ? stale() : []) {
      outputs.set(i, { ...output, data: { ...output.data, "image/png": answer.picture } });
    }
    note.hidden = !stale().length;
    if (answer.save) saveChanges();
  });

  // The panel keeps the keyboard to itself, and its picture lags a second behind it.
  function save(event) {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey) || event.altKey) return;
    if (!el.closest(".jp-Notebook")?.contains(event.target)) return;
    model.send({ asker, still: true, save: true });
    if (!el.closest(".mvtsp")?.contains(event.target)) return;
    event.preventDefault();
    saveChanges();
  }
  addEventListener("keydown", save, { capture: true, signal });
}
