// An option that a format has no use for was probably meant for the other side, so it never passes unremarked.
import type { Warn } from "../../src/features/ledger.js";
import type { FormatName, ReadOptions, WriteOptions } from "../../src/formats/options.js";

type Users<Options> = Readonly<Record<Exclude<keyof Options, "format">, readonly FormatName[]>>;

const CSV = ["csv"] as const;
const TEXT = ["geojson", "geojsonseq", "ndjson", "csv"] as const;

const USERS: { readonly input: Users<ReadOptions>; readonly output: Users<WriteOptions> } = {
  input: {
    layer: ["geopackage", "shapefile"],
    encoding: [...TEXT, "shapefile"],
    x: CSV,
    y: CSV,
    z: CSV,
    m: CSV,
    wkt: CSV,
    latLon: CSV,
    lonLat: CSV,
    delimiter: CSV,
    decimal: CSV,
    header: CSV,
    skipLines: CSV,
    types: CSV,
    inferTypes: CSV,
  },
  output: {
    layer: ["geopackage", "flatgeobuf", "shapefile"],
    precision: TEXT,
    encoding: ["csv", "shapefile"],
    delimiter: CSV,
    decimal: CSV,
    geometry: CSV,
    angles: CSV,
    escapeFormulas: CSV,
    truncateText: ["shapefile"],
    splitByGeometry: ["shapefile"],
    index: ["geopackage", "flatgeobuf"],
  },
};

export function hasUseFor(side: keyof typeof USERS, format: FormatName, key: string): boolean {
  const users: Partial<Record<string, readonly FormatName[]>> = USERS[side];
  return users[key]?.includes(format) ?? true;
}

export function warnOfIdleOptions(side: keyof typeof USERS, format: FormatName, options: object, warn: Warn): void {
  const idle = Object.entries(options).flatMap(([key, value]) =>
    value !== undefined && !hasUseFor(side, format, key) ? `\`${key}\`` : [],
  );
  if (idle.length) warn("idle-option", `The ${side} is ${format}, which has no use for ${idle.join(", ")}.`);
}
