// Runs in the page. Each function returns the milliseconds that something took, each time that it was done.
const one = (selector) => document.querySelector(selector);
const pause = (ms) => new Promise((done) => setTimeout(done, ms));
const frame = () => new Promise(requestAnimationFrame);
// A task that is queued during a frame runs after that frame has been painted.
const afterPaint = () => new Promise((done) => { const { port1, port2 } = new MessageChannel(); port1.onmessage = done; port2.postMessage(0); });
const until = async (holds) => { while (!holds()) await frame(); await afterPaint(); };
const settled = () => until(() => one(".pages[aria-busy=false] .sides"));
const button = (name) => [...document.querySelectorAll("button")].find((each) => each.textContent.trim() === name);

// For the same acts, the time until the page held the effect, before it was laid out and painted.
const unpainted = [];
const beforePaint = (measure) => measure().then((painted) => unpainted.slice(-painted.length));

// It acts at the start of a frame, and ends after painting the first frame that shows the effect.
async function timed(act, holds) {
  await pause(120);
  await frame();
  const began = performance.now();
  const watcher = new MutationObserver(() => holds() && (watcher.disconnect(), unpainted.push(performance.now() - began)));
  watcher.observe(document.body, { subtree: true, attributes: true });
  act();
  for (let turn = 0; turn < 50; turn++) await null;
  await until(holds);
  watcher.disconnect();
  return performance.now() - began;
}

async function type(texts, holds) {
  const times = [];
  for (const text of texts) {
    for (let length = 1; length <= text.length; length++) {
      const typed = text.slice(0, length);
      const enter = () => Object.assign(one("input.lead"), { value: typed }).dispatchEvent(new Event("input", { bubbles: true }));
      times.push(await timed(enter, () => holds(typed)));
    }
  }
  return times;
}
const search = (texts) => type(texts, (typed) => one(".pages[aria-busy=false]")?.dataset.query === typed);

const usable = () => settled().then(() => []);
const drafted = () => until(() => one(".bar .publish:not([hidden])")).then(settled);
const typing = () => drafted().then(() => search(["rain jacket", "boots", "wool socks", "tent", "backpack", "running shoes", "mug", "gloves", "water bottle"]));

async function moving() {
  await search(["boots"]);
  const times = [];
  for (let n = 0; n < 40; n++) {
    await settled();
    const card = [...document.querySelectorAll(".draft .card")].find((each) => each.textContent.includes("Brookmere Trail Boot"));
    const place = card.dataset.drop;
    const key = new KeyboardEvent("keydown", { key: n % 20 < 10 ? "ArrowRight" : "ArrowLeft", shiftKey: true, bubbles: true });
    times.push(await timed(() => card.dispatchEvent(key), () => card.dataset.drop !== place));
  }
  return times;
}

// No code of Endcap's runs, so this is the least that a change all over the page can take.
async function repainting() {
  const times = [];
  for (let n = 0; n < 20; n++) {
    const tint = () => document.body.style.setProperty("background", n % 2 ? "" : "white");
    times.push(await timed(tint, () => true));
  }
  return times;
}

const typingUnpainted = () => beforePaint(typing);
const movingUnpainted = () => beforePaint(moving);

async function opening() {
  const times = [];
  for (let n = 0; n < 5; n++) {
    button("Setup").click();
    await until(() => one(".setup"));
    times.push(await timed(() => button("Rules").click(), () => one(".own .rule")));
  }
  return times;
}

async function scrolling() {
  const times = [];
  for (let n = 0, last = await frame().then(() => performance.now()); n < 600; n++) {
    one(".own").scrollBy(0, 100);
    await frame();
    times.push(-last + (last = performance.now()));
  }
  if (one(".own .rule").dataset.drop < 500) throw new Error("the list did not scroll");
  return times;
}

const filtering = () => type(["gannet snow boot", "lantern", "bobo", "a"], () => true);

async function pausing() {
  const times = [];
  one(".own .rule input").click();
  for (let n = 0; n < 6; n++) {
    const [name, state] = n % 2 ? ["Resume", false] : ["Pause", true];
    times.push(await timed(() => button(name).click(), () => one(".own .rule").textContent.includes("Paused") === state));
  }
  return times;
}

// From a keystroke in the editor until the page says that it is on disk, before layout and painting.
async function naming() {
  one(".own .rule .link").click();
  await until(() => one(".editor[aria-busy=false]") && one(".pages[aria-busy=false]"));
  const times = [];
  for (let length = 1; length <= 60; length++) {
    await pause(120);
    const began = performance.now();
    const state = one(".editor > header .hint");
    const saved = new Promise((done) => {
      const watcher = new MutationObserver(() => state.textContent === "Saved" && (watcher.disconnect(), done()));
      watcher.observe(state, { subtree: true, characterData: true, childList: true });
    });
    Object.assign(one(".rule-name"), { value: "x".repeat(length) }).dispatchEvent(new Event("input", { bubbles: true }));
    await saved;
    times.push(performance.now() - began);
  }
  await until(() => one(".editor[aria-busy=false]"));
  button("Done").click();
  return times;
}

// The console's part of a keystroke: the request and its reply, with none of the screens' code.
async function asking() {
  const times = [];
  for (const text of ["rain jacket", "boots", "wool socks", "tent", "backpack", "running shoes"]) {
    for (let length = 1; length <= text.length; length++) {
      await pause(120);
      const request = JSON.stringify({ Preview: { visit: { query: text.slice(0, length) }, focus: null } });
      const began = performance.now();
      await window.__TAURI_INTERNALS__.invoke("serve", { request });
      times.push(performance.now() - began);
    }
  }
  return times;
}
