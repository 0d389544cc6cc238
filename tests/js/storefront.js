// Runs the storefront snippet with the official client: node storefront.js URL KEY '[[search, selected], ...]'
import { Meilisearch } from "meilisearch";

import { searchWithEndcap } from "../../storefront/endcap.js";

const [host, apiKey, visits] = process.argv.slice(2);
const client = new Meilisearch({ host, apiKey });
const answers = [];
for (const [search, selected] of JSON.parse(visits)) {
  answers.push(await searchWithEndcap(client, search, selected));
}
console.log(JSON.stringify(answers));
