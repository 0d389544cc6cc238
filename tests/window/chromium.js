// Stands where Tauri's bridge would, and carries each request to the real console over HTTP.
window.__TAURI_INTERNALS__ = {
  async invoke(command, { request }) {
    if (command !== "serve") return;
    const reply = await fetch("/serve", { method: "POST", body: request });
    if (!reply.ok) throw await reply.text();
    return reply.arrayBuffer();
  },
};
