// Uses the example storefront in Chromium, and prints what it saw: node shopper.js CHROMIUM GATEWAY KEY
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { chromium } from "playwright-core";

const [executablePath, gateway, key] = process.argv.slice(2);
const types = { js: "text/javascript", css: "text/css" };
const site = createServer(async ({ url }, response) => {
  const file = await readFile(new URL(`../../storefront/example${url}`, import.meta.url)).catch(() => "Another page");
  response.writeHead(200, { "Content-Type": types[url.split(".").pop()] ?? "text/html" }).end(file);
});
await new Promise((ready) => site.listen(0, "127.0.0.1", ready));
const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-component-update"] });
try {
  const page = await browser.newPage({ viewport: { width: 1000, height: 520 } });
  const seen = {};
  const shown = async () => ({
    banners: await page.locator("#banners a").allTextContents(),
    names: await page.locator("#hits button span").allTextContents(),
    labels: await page.locator("#hits small").allTextContents(),
    path: new URL(page.url()).pathname,
  });
  // Returns once the reply to the search that has this text in its body is drawn.
  const after = async (text, action) => {
    await Promise.all([page.waitForResponse((reply) => reply.request().postData()?.includes(text)).then((reply) => reply.finished()), action()]);
    await page.waitForTimeout(400);
    return shown();
  };
  const type = (text) => after(`"q":"${text}"`, () => page.fill("#search input", "").then(() => page.locator("#search input").pressSequentially(text, { delay: 40 })));

  await page.goto(`http://127.0.0.1:${site.address().port}/index.html#${new URLSearchParams({ gateway, key, index: "shop", facet: "colour" })}`);
  seen.shoes = await type("shoes");
  if (process.env.ENDCAP_SCREENSHOTS) await page.screenshot({ path: `${process.env.ENDCAP_SCREENSHOTS}/storefront.png` });
  const [event] = await Promise.all([page.waitForResponse((reply) => reply.url().endsWith("/events") && reply.request().method() === "POST"), page.getByText("Sponsored").click()]);
  seen.event = event.status();
  seen.secondPage = await after('"page":2', () => page.click("#pages >> text=2"));
  seen.blue = await after("blue", () => page.click("#facet >> text=blue"));
  seen.cartridge = await type("cartridge");
  seen.typedCart = await after('"q":"CART"', () => page.fill("#search input", "CART"));
  await Promise.all([page.waitForURL("**/cart"), page.keyboard.press("Enter")]);
  seen.submittedCart = await shown();
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
  site.close();
}
