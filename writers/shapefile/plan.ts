import { basename } from "node:path";
import type { Crs } from "../../src/crs/model.js";
import { crsKey, Recent } from "../../src/crs/recent.js";
import { UsageError } from "../../src/features/errors.js";
import { GEOMETRY_COLLECTION, partTypeOf } from "../../src/features/geometries.js";
import { appendedFields, withRowsMoved, type Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import type { Field } from "../../src/features/values.js";
import type { ShapefileWriteOptions } from "../../src/formats/shapefile/options.js";
import { declaredFields, tableFields, warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import { requireDbaseEncoding } from "../../src/formats/shapefile/code-pages.js";
import { rowBytesOf, shapefileNative, type Column, type Table } from "../../src/formats/shapefile/dbase.js";
import { MULTI_PATCH, NULL_SHAPE } from "../../src/formats/shapefile/shape-types.js";
import type { WriteContext } from "../../src/formats/writer.js";
import { SHAPE_OF_PART } from "./shape-encoder.js";

export interface Plan {
  readonly encoding: string;
  /** Those that follow the `copiedColumns`. */
  readonly fields: readonly Field[];
  readonly needsKeys: boolean;
  /** The source's columns, where its rows can be copied as they are. */
  readonly copiedColumns: readonly Column[] | undefined;
  /** The type of a file in which no feature has a geometry. */
  readonly emptyShapeType: number;
  /** Whether polygons are the faces of a MultiPatch, which no winding rule could tell from holes. */
  readonly asPatches: boolean;
  readonly truncateText: boolean;
  readonly split: boolean;
  readonly prj: string | undefined;
}

export async function planShapefile({
  layer,
  options,
  path,
  warn,
}: WriteContext<ShapefileWriteOptions>): Promise<Plan> {
  if (!/\.(shp|zip|shz)$/i.test(path)) {
    throw new UsageError({
      code: "bad-shapefile-name",
      reason: `A Shapefile is several files, and cannot be written to "${basename(path)}".`,
      remedy: "Give an output that ends in .shp or .zip.",
    });
  }
  const native = shapefileNative(layer);
  const requested = options.encoding === undefined ? undefined : requireDbaseEncoding(options.encoding);
  const added = appendedFields(layer);
  // Only UTF-8 is sure to hold the text of new fields.
  const source = added && (added.length === 0 || native?.table?.encoding === "utf-8") ? native?.table : undefined;
  const copied =
    source && isCopyable(source) && source.encoding === (requested ?? source.encoding) ? source : undefined;
  const written = options.splitByGeometry ? withRowsMoved(layer) : layer;
  warnOfFieldNotes(layer, warn);
  return {
    encoding: copied?.encoding ?? requested ?? "utf-8",
    fields: copied ? declaredFields({ ...layer, fields: added ?? [] }) : tableFields(written),
    needsKeys: written.keys === "needed",
    copiedColumns: copied?.columns,
    emptyShapeType: native?.shapeType ?? declaredShapeType(layer),
    asPatches: native?.shapeType === MULTI_PATCH,
    truncateText: options.truncateText ?? false,
    split: options.splitByGeometry ?? false,
    prj: await prjText(layer, warn),
  };
}

/** Whether the table is plain dBase III, with no bytes between its rows. */
function isCopyable({ columns, rowBytes }: Table): boolean {
  const isPlain = ({ kind, width }: Column) => "CNFDL".includes(kind) && width > 0 && width < 256;
  return columns.length > 0 && columns.every(isPlain) && rowBytesOf(columns) === rowBytes;
}

const recentPrjs = new Recent<Promise<string>>();

function esriText(crs: Crs): Promise<string> {
  return recentPrjs.get(crsKey(crs), async () => (await import("../../src/crs/format.js")).toEsriWkt(crs));
}

/** A .prj that still holds is passed on as it was. */
async function prjText(layer: Layer, warn: Warn): Promise<string | undefined> {
  const { crs, crsText = "" } = layer;
  if (shapefileNative(layer) && /^(PROJCS|GEOGCS)\[/.test(crsText)) return crsText;
  if (crs) return esriText(crs);
  if (/^\w+\s*\[/.test(crsText)) return crsText;
  if (crsText) warn("crs-dropped", "The input's CRS is not understood, so there is no .prj. Name it with --from.");
  return undefined;
}

function declaredShapeType({ geometryType = GEOMETRY_COLLECTION }: Layer): number {
  return geometryType === GEOMETRY_COLLECTION ? NULL_SHAPE : SHAPE_OF_PART[partTypeOf(geometryType)];
}
