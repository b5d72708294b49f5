import { extname } from "node:path";
import { DEGREE_UNIT } from "../../src/crs/model.js";
import { UsageError } from "../../src/features/errors.js";
import { HAS_Z, NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import { appendedFields } from "../../src/features/layer.js";
import type { CsvWriteOptions } from "../../src/formats/csv/options.js";
import {
  ROLES,
  SPACE,
  hasGeometry,
  parseDelimiter,
  type Dialect,
  type Layout,
  type Role,
} from "../../src/formats/csv/layout.js";
import { warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import { requireEncoding } from "../../src/io/encodings.js";
import { textPrecision } from "../../src/formats/precision.js";
import type { WriteContext } from "../../src/formats/writer.js";
import type { CellStyle } from "./cells.js";
import { layoutOf, warnOfStaleColumns } from "./columns.js";
import type { GeometryForm } from "./loose-rows.js";

export interface CsvPlan {
  readonly style: CellStyle;
  /** Undefined while it depends on the data: coordinate columns if every geometry is a point. */
  readonly form: GeometryForm | undefined;
  /** Whether the ids get a column. Undefined: only if they are not just the rows' numbers. */
  readonly ids?: boolean;
  /** Present when rows can be copied from a CSV source, with the cells of these roles written anew and these fields added. */
  readonly splice?: { readonly source: Layout; readonly rewritten: readonly Role[]; readonly added: readonly string[] };
}

const DELIMITER_BY_EXTENSION: Readonly<Record<string, string | undefined>> = { ".tsv": "\t", ".psv": "|" };

export function planOutput(context: WriteContext<CsvWriteOptions>): CsvPlan {
  const { layer, options, warn } = context;
  warnOfFieldNotes(layer, warn);
  const source = layoutOf(layer);
  const form = formOf(context, source);
  if (source && layer.changed.xy) warnOfStaleColumns(source, context);
  const code = /^EPSG:(\d+)/.exec(layer.crs?.id ?? "")?.[1];
  const style: CellStyle = {
    dialect: dialectOf(context, source?.dialect),
    precision: textPrecision(layer, options.precision, warn),
    dms: writesDms(context, source, form),
    srid: source?.srid && code ? `SRID=${code};` : "",
    spelling: options.geometry ? undefined : source?.spelling,
    isRounded: options.precision !== undefined,
    escapeFormulas: options.escapeFormulas ?? true,
  };
  const added = appendedFields(layer)?.map(({ name }) => name);
  if (!source || !added || !canAppend(source, added) || !canSplice(context, source, style, form))
    return { style, form, ids: writesIds(context) };
  const restyled = options.precision !== undefined || style.dialect.decimal !== source.dialect.decimal;
  const { xy, z, shape } = layer.changed;
  const planar = restyled || !!source.hemispheres || xy || shape || style.dms !== source.dms;
  const isStale = {
    x: planar,
    y: planar,
    z: restyled || z,
    m: restyled,
    wkt: planar || z || style.spelling !== source.spelling || style.srid !== (source.srid ?? ""),
  };
  return { style, form, splice: { source, rewritten: ROLES.filter((role) => isStale[role]), added } };
}

function writesIds({ layer, options, say }: WriteContext<CsvWriteOptions>): boolean | undefined {
  if (options.ids !== undefined || layer.keys !== "needed") return options.ids;
  say(
    "The keys get a column, since they may differ from the rows' numbers. --ids or --no-ids keeps the columns the same in every run.",
  );
  return true;
}

function formOf(
  { layer, options }: WriteContext<CsvWriteOptions>,
  source: Layout | undefined,
): GeometryForm | undefined {
  if (options.geometry) return options.geometry;
  if (options.angles === "dms") return "xy";
  if (source && hasGeometry(source.roles)) return source.roles.wkt === undefined ? "xy" : "wkt";
  if (layer.geometryType === undefined || layer.geometryType === NULL_GEOMETRY) return undefined;
  return layer.geometryType === POINT ? "xy" : "wkt";
}

/** Cells can follow the rows of a table whose header names all its columns, and whose columns are not aligned. */
function canAppend({ header, subheader, columns, mostCells, dialect }: Layout, added: readonly string[]): boolean {
  if (added.length === 0) return true;
  const isRegular = header?.length === columns.length && mostCells === columns.length && !subheader?.length;
  return isRegular && dialect.delimiter !== SPACE && !columns.some(({ name }) => added.includes(name));
}

function canSplice({ layer }: WriteContext, source: Layout, { dialect }: CellStyle, form?: GeometryForm): boolean {
  if (dialect.delimiter !== source.dialect.delimiter) return false;
  if (!hasGeometry(source.roles)) return !source.references;
  if (source.roles.wkt !== undefined) return form === "wkt";
  const mayGainZ = source.roles.z === undefined && (layer.changed.z || ((layer.dimensions ?? 0) & HAS_Z) !== 0);
  return form === "xy" && !mayGainZ;
}

function dialectOf({ options, path }: WriteContext<CsvWriteOptions>, source: Dialect | undefined): Dialect {
  const extension = extname(path).toLowerCase();
  const asked = options.delimiter ?? DELIMITER_BY_EXTENSION[extension];
  const usual = extension === ".xyz" ? " " : options.decimal === "," ? ";" : ",";
  const encoding = options.encoding === undefined ? undefined : requireEncoding(options.encoding);
  return {
    delimiter: asked === undefined && source ? source.delimiter : parseDelimiter(asked ?? usual),
    decimal: options.decimal ?? source?.decimal ?? ".",
    lineEnd: source?.lineEnd ?? "\n",
    encoding: encoding ?? source?.encoding ?? "utf-8",
    bom: encoding ? /^utf-(16|32)/.test(encoding) || /(bom|sig)$/i.test(options.encoding ?? "") : !!source?.bom,
  };
}

function writesDms(
  { layer: { crs }, options }: WriteContext<CsvWriteOptions>,
  source: Layout | undefined,
  form?: GeometryForm,
): boolean {
  const inDegrees = !crs || (crs.kind === "geographic" && Math.abs(crs.unit.factor / DEGREE_UNIT.factor - 1) < 1e-9);
  const isPossible = inDegrees && form === "xy";
  if (options.angles === undefined) return isPossible && !!source?.dms;
  if (options.angles === "degrees" || isPossible) return options.angles === "dms";
  throw new UsageError({
    code: "bad-angles",
    reason: "Degrees, minutes and seconds need coordinate columns in a geographic CRS.",
    remedy: "Leave out --angles dms or --geometry wkt, or transform to a CRS such as EPSG:4326.",
  });
}
