// Searches a Meilisearch index and fetches the banners and redirect that Endcap published for the search.
// `client` is from the `meilisearch` package. `search` is one multi-search query: { indexUid, q, filter, ... }.
// `selected` holds the shopper's facet choices, such as { category: ["Boots"] }.
export async function searchWithEndcap(client, search, selected = {}) {
  const q = search.q ?? "";
  const companion = { indexUid: "endcap_content", q, limit: 50, showRankingScoreDetails: true };
  const { results } = await client
    .multiSearch({ queries: [search, companion] })
    // Shoppers still get products if that index is not there yet, or the key does not cover it.
    .catch(() => client.multiSearch({ queries: [search] }));

  const fold = (text) => String(text).trim().normalize("NFKD").toLowerCase();
  const isSelected = ([field, value]) => [selected[field] ?? []].flat().some((v) => fold(v) === fold(value));
  const content = (results[1]?.hits ?? []).filter(
    (hit) => hit._rankingScoreDetails?.pin && hit.index === search.indexUid && Object.entries(hit.facets).every(isSelected),
  );

  const phrase = q.normalize("NFKC").toLowerCase().trim().split(/\s+/).join(" ");
  const rule = content.find((hit) => hit.type === "redirect" && hit.phrases.includes(phrase));
  const carried = (page) => `${page}${page.includes("?") ? "&" : "?"}${new URLSearchParams({ q: q.trim() })}`;
  return {
    products: results[0],
    // Each has title, text, image, link, button, placement and tone. Show them as text, never as HTML.
    banners: content.filter((hit) => hit.type === "banner"),
    // Follow it only when the shopper submits the search, not while they type.
    redirect: rule ? (rule.carryQuery ? rule.url.replace(/^[^#]*/, carried) : rule.url) : null,
  };
}
