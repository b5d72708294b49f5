// GeoPackage Encoding Standard 1.3 (OGC 12-128r18): table 1 for the types of columns, clause 2.1.3 for geometries.
import type { FieldType } from "../../features/values.js";

type ColumnType = readonly [sql: string, type: FieldType, bits?: number];

/** The first that fits is the one written. */
export const COLUMN_TYPES: readonly ColumnType[] = [
  ["TEXT", "string"],
  ["BOOLEAN", "boolean"],
  ["INTEGER", "integer", 64],
  ["MEDIUMINT", "integer", 32],
  ["SMALLINT", "integer", 16],
  ["TINYINT", "integer", 8],
  ["REAL", "real", 64],
  ["FLOAT", "real", 32],
  ["DATE", "date"],
  ["DATETIME", "datetime"],
  ["BLOB", "binary"],
];

/** A geometry starts with "GP", a version, flags and the id of its CRS; an envelope and well-known binary follow. */
export const BLOB_MAGIC = 0x4750;
export const BLOB_HEAD_BYTES = 8;
export const FLAGS_AT = 3;
export const SRS_ID_AT = 4;
export const LITTLE_ENDIAN_FLAG = 1;
export const XY_ENVELOPE_FLAG = 2;
export const EMPTY_FLAG = 16;
export const EXTENDED_FLAG = 32;

export const JSON_MIME_TYPE = "application/json";

/** Where QGIS keeps the looks of the other layers. */
export const STYLES_TABLE = "layer_styles";
