// Makes the same calls with the official client at two addresses: node client.js DIRECT GATEWAY KEY
import { Meilisearch } from "meilisearch";

const [direct, gateway, apiKey] = process.argv.slice(2);
const rich = { filter: [["colour = red", "colour = blue"], "price > 5"], facets: ["brand", "price"], attributesToHighlight: ["name"], showRankingScore: true };
const queries = [{ indexUid: "shop", q: "mug" }, { indexUid: "shop", q: "shoes", filter: "in_stock = true" }];
const calls = {
  search: (client) => client.index("shop").search("shoes", rich),
  empty: (client) => client.index("shop").search(null, { page: 2, hitsPerPage: 7, sort: ["price:desc"] }),
  get: (client) => client.index("shop").searchGet("red & café", { limit: 3, facets: ["colour"], filter: "price < 100" }),
  multi: (client) => client.multiSearch({ queries }),
  federated: (client) => client.multiSearch({ federation: { limit: 9, facetsByIndex: { shop: ["brand"] } }, queries }),
  facet: (client) => client.index("shop").searchForFacetValues({ facetName: "brand", facetQuery: "a", q: "shoes" }),
  similar: (client) => client.index("shop").searchSimilarDocuments({ id: "p1", embedder: "meaning", limit: 4 }),
  badFilter: (client) => client.index("shop").search("shoes", { filter: "name = = 1" }),
  unknownParameter: (client) => client.index("shop").search("shoes", { fromTheFuture: 1 }),
  noIndex: (client) => client.multiSearch({ queries: [{ indexUid: "nowhere" }] }),
  wrongKey: ({ config }) => new Meilisearch({ host: config.host, apiKey: "wrong" }).index("shop").search("shoes"),
};
const answers = {};
for (const [name, call] of Object.entries(calls)) {
  const at = (host) => call(new Meilisearch({ host, apiKey })).catch((error) => ({ status: error.response?.status, error: error.cause }));
  answers[name] = [await at(direct), await at(gateway)];
}
console.log(JSON.stringify(answers, (name, value) => (["processingTimeMs", "requestUid"].includes(name) ? undefined : value)));
