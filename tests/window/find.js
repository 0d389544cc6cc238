// Finds a control as a user would: by its name, in whatever is on top. "css:…" is a selector instead.
const [wanted] = arguments;
const top = document.querySelector(".menu") ?? [...document.querySelectorAll("dialog[open]")].pop() ?? document;
const usable = (selector) => [...top.querySelectorAll(selector)].filter((e) => e.getClientRects().length && !e.matches(":disabled"));
if (wanted.startsWith("css:")) return usable(wanted.slice(4))[0] ?? null;

const label = (e) => e.labels?.[0]?.querySelector("span") ?? e.labels?.[0] ?? e;
const name = (e) => (e.getAttribute("aria-label") ?? label(e).textContent).trim();
const controls = usable("button, input, select, textarea");
return controls.find((e) => name(e) === wanted) ?? controls.find((e) => name(e).startsWith(wanted)) ?? null;
