// The table of formats. Nothing else under pipelines/ or cli/ knows one by name: it asks the descriptor.
import { UsageError } from "../src/features/errors.js";
import { CSV } from "../src/formats/csv/format.js";
import type { FormatDescriptor } from "../src/formats/descriptor.js";
import { DXF } from "../src/formats/dxf/format.js";
import { FLATGEOBUF } from "../src/formats/flatgeobuf/format.js";
import { GEOJSON, GEOJSONSEQ, NDJSON } from "../src/formats/geojson/format.js";
import { GEOPACKAGE } from "../src/formats/geopackage/format.js";
import { GEOPARQUET } from "../src/formats/geoparquet/format.js";
import { GML } from "../src/formats/gml/format.js";
import { POSTGIS } from "../src/formats/postgis/format.js";
import { PMTILES } from "../src/formats/pmtiles/format.js";
import type { Reader } from "../src/formats/reader.js";
import { SHAPEFILE } from "../src/formats/shapefile/format.js";
import type { Writer } from "../src/formats/writer.js";
import { XLSX } from "../src/formats/xlsx/format.js";

/** The reader is null where a format is only written, and the writer where it is only read. */
type Row<Descriptor> = readonly [
  descriptor: Descriptor,
  reader: (() => Promise<{ reader: Reader }>) | null,
  writer: (() => Promise<{ writer: Writer }>) | null,
];

/** Keeps the type of each descriptor, from which the names and options of the config's types are gathered. */
function table<All extends FormatDescriptor[]>(
  ...rows: { [Index in keyof All]: Row<All[Index]> }
): readonly Row<All[number]>[] {
  return rows;
}

const TABLE = table(
  [GEOJSON, () => import("../readers/geojson/reader.js"), () => import("../writers/geojson/writer.js")],
  [GEOJSONSEQ, () => import("../readers/geojson/reader.js"), () => import("../writers/geojson/writer.js")],
  [NDJSON, () => import("../readers/geojson/reader.js"), () => import("../writers/geojson/writer.js")],
  [SHAPEFILE, () => import("../readers/shapefile/reader.js"), () => import("../writers/shapefile/writer.js")],
  [CSV, () => import("../readers/csv/reader.js"), () => import("../writers/csv/writer.js")],
  [GEOPACKAGE, () => import("../readers/geopackage/reader.js"), () => import("../writers/geopackage/writer.js")],
  [FLATGEOBUF, () => import("../readers/flatgeobuf/reader.js"), () => import("../writers/flatgeobuf/writer.js")],
  [GEOPARQUET, () => import("../readers/geoparquet/reader.js"), () => import("../writers/geoparquet/writer.js")],
  [GML, () => import("../readers/gml/reader.js"), () => import("../writers/gml/writer.js")],
  [PMTILES, null, () => import("../writers/pmtiles/writer.js")],
  [DXF, () => import("../readers/dxf/reader.js"), () => import("../writers/dxf/writer.js")],
  [XLSX, () => import("../readers/xlsx/reader.js"), () => import("../writers/xlsx/writer.js")],
  [POSTGIS, () => import("../readers/postgis/reader.js"), () => import("../writers/postgis/writer.js")],
);

export type ListedFormat = (typeof TABLE)[number][0];
export type FormatName = ListedFormat["name"];
export type Format = FormatDescriptor<FormatName>;

export const FORMATS: readonly Format[] = TABLE.map(([descriptor]) => descriptor);
export const FORMAT_NAMES: readonly FormatName[] = FORMATS.map(({ name }) => name);

/** What goes into a pipe when no format is asked for, and the input's cannot be streamed. */
export const DEFAULT_PIPE_FORMAT: FormatName = GEOJSON.name;

function rowOf(name: FormatName): Row<Format> {
  const row = TABLE.find(([descriptor]) => descriptor.name === name);
  if (row) return row;
  const remedy = `Give one of ${FORMAT_NAMES.join(", ")}.`;
  throw new UsageError({ code: "unknown-format", reason: `There is no format "${name}".`, remedy });
}

export function descriptorOf(name: FormatName): Format {
  return rowOf(name)[0];
}

/** The database whose URL this is, if it is one. */
export function formatOfUrl(path: string): Format | undefined {
  const scheme = /^(\w+):\/\//.exec(path)?.[1].toLowerCase();
  return scheme === undefined ? undefined : FORMATS.find(({ schemes }) => schemes?.includes(scheme));
}

export function isRead(name: FormatName): boolean {
  return rowOf(name)[1] !== null;
}

export function isWritten(name: FormatName): boolean {
  return rowOf(name)[2] !== null;
}

/** The usual extensions of the formats that can be written from features, for a remedy. */
export function featureExtensions(): string {
  const writable = FORMATS.filter(({ kind, writesFeaturesFor }) => kind === "features" || writesFeaturesFor);
  return writable.flatMap(({ extensions }) => extensions.slice(0, 1).map((usual) => `.${usual}`)).join(", ");
}

export async function loadReader(name: FormatName): Promise<Reader> {
  const [{ title }, load] = rowOf(name);
  if (load) return (await load()).reader;
  const remedy = "Give the data that it was made from.";
  throw new UsageError({ code: "unknown-format", reason: `${title} is written, but not read.`, remedy });
}

export async function loadWriter(name: FormatName): Promise<Writer> {
  const [{ title }, , load] = rowOf(name);
  if (load) return (await load()).writer;
  const remedy = `Write one of ${TABLE.flatMap(([format, , writer]) => (writer ? format.name : [])).join(", ")}.`;
  throw new UsageError({ code: "bad-output", reason: `${title} is read, but not written.`, remedy });
}
