import { choice, integer, NON_EMPTY_TEXT, refuse, SWITCH, type TextKind } from "../../options/kinds.js";
import { option, type Option, type Values } from "../../options/option.js";
import { READ_OPTIONS, WRITE_OPTIONS } from "../options.js";

const COLUMN: TextKind<string | number> = {
  schema: (zod) => zod.union([zod.string(), zod.int().min(1)]),
  parse: (text) => (/^[1-9]\d*$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : text),
};

const TYPE_NAMES = ["string", "integer", "real", "boolean", "date", "time", "datetime"] as const;

const COLUMN_TYPES: TextKind<Record<string, (typeof TYPE_NAMES)[number]>> = {
  schema: (zod) => zod.record(zod.string(), zod.enum(TYPE_NAMES)),
  parse(text, earlier) {
    const pairs = text.split(",").map((pair) => {
      const [, name, given] = /^(.+)[=:](\w+)$/.exec(pair.trim()) ?? [];
      const type = TYPE_NAMES.find((known) => known === given);
      return [name, type ?? refuse(`NAME=TYPE, where TYPE is one of ${TYPE_NAMES.join(", ")}`)] as const;
    });
    return { ...earlier, ...Object.fromEntries(pairs) };
  },
};

const DECIMAL_MARK = choice([".", ","], (word) =>
  word === "comma" ? "," : word === "point" || word === "dot" ? "." : undefined,
);

function column(content: string): Option<string | number> {
  return option(COLUMN, `the column (name, or number from 1) of ${content}`, { argument: "column" });
}

const delimiter = option(NON_EMPTY_TEXT, 'one character, "tab" or "space"', { argument: "character" });
const decimal = option(DECIMAL_MARK, 'the decimal mark, "." or ","', { argument: "mark" });

export const CSV_READ_OPTIONS = {
  encoding: READ_OPTIONS.encoding,
  x: column("easting or longitude"),
  y: column("northing or latitude"),
  z: column("the height"),
  m: column("the measure"),
  wkt: column("well-known text, hex WKB or GeoJSON"),
  latLon: column('pairs such as "54.79, 9.43", latitude or northing first'),
  lonLat: column('pairs such as "9.43, 54.79", longitude or easting first'),
  gridReference: column("MGRS, National Grid, or UTM with its band"),
  delimiter,
  decimal,
  header: option(SWITCH, "the first row names the columns", { negation: "no row names the columns" }),
  skipLines: option(integer(0), "how many lines stand above the header", { argument: "count" }),
  types: option(COLUMN_TYPES, "the types of columns, which are otherwise text", { argument: "name=type,..." }),
  inferTypes: option(SWITCH, "find the columns' types from their values"),
};

export const CSV_WRITE_OPTIONS = {
  precision: WRITE_OPTIONS.precision,
  encoding: WRITE_OPTIONS.encoding,
  delimiter: { ...delimiter, flag: "output-delimiter" },
  decimal: { ...decimal, flag: "output-decimal" },
  geometry: option(choice(["xy", "wkt"]), "coordinate columns, or one of well-known text", { argument: "form" }),
  angles: option(choice(["degrees", "dms"]), "decimal degrees, or degrees, minutes and seconds", {
    argument: "form",
  }),
  ids: option(SWITCH, "always write the features' ids, also keys that only count the rows", {
    negation: "write no column for the features' ids",
  }),
  escapeFormulas: option(SWITCH, "keep spreadsheets from running text as a formula (default true)", {
    flag: false,
    negation: "leave text that a spreadsheet would run as a formula as it is",
  }),
};

export type CsvReadOptions = Values<typeof CSV_READ_OPTIONS>;
export type CsvWriteOptions = Values<typeof CSV_WRITE_OPTIONS>;
