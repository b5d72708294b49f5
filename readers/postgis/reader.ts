import { MULTI_SURFACE } from "../../src/features/geometries.js";
import type { Warn } from "../../src/features/ledger.js";
import {
  declaredShape,
  idColumnOf,
  isSpatial,
  primaryKeyOf,
  sridOf,
  systemOf,
  type PostgisNative,
} from "../../src/formats/postgis/catalogue.js";
import type { QueryOptions } from "../../src/formats/postgis/format.js";
import { Session } from "../../src/formats/postgis/session.js";
import type { OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { quoted } from "../../src/formats/sql-names.js";
import { statedCrs } from "../typed-table/stated-crs.js";
import { readColumn } from "./columns.js";
import { createDecoder, type DecoderParams } from "./decoder.js";
import { findSource, listTables, type Source } from "./source.js";
import { keyRangeOf, Splitter } from "./splitter.js";

async function crsTextOf(session: Session, srid: number, warn: Warn): Promise<string | undefined> {
  if (srid === 0) return undefined;
  const { code, definition } = await systemOf(session, srid);
  if (code ?? definition) return statedCrs(code, definition, warn);
  warn("unreadable-crs", `The SRID ${srid} is not in the table spatial_ref_sys. Name the CRS with --from.`);
  return undefined;
}

/** What a view or a query gives is not known beforehand. */
async function sizeOf(session: Session, { relation }: Source): Promise<number> {
  if (!relation?.isTable) return Infinity;
  const [{ size }] = await session.rows<{ size: string }>("SELECT pg_table_size($1::oid) AS size", relation.oid);
  return Number(size) || Infinity;
}

async function describe(
  session: Session,
  { options, warn }: ReadContext<QueryOptions>,
): Promise<OpenInput<DecoderParams, number>> {
  const source = await findSource(session, options);
  const { from, columns, relation } = source;
  const spatial = columns.filter(isSpatial);
  const geometry = spatial.at(0);
  if (spatial.length > 1) {
    const message = `Of several geometry columns, "${spatial[0].name}" is the geometry. The others are not transformed, and are read as hexadecimal text. To choose another, name it first in --sql.`;
    warn("several-geometries", message);
  }
  const id = idColumnOf(columns);
  const attributes = columns.filter((column) => column !== geometry && column !== id);
  const read = [...attributes, ...(id ? [id] : [])].map(readColumn);
  const fields = attributes.map((_column, i) => read[i].field);
  const selected = [
    ...read.map(({ expression }) => expression),
    geometry ? `${quoted(geometry.name)}::geometry` : "NULL::bytea",
  ];
  const srid = (geometry && (await sridOf(session, geometry, from, relation))) ?? 0;
  const range = await keyRangeOf(session, source);
  const idsAreRowNumbers = !!id && range?.first === 1n && range.last === BigInt(range.count);
  const shape = geometry && declaredShape(geometry);
  const native: PostgisNative = {
    format: "postgis",
    description: relation?.description ?? undefined,
    idColumn: id?.name,
    geometryColumn: geometry?.name,
    types: new Map(attributes.map((column, i) => [fields[i], column])),
    primaryKey: id ? [] : primaryKeyOf(attributes).map((column) => fields[attributes.indexOf(column)]),
  };
  const splitter = new Splitter(session, source, selected.join(", "), range);
  return {
    layer: {
      ...{ name: relation?.table ?? "query", fields, openFields: false, native },
      crsText: await crsTextOf(session, srid, warn),
      keys: id && (idsAreRowNumbers ? "row-numbers" : "needed"),
      isEmpty: range?.count === 0 || undefined,
      isAttributeTable: (relation && !geometry) || undefined,
      geometryType: shape?.type && shape.type <= MULTI_SURFACE ? shape.type : undefined,
      dimensions: shape?.dimensions,
    },
    decoderParams: { fields, wires: read.map(({ wire }) => wire), idsAreRowNumbers, srid },
    sidecars: [],
    size: await sizeOf(session, source),
    details: { ...(relation && { schema: relation.schema, layer: relation.table }), ...(geometry && { SRID: srid }) },
    chunks: (size) => splitter.chunks(size),
    sample: () => splitter.sample(),
    close: () => session.close(),
  };
}

export const reader: Reader<DecoderParams, number> = {
  async open(context) {
    const session = await Session.begin(context.path, "read");
    try {
      return await describe(session, context);
    } catch (error) {
      await session.close();
      throw error;
    }
  },
  async layers({ path, options }: ReadContext<QueryOptions>) {
    if (options.sql !== undefined) return [];
    const names = await Session.reading(path, listTables);
    return names.map((name) => ({ name, isCandidate: (options.layer ?? name) === name }));
  },
  decoder: createDecoder,
};
