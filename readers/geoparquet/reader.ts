import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { parseCoordinateName } from "../../src/formats/csv/coordinate-names.js";
import type { ParquetReadOptions } from "../../src/formats/geoparquet/format.js";
import type { GeoColumn, ParquetNative } from "../../src/formats/geoparquet/native.js";
import { isBox, type Column } from "../../src/formats/geoparquet/schema.js";
import { fieldOf } from "../../src/formats/geoparquet/values.js";
import type { OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { CODECS } from "./compression.js";
import { createDecoder, type GeometryColumn, type Schema } from "./decoder.js";
import { readFooter, type Footer } from "./footer.js";
import { badGeo, boxColumns, crsTextOf, declaredShape, isBinary, readGeo, type Geo } from "./geo.js";
import { nativeType } from "./native-geometry.js";
import { Source } from "./source.js";
import { Splitter, type SliceMeta } from "./splitter.js";

function geometryColumn(column: Column, { encoding = "WKB" }: GeoColumn): GeometryColumn {
  const name = typeof encoding === "string" ? encoding : "";
  const type = nativeType(name, column);
  if (type ?? (name.toUpperCase() === "WKB" && isBinary(column))) return { column, nativeType: type };
  throw badGeo(`The column "${column.name}" is not in an encoding of GeoParquet; it is said to be in "${name}".`);
}

function detailsOf({ rowGroups }: Footer, { version, primary, entries }: Geo): OpenInput["details"] {
  const codecs = new Set(rowGroups.flatMap(({ chunks }) => chunks.map(({ codec }) => CODECS[codec] ?? codec)));
  return {
    ...(version !== undefined && { version }),
    "row groups": rowGroups.length,
    ...(codecs.size > 0 && { compression: [...codecs].join(", ") }),
    ...(primary !== undefined && { column: primary }),
    ...(entries.size > 1 && { geometries: [...entries.keys()].join(", ") }),
  };
}

function coordinateFields(columns: readonly Column[]): string[] | undefined {
  const names = columns.map(({ name }) => name);
  const pair = ["x", "y"].flatMap((axis) => {
    const isOfAxis = (name: string): boolean => {
      const parsed = parseCoordinateName(name);
      return parsed?.axis === axis && !parsed.isDoubtful;
    };
    return names.find(isOfAxis) ?? [];
  });
  return pair.length === 2 ? pair : undefined;
}

function open(source: Source, { options, warn }: ReadContext<ParquetReadOptions>): OpenInput<Schema, SliceMeta> {
  const footer = readFooter(source);
  const geo = readGeo(footer, options.geometryColumn);
  const column = footer.columns.find(({ name }) => name === geo.primary);
  const entry = (column && geo.entries.get(column.name)) ?? {};
  const geometry = column && geometryColumn(column, entry);
  const boxes = column ? boxColumns(footer.columns, column.name, geo) : [];
  const withGeometry = footer.columns.filter((one) => !boxes.includes(one));
  const columns = withGeometry.filter((one) => one !== column);
  const isSpherical = entry.edges !== undefined && entry.edges !== "planar";
  const shape = column ? declaredShape(entry) : { geometryType: NULL_GEOMETRY };
  if (isSpherical) {
    const effect = "Only their vertices are transformed: stages and other formats take the edges as straight.";
    warn("spherical-edges", `The geometries' edges follow the Earth's curve. ${effect}`);
  }
  const native: ParquetNative = {
    format: "geoparquet",
    geometry: column && { name: column.name, position: withGeometry.indexOf(column), boxName: boxes.find(isBox)?.name },
    isSpherical,
    furtherGeometries: [...geo.entries].filter(([name]) => name !== geo.primary),
    metadata: [...footer.metadata].filter(([key, value]) => key !== "geo" && (!value || value !== entry.crs)),
  };
  const splitter = new Splitter(source, footer, column ? [...columns, column] : columns);
  const crsText = column && crsTextOf(entry);
  return {
    layer: { crsText, fields: columns.map(fieldOf), openFields: false, ...shape, isEmpty: footer.count === 0, native },
    crsIsDefault: column && entry.crs === undefined,
    decoderParams: { columns, geometry },
    coordinateFields: column ? undefined : coordinateFields(columns),
    sidecars: [],
    details: detailsOf(footer, geo),
    chunks: (size) => splitter.chunks(size),
    sample: () => splitter.sample(),
    close: async () => source.close(),
  };
}

export const reader: Reader<Schema, SliceMeta> = {
  async open(context) {
    const source = new Source(context.path);
    try {
      return open(source, context);
    } catch (error) {
      source.close();
      throw error;
    }
  },
  decoder: createDecoder,
};
