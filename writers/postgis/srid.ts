// A CRS as a row of spatial_ref_sys.
import { isWgs84Geographic, sameCrs } from "../../src/crs/compare.js";
import { crsLabel, toProjString, toWkt1, toWkt2 } from "../../src/crs/format.js";
import { horizontalCrsOf, withEpsgCode } from "../../src/crs/identify.js";
import type { Crs } from "../../src/crs/model.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError } from "../../src/features/errors.js";
import { systemOf } from "../../src/formats/postgis/catalogue.js";
import type { Session } from "../../src/formats/postgis/session.js";
import type { WriteContext } from "../../src/formats/writer.js";

/** PostGIS ships SRIDs up to 900913, and keeps those from 999000 on for itself. */
const OWN_SRIDS = [910_000, 998_999] as const;
const MOST_DEFINITION_LENGTH = 2048;

function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof DatumflowError) return undefined;
    throw error;
  }
}

function understood(text: string | undefined): Crs | undefined {
  return text === undefined ? undefined : attempt(() => parseCrsText(text));
}

/** WKT 1, which all clients read, unless it cannot say all of the system. */
function definitionOf({ layer: { crs, crsText } }: WriteContext): string | undefined {
  if (!crs) return /^\s*\w+\s*\[/.test(crsText ?? "") ? crsText : undefined;
  const [wkt1, wkt2] = [toWkt1(crs), toWkt2(crs)];
  const again = understood(wkt1);
  return (again && sameCrs(again, crs)) || wkt2.length > MOST_DEFINITION_LENGTH ? wkt1 : wkt2;
}

function codeOf({ layer: { crs } }: WriteContext): [authority: string | null, code: string | null] {
  const id = crs && (withEpsgCode(crs).id ?? "");
  const match = /^(\w+):(\d{1,9})$/.exec(id ?? "");
  if (match) return [match[1], match[2]];
  return crs && isWgs84Geographic(crs) && !crs.ellipsoidalHeight ? ["EPSG", "4326"] : [null, null];
}

/** The SRID of the layer's CRS: 0 for none, and undefined if the database does not have it yet. */
export async function findSrid(session: Session, context: WriteContext): Promise<number | undefined> {
  const definition = definitionOf(context);
  if (definition === undefined) return 0;
  const found = await session.rows<{ srid: number }>(
    `SELECT srid FROM spatial_ref_sys WHERE (upper(auth_name) = $1 AND auth_srid = $2) OR srtext = $3
     ORDER BY srid = $2 DESC, srid LIMIT 1`,
    ...codeOf(context),
    definition,
  );
  return found.at(0)?.srid;
}

/** Refuses a CRS that is not in the database, if this user cannot add it. */
export async function checkSridAvailable(session: Session, context: WriteContext): Promise<void> {
  if ((await findSrid(session, context)) !== undefined) return;
  if ((await session.rows("SELECT WHERE has_table_privilege('spatial_ref_sys', 'INSERT')")).length) return;
  throw new DatumflowError({
    code: "no-permission",
    reason: "The database has no SRID for the data's CRS, and this user may not add one.",
    remedy:
      "Reproject to a system with an EPSG code (--to), or have the owner run: GRANT INSERT ON spatial_ref_sys TO the user.",
  });
}

/** The SRID of the layer's CRS, which is added if need be. */
export async function claimSrid(session: Session, context: WriteContext): Promise<number> {
  const known = await findSrid(session, context);
  if (known !== undefined) return known;
  // Another load may be adding it at this moment.
  await session.rows("SELECT pg_advisory_xact_lock('spatial_ref_sys'::regclass::oid::bigint)");
  const added = await findSrid(session, context);
  if (added !== undefined) return added;
  const { crs } = context.layer;
  const [{ srid }] = await session.rows<{ srid: number }>(
    `INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, srtext, proj4text)
     SELECT coalesce(max(srid) + 1, $1), $3, $4, $5, $6 FROM spatial_ref_sys WHERE srid BETWEEN $1 AND $2 RETURNING srid`,
    ...OWN_SRIDS,
    ...codeOf(context),
    definitionOf(context),
    crs && attempt(() => toProjString(crs)),
  );
  context.say(`The database did not have this CRS; it was added to spatial_ref_sys as SRID ${srid}.`);
  return srid;
}

/** Refuses a table whose SRID is not the layer's CRS. */
export async function checkSrid(session: Session, srid: number, table: string, context: WriteContext): Promise<void> {
  if (srid === (await findSrid(session, context))) return;
  const { code, definition } = await systemOf(session, srid);
  const [own, { crs }] = [understood(code) ?? understood(definition), context.layer];
  if (own && crs && sameCrs(own, crs)) return;
  if (own && crs && sameCrs(own, horizontalCrsOf(crs))) {
    return context.warn(
      "crs-dropped",
      `The SRID ${srid} of ${table} does not say that the heights are those of ${crsLabel(crs)}.`,
    );
  }
  const target = own?.id ?? "and the table's CRS";
  throw new DatumflowError({
    code: "table-crs",
    reason: `The table ${table} has the SRID ${srid}${own ? `, ${crsLabel(own)}` : ""}, and the data is in ${crs ? crsLabel(crs) : "an unknown CRS"}.`,
    remedy:
      srid === 0
        ? "Give the table its SRID with UpdateGeometrySRID, or write another table."
        : `${crs ? "Reproject with" : "Name the data's CRS with --from, and add"} --to ${target}, or write another table.`,
  });
}
