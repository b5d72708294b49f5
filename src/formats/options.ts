import type { z } from "zod";
import type { Zod } from "../features/stage.js";

export const FORMAT_NAMES = [
  "geojson",
  "geojsonseq",
  "ndjson",
  "shapefile",
  "csv",
  "geopackage",
  "flatgeobuf",
] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** How an input is read. On the command line each key is a flag: `skipLines` is `--skip-lines`. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- the type is derived from the schema
export function readOptionsSchema(zod: Zod) {
  const column = (role: string) =>
    zod.union([zod.string(), zod.int().min(1)]).describe(`CSV: the column of ${role}, by name or by number from 1.`);
  const type = zod.enum(["string", "integer", "real", "boolean", "date", "time", "datetime"]);
  return zod
    .strictObject({
      format: zod.enum(FORMAT_NAMES).describe("The format, where the extension does not tell."),
      layer: zod.string().describe("The layer of a GeoPackage or zip archive."),
      encoding: zod.string().describe("The text encoding, such as windows-1252."),
      x: column("easting or longitude"),
      y: column("northing or latitude"),
      z: column("the height"),
      m: column("the measure"),
      wkt: column("well-known text"),
      latLon: column('pairs such as "54.79, 9.43", latitude or northing first'),
      lonLat: column('pairs such as "9.43, 54.79", longitude or easting first'),
      delimiter: zod.string().min(1).describe('CSV: one character, "tab" or "space".'),
      decimal: zod.enum([".", ","]).describe("CSV: the decimal mark."),
      header: zod.boolean().describe("CSV: whether a row names the columns."),
      skipLines: zod.int().min(0).describe("CSV: how many lines stand above the header."),
      types: zod.record(zod.string(), type).describe("CSV: the types of columns, which are otherwise text."),
      inferTypes: zod.boolean().describe("CSV: find the columns' types from their values."),
    })
    .partial();
}

/** How an output is written. `encoding`, `delimiter`, `decimal` and `layer` are the flags `--output-encoding` etc. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- the type is derived from the schema
export function writeOptionsSchema(zod: Zod) {
  return zod
    .strictObject({
      format: zod.enum(FORMAT_NAMES).describe("The format, where the extension does not tell."),
      layer: zod
        .string()
        .describe("The layer's name in a GeoPackage, FlatGeobuf or zip archive; {name} gives each input its own."),
      precision: zod.int().min(0).max(17).describe("Decimals of coordinates in text formats."),
      encoding: zod.string().describe("CSV and Shapefile: the text encoding."),
      delimiter: zod.string().min(1).describe('CSV: one character, "tab" or "space".'),
      decimal: zod.enum([".", ","]).describe("CSV: the decimal mark."),
      geometry: zod.enum(["xy", "wkt"]).describe("CSV: coordinate columns, or one of well-known text."),
      angles: zod.enum(["degrees", "dms"]).describe("CSV: decimal degrees, or degrees, minutes and seconds."),
      escapeFormulas: zod.boolean().describe("CSV: keep spreadsheets from running text as a formula (default true)."),
      truncateText: zod.boolean().describe("Shapefile: cut text at 254 bytes instead of failing."),
      splitByGeometry: zod.boolean().describe("Shapefile: write one file per geometry type instead of failing."),
      index: zod.boolean().describe("GeoPackage and FlatGeobuf: write a spatial index (default true)."),
    })
    .partial();
}

export type ReadOptions = z.infer<ReturnType<typeof readOptionsSchema>>;
export type WriteOptions = z.infer<ReturnType<typeof writeOptionsSchema>>;
