import { choice, NON_EMPTY_TEXT, oneOrMany } from "../../options/kinds.js";
import { option, pick, type Values } from "../../options/option.js";
import type { FormatDescriptor } from "../descriptor.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "../options.js";
import { addressOf } from "./address.js";
import { parseTableName, spelled } from "./names.js";

export const QUERY_OPTIONS = {
  sql: option(NON_EMPTY_TEXT, "read the rows of this query, instead of a table", { argument: "query" }),
};

const LOAD_OPTIONS = {
  mode: option(choice(["append", "upsert"]), "add the rows to the table, or update those whose key is there already", {
    argument: "mode",
  }),
  key: option(
    oneOrMany(NON_EMPTY_TEXT),
    "the field that tells rows apart, and a new table's primary key; may be repeated",
    {
      argument: "field",
    },
  ),
};

export type QueryOptions = Values<typeof QUERY_OPTIONS>;
export type LoadOptions = Values<typeof LOAD_OPTIONS>;

export const POSTGIS = {
  name: "postgis",
  title: "PostGIS",
  kind: "database",
  extensions: [],
  schemes: ["postgresql", "postgres"],
  tables: {
    spell: spelled,
    bareName: (layer) => parseTableName(layer).table,
    identity(url, layer) {
      const { host, port, dbname } = addressOf(url);
      const { schema = "public", table } = parseTableName(layer);
      return JSON.stringify([
        host.toLowerCase().replace(/^(127\.0\.0\.1|::1)$/, "localhost"),
        port,
        dbname,
        schema,
        table,
      ]);
    },
  },
  readOptions: { ...pick(READ_OPTIONS, "layer"), ...QUERY_OPTIONS },
  writeOptions: { ...pick(WRITE_OPTIONS, "layer", "index"), ...LOAD_OPTIONS },
  media: { pipe: "never", gzip: false },
  holds: { layers: "several", curves: true, textPrecision: false, dropsZones: true },
} satisfies FormatDescriptor<"postgis">;
