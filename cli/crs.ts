import { type Command, InvalidArgumentError, Option } from "commander";
import { crsLabel, toEsriWkt, toProjString, toWkt1, toWkt2 } from "../src/crs/format.js";
import { METHOD_NAMES, epsgParametersOf, quantityOf } from "../src/crs/methods.js";
import type { Crs } from "../src/crs/model.js";
import { nameKey } from "../src/crs/names.js";
import { parseCrs } from "../src/crs/parse.js";
import { rowByCode } from "../src/crs/registry/registry.js";
import { type Listing, listingOf, searchSystems } from "../src/crs/registry/search.js";
import { SOURCES } from "../src/crs/registry/tables.js";
import { quoted } from "../src/crs/text/faults.js";
import { inverseFlattening, rowOf } from "../src/crs/text/registered.js";
import { printed } from "../src/crs/text/wkt-syntax.js";
import { DatumflowError, UsageError } from "../src/features/errors.js";
import { printMessage, printResult, terminalNotes } from "./terminal.js";

const FORMATS = { wkt2: toWkt2, wkt: toWkt2, wkt1: toWkt1, esri: toEsriWkt, prj: toEsriWkt, proj: toProjString };
const UNIT_SIGNS = { angle: "°", length: " m", scale: "" };

interface Flags {
  readonly json?: boolean;
  readonly format?: keyof typeof FORMATS;
  readonly limit: number;
}

function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

function columns(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const line = (row: readonly string[]): string => row.map((cell, i) => cell.padEnd(widths[i])).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

function standing({ deprecated, replacedBy }: Listing): string {
  return deprecated ? `deprecated${replacedBy === undefined ? "" : `, use ${replacedBy}`}` : "";
}

function projStringOf(crs: Crs): string | undefined {
  try {
    return toProjString(crs);
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

type Line = readonly [label: string, value: string | false | undefined];

function datumLines({ kind, datum }: Crs): Line[] {
  if (kind === "engineering") return [];
  const { id, name, ellipsoid, primeMeridian, toWgs84, gridToWgs84 } = datum;
  return [
    ["Datum", `${name} (${id ?? "not recognised"})`],
    ["Ellipsoid", `${ellipsoid.name}, a = ${printed(ellipsoid.a)} m, 1/f = ${printed(inverseFlattening(datum))}`],
    ["Prime meridian", primeMeridian.longitude !== 0 && `${primeMeridian.name}, ${printed(primeMeridian.longitude)}°`],
    ["To WGS 84", gridToWgs84 ?? toWgs84?.join(", ")],
  ];
}

function projectionLines({ projection, unsupportedMethod }: Crs): Line[] {
  if (!projection) return [["Projection", unsupportedMethod && `${unsupportedMethod} (not supported)`]];
  const parameters = epsgParametersOf(projection).map(({ key, name, value }): Line => [
    `  ${name}`,
    printed(value) + UNIT_SIGNS[quantityOf(key)],
  ]);
  return [["Projection", METHOD_NAMES[projection.method].name], ...parameters];
}

function described(crs: Crs, listing: Listing | undefined): string {
  const { kind, axes, unit, vertical, ellipsoidalHeight, area } = crs;
  const order =
    kind === "geographic" ? "longitude, latitude" : kind === "geocentric" ? "X, Y, Z" : axes.replace("-", ", ");
  const lines: Line[] = [
    ["Kind", listing?.kind ?? kind],
    ["Status", listing && standing(listing)],
    ...datumLines(crs),
    ...projectionLines(crs),
    ["Axes", `${order} (${unit.name})`],
    ["Heights", vertical && `${vertical.name} (${vertical.unit.name}, ${vertical.direction})`],
    ["Heights", ellipsoidalHeight && `ellipsoidal (${ellipsoidalHeight.name})`],
    ["Place", listing?.place],
    ["Area of use", area && `longitude ${area[0]} to ${area[2]}, latitude ${area[1]} to ${area[3]}`],
    ["PROJ string", projStringOf(crs)],
  ];
  return `${crsLabel(crs)}\n${columns(lines.flatMap(([label, value]) => (value ? [[`  ${label}`, value]] : [])))}`;
}

function show(crs: Crs, { json, format }: Flags): string {
  if (format) return FORMATS[format](crs);
  const row = rowOf(crs);
  const listing = row && listingOf(row);
  if (!json) return described(crs, listing);
  const texts = { wkt2: toWkt2(crs), wkt1: toWkt1(crs), esri: toEsriWkt(crs), proj: projStringOf(crs) };
  return JSON.stringify({ ...listing, ...crs, ...texts }, null, 2);
}

/** The system that the query defines; undefined if it is words to search for. */
function defined(query: string, { format }: Flags): Crs | undefined {
  try {
    const crs = parseCrs(query, terminalNotes);
    // "ETRS89" is the name of a system, but a search for it should list every system on that datum.
    const isBareName = crs.kind === "geographic" && crs.id !== undefined && nameKey(crs.name) === nameKey(query);
    return isBareName && !format ? undefined : crs;
  } catch (error) {
    const isWords = error instanceof UsageError && error.code === "unknown-crs" && error.fault.file === undefined;
    if (isWords && !format) return undefined;
    throw error;
  }
}

function list(query: string, { json, limit }: Flags): string {
  const vertical = rowByCode(query);
  const rows = vertical ? [vertical] : searchSystems(query);
  if (rows.length === 0) {
    const sources = SOURCES.all().map(({ authority, version }) => `${authority} ${version}`);
    const reason = `No system matches ${quoted(query)} in ${sources.join(" or ")}.`;
    const remedy = "Try fewer words, the English name of a country, or a longitude and latitude such as 7.6,51.9.";
    throw new DatumflowError({ code: "no-match", reason, remedy });
  }
  const listings = rows.slice(0, limit || undefined).map(listingOf);
  if (listings.length < rows.length) {
    printMessage(`The first ${limit} of ${rows.length} systems; add words, or --limit 0 for all.\n`);
  }
  if (json) return JSON.stringify(listings, null, 2);
  return columns(listings.map((one) => [one.id, one.name, one.kind, standing(one) || (one.place ?? "")]));
}

const EXAMPLES = `
Examples:
  datumflow crs 31467
  datumflow crs parcels.prj
  datumflow crs utm germany
  datumflow crs -- -73.9,40.7
  datumflow crs 25832 --format esri > parcels.prj`;

export function register(program: Command): void {
  program
    .command("crs")
    .summary("show a coordinate system, or search for one by name or place")
    .description("Show one coordinate system in detail, or search the registry by name, place or position.")
    .addHelpText("after", EXAMPLES)
    .argument("<query...>", "a code, definition or .prj file to show; words or LONGITUDE,LATITUDE to search for")
    .option("--json", "print JSON")
    .addOption(
      new Option("--format <format>", "print only the definition").choices(Object.keys(FORMATS)).conflicts("json"),
    )
    .option("--limit <count>", "the most systems to list; 0 for all", count, 30)
    .action((words: string[], flags: Flags) => {
      const query = words.join(" ");
      const crs = defined(query, flags);
      printResult(`${crs ? show(crs, flags) : list(query, flags)}\n`);
    });
}
