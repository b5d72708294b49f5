// The SQL functions that views and generated columns may call: those of the GeoPackage standard (annexes F.3 to F.5),
// and the plainest of SpatiaLite's.
import type { Database, SQLiteValue } from "node-sqlite3-wasm";
import { boundsOf } from "../../features/arcs.js";
import { TYPE_NAMES, POINT, type Geometries } from "../../features/geometries.js";
import { GeometryBuilder } from "../../features/geometry-builder.js";
import { Ledger } from "../../features/ledger.js";
import { BlobReader, srsIdOf } from "./blob-reader.js";

type Measure = (geometry: Geometries, blob: DataView) => number | string | null;

function bound(side: number): Measure {
  return (geometries) => boundsOf(geometries)?.[side] ?? null;
}

function ordinate(axis: number): Measure {
  return ({ types, xy }) => (types[0] === POINT ? (xy.at(axis) ?? null) : null);
}

const REAL_FUNCTIONS: Readonly<Record<string, Measure>> = {
  ST_MinX: bound(0),
  ST_MinY: bound(1),
  ST_MaxX: bound(2),
  ST_MaxY: bound(3),
  ST_X: ordinate(0),
  ST_Y: ordinate(1),
};

const FUNCTIONS: Readonly<Record<string, Measure>> = {
  ...REAL_FUNCTIONS,
  ST_IsEmpty: ({ xy }) => Number(xy.length === 0),
  ST_GeometryType: ({ types }) => TYPE_NAMES[types[0]].toUpperCase(),
  ST_SRID: (_geometry, blob) => srsIdOf(blob),
};

/** The library hands a whole number to SQLite as an integer, so SQL that divides such a result must cast it first. */
export function givesReal(name: string): boolean {
  return Object.keys(REAL_FUNCTIONS).some((known) => known.toLowerCase() === name.toLowerCase());
}

const equipped = new WeakSet<Database>();

export function addSpatialFunctions(database: Database): void {
  if (equipped.has(database)) return;
  equipped.add(database);
  const builder = new GeometryBuilder();
  for (const [name, measure] of Object.entries(FUNCTIONS)) {
    const call = (blob: SQLiteValue): ReturnType<Measure> => {
      if (!(blob instanceof Uint8Array) || blob.length === 0) return null;
      const view = new DataView(blob.buffer, blob.byteOffset, blob.length);
      builder.reset();
      new BlobReader(view, builder, new Ledger()).read(0, blob.length);
      return measure(builder.finish(), view);
    };
    database.function(name, call, { deterministic: true });
  }
}
