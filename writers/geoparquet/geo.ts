// The "geo" metadata of GeoParquet 1.1.0.
import { withEpsgCode } from "../../src/crs/identify.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { toProjJson } from "../../src/crs/text/write-projjson.js";
import { DatumflowError } from "../../src/features/errors.js";
import { GEOMETRY_NAMES, HAS_M, HAS_Z } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import { parquetNative, type GeoColumn } from "../../src/formats/geoparquet/native.js";
import { SIDES } from "./columns.js";
import type { Shapes } from "./encoder.js";

/** As PROJJSON. If we do not understand it, it is passed on where it is PROJJSON already, and else unknown. */
function crsOfText(text: string, warn: Warn): unknown {
  try {
    return text.startsWith("{") ? JSON.parse(text.replace(/@[\d.]+$/, "")) : toProjJson(parseCrsText(text));
  } catch (error) {
    if (!(error instanceof DatumflowError || error instanceof SyntaxError)) throw error;
    warn("crs-dropped", "The input's CRS is not understood, so none is written. Name it with --from.");
    return null;
  }
}

export function primaryEntry(layer: Layer, { types, extent }: Shapes, box: string, warn: Warn): GeoColumn {
  const { crs, crsText, changed } = layer;
  const sorted = [...types].sort((a, b) => a - b);
  const names = sorted.map((type) => GEOMETRY_NAMES[type >> 2] + (type & HAS_Z ? " Z" : ""));
  const keepsEdges = parquetNative(layer)?.isSpherical && (crs ? crs.kind === "geographic" : !changed.xy);
  return {
    encoding: "WKB",
    // No name is provided for a type with M, and an empty list means any.
    geometry_types: sorted.some((type) => type & HAS_M) ? [] : names,
    crs: crs ? toProjJson(withEpsgCode(crs)) : crsText ? crsOfText(crsText, warn) : null,
    epoch: crs?.epoch,
    edges: keepsEdges ? "spherical" : undefined,
    bbox: extent ?? undefined,
    covering: { bbox: Object.fromEntries(SIDES.map((side) => [side, [box, side]])) },
  };
}

/** A further geometry stays in its own CRS. What its entry says of rows and other columns may no longer hold. */
export function furtherEntry({ encoding = "WKB", crs, epoch, edges, orientation }: GeoColumn, warn: Warn): GeoColumn {
  return {
    encoding,
    geometry_types: [],
    crs: typeof crs === "string" ? crsOfText(crs, warn) : crs,
    epoch,
    edges,
    orientation,
  };
}
