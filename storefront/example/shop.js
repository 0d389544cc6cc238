// InstantSearch in front of Endcap's gateway: banners, redirects, labels and click events.
// Open it as index.html#gateway=http://127.0.0.1:7701&key=SEARCH_KEY&index=products&title=name&facet=brand
import { instantMeiliSearch } from "@meilisearch/instant-meilisearch";

const { gateway, key, index, title = "name", facet } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

// The adapter drops a result's unknown fields but keeps its `metadata`, so `_endcap` travels there.
async function httpClient(url, init) {
  const response = await fetch(url, init);
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.message);
  for (const result of reply.results ?? []) result.metadata = { ...result.metadata, endcap: result._endcap };
  return reply;
}
const endcapOf = (results) => results?._rawResults[0]._meilisearch?.metadata.endcap;

function reportClick(hit, results) {
  fetch(`${gateway}/events`, {
    method: "POST",
    keepalive: true,
    headers: { Authorization: `Bearer ${key}`, "Content-Type": "application/json" },
    body: JSON.stringify({
      eventType: "click",
      eventName: "Product clicked",
      indexUid: index,
      queryUid: endcapOf(results)?.queryUid,
      trackingCode: hit._endcap?.trackingCode,
    }),
  });
}

// A redirect is followed only for a search that the shopper has submitted, whose results may still be on their way.
let submitted = null;
let latest = null;
function followRedirect() {
  const address = endcapOf(latest)?.redirect;
  if (address && latest.query === submitted) location.assign(address);
}
document.querySelector("#search").addEventListener("submit", ({ target }) => {
  submitted = target.querySelector("input").value;
  followRedirect();
}, true);
document.querySelector("#search").addEventListener("input", () => (submitted = null), true);

const banners = {
  $$type: "endcap.banners",
  render({ results }) {
    latest = results;
    const links = (endcapOf(results)?.banners ?? []).map((banner) =>
      Object.assign(document.createElement("a"), { textContent: `${banner.title} ${banner.text}`.trim() }, banner.link && { href: banner.link }),
    );
    document.querySelector("#banners").replaceChildren(...links);
    followRedirect();
  },
};

const { searchBox, hits, pagination, refinementList, configure } = instantsearch.widgets;
const { searchClient } = instantMeiliSearch(gateway, key, { httpClient, finitePagination: true });
const search = instantsearch({ indexName: index, searchClient });
const product = (hit, { html }) =>
  html`<button onClick=${() => reportClick(hit, latest)}>
    <small>${hit._endcap?.sponsored ? "Sponsored" : hit._endcap?.label}</small><span>${hit[title]}</span>
  </button>`;
search.addWidgets([
  configure({ hitsPerPage: 8 }),
  searchBox({ container: "#search", placeholder: "Search the shop" }),
  banners,
  hits({ container: "#hits", templates: { item: product } }),
  pagination({ container: "#pages" }),
  ...(facet ? [refinementList({ container: "#facet", attribute: facet })] : []),
]);
search.start();
