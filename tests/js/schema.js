// Prints, for each document in a list, whether a JSON Schema allows it.
import { readFileSync } from "node:fs";
import Ajv from "ajv";

const [schema, documents] = process.argv.slice(2).map((path) => JSON.parse(readFileSync(path, "utf8")));
const allows = new Ajv({ allowUnionTypes: true }).compile(schema);
console.log(JSON.stringify(documents.map((document) => allows(document))));
