// anywidget gives a model two seconds to start. One that misses them, as on a busy machine, is drawn
// but never hears from Python again. This lets it listen after all.

export function initialize({ model }) {
  revive(model).catch((error) => console.warn("mvtsp-kit could not check how a view started", error));
}

async function revive(model) {
  const inner = await model.widget_manager.get_model(model.get("_own_id"));
  try {
    await inner._handle_comm_msg({ content: { data: {} } }); // an empty message, which does nothing
  } catch {
    const plain = Object.getPrototypeOf(Object.getPrototypeOf(inner));
    inner.comm.on_msg(plain._handle_comm_msg.bind(inner));
    inner.comm.send({ method: "request_state" });
  }
}
