// Recognises the datum that a text states.
import type { Warn } from "../../features/ledger.js";
import { ANGLE_TOLERANCE } from "../compare.js";
import {
  datumOfRow,
  type DatumRow,
  datumsNamed,
  ellipsoidGap,
  ellipsoidOfRow,
  GREENWICH,
  type NamedEllipsoid,
  verticalDatumOfRow,
} from "../registry/datums.js";
import type { GeodeticDatum, VerticalCrs } from "../model.js";
import { bareDatumName, datumKey, folded, nameKey, unnamedDatum } from "../names.js";
import { DATUMS, ELLIPSOIDS } from "../registry/tables.js";
import { decoratedDatumId } from "./decorated-datum.js";
import { invalidCrs, quoted } from "./faults.js";
import { withRegisteredSigns } from "./rotation-signs.js";

type Meridian = GeodeticDatum["primeMeridian"];

/** Metres by which a rounded ellipsoid, or WGS 84 written for GRS 80, may differ from the datum's own. */
const ELLIPSOID_TOLERANCE = 0.01;
/** Degrees; Ferro is often rounded to -17.666667. */
const MERIDIAN_TOLERANCE = 1e-6;
const SHORTEST_MISSPELT_WORD = 8;
const NO_NAME = /^(unknown|unnamed|undefined|notspecified|(unk|none|userdefined|custom|)$)/;

export function registryMeridians(): Meridian[] {
  const rows = DATUMS.all().filter((row) => row.meridian);
  return rows.map((row) => ({ name: row.meridian, longitude: Number(row.meridianLongitude) }));
}

/** The first reading in degrees that is a known meridian, or else the first reading. */
export function statedMeridian(name: string, ...readings: number[]): Meridian {
  if (readings[0] === 0) return GREENWICH;
  if (!(Math.abs(readings[0]) <= 180)) throw invalidCrs(`A prime meridian cannot lie at ${readings[0]} degrees.`);
  const known = registryMeridians().find(({ longitude }) =>
    readings.some((reading) => Math.abs(reading - longitude) < MERIDIAN_TOLERANCE),
  );
  return known ?? { name: name || "unnamed", longitude: readings[0] };
}

function agrees(row: DatumRow, { ellipsoid }: GeodeticDatum): boolean {
  return row.ellipsoid !== "" && ellipsoidGap(datumOfRow(row).ellipsoid, ellipsoid) < ELLIPSOID_TOLERANCE;
}

function hasMeridian(row: DatumRow, { primeMeridian }: GeodeticDatum): boolean {
  return Math.abs(Number(row.meridianLongitude) - primeMeridian.longitude) < ANGLE_TOLERANCE;
}

function byName(stated: GeodeticDatum): DatumRow | undefined {
  const groups = datumsNamed(stated.name).map((group) => group.filter((row) => agrees(row, stated)));
  const onMeridian = groups.map((group) => group.filter((row) => hasMeridian(row, stated)));
  const candidates = onMeridian.some((group) => group.length > 0) ? onMeridian : groups;
  const claimed = candidates.flat().find((row) => row.id === stated.id);
  const strongest = candidates.find((group) => group.length > 0);
  return claimed ?? (strongest?.length === 1 ? strongest[0] : undefined);
}

/** Whether `key` is `name` with one letter of a long word wrong or missing. */
function isMisspelling(key: string, name: string): boolean {
  const right = datumKey(name);
  let at = 0;
  while (at < right.length && key[at] === right[at]) at++;
  const rest = right.slice(at + 1);
  if (key.slice(at) !== rest && !(key.slice(at + 1) === rest && /[a-z]/.test(key.charAt(at)))) return false;
  let end = 0;
  for (const word of folded(bareDatumName(name)).match(/\p{L}+|[0-9+]+/gu) ?? []) {
    end += word.length;
    if (at < end) return word.length >= SHORTEST_MISSPELT_WORD && /\p{L}/u.test(word);
  }
  return false;
}

/** The one datum whose name is a letter away, if `accepts` holds for it. */
function byMisspeltName(name: string, accepts: (row: DatumRow) => boolean, warn: Warn): DatumRow | undefined {
  const key = datumKey(name);
  const near = DATUMS.all().filter((row) => row.names.split("|").some((one) => isMisspelling(key, one)));
  if (near.length !== 1 || !accepts(near[0])) return undefined;
  const reading = `${near[0].names.split("|")[0]} (${near[0].id})`;
  warn("datum-misspelt", `The datum ${quoted(name)} is read as ${reading}, which is spelt one letter differently.`);
  return near[0];
}

/** A stated shift (TOWGS84) wins over a name with a suffix, such as "DHDN/2", which often only names that shift. */
function byDecoratedName(stated: GeodeticDatum, warn: Warn): DatumRow | undefined {
  if (stated.toWgs84 ?? stated.gridToWgs84) return undefined;
  const row = DATUMS.get(decoratedDatumId(stated.name) ?? "");
  if (!row || !agrees(row, stated)) return undefined;
  const meant = byName({ ...stated, id: undefined, name: datumOfRow(row).name }) ?? row;
  warn("datum-decorated", `The datum ${quoted(stated.name)} is read as ${datumOfRow(meant).name} (${meant.id}).`);
  return meant;
}

function recognise(stated: GeodeticDatum, warn: Warn): DatumRow | undefined {
  const claim = stated.id === undefined ? undefined : DATUMS.get(stated.id);
  const claimed = claim && agrees(claim, stated) ? claim : undefined;
  // Older GDAL dropped the plus from CH1903+, and only the code tells the two apart.
  if (claimed?.keys.includes(`|${datumKey(stated.name)}+|`)) return claimed;
  const named = byName(stated);
  if (named && claimed && named.id !== claimed.id) {
    warn(
      "crs-mislabelled",
      `The datum ${quoted(stated.name)} claims the code ${claimed.id} of another; it is read as ${named.id}.`,
    );
  }
  if (named ?? claimed) return named ?? claimed;
  if (NO_NAME.test(datumKey(stated.name)) && !/EPSG/i.test(stated.name)) return undefined;
  const namesakes = datumsNamed(stated.name).flatMap((group) => group.filter((row) => row.ellipsoid));
  if (namesakes.length === 0) {
    const meant = byMisspeltName(stated.name, (row) => agrees(row, stated), warn);
    return meant ? (byName({ ...stated, name: datumOfRow(meant).name }) ?? meant) : byDecoratedName(stated, warn);
  }
  const fault = namesakes.some((row) => agrees(row, stated)) ? "could be one of several" : "has the wrong ellipsoid";
  warn("datum-unrecognised", `The datum ${quoted(stated.name)} ${fault}, so it is not recognised.`);
  return undefined;
}

/** The registry's ellipsoid if it is the same to a hundredth of a millimetre, which tells GRS 80 from WGS 84. */
function knownEllipsoid(stated: NamedEllipsoid): NamedEllipsoid {
  const equals = ELLIPSOIDS.all()
    // EPSG's codes from 7001 are the originals; lower ones, such as CGCS2000 for GRS 1980, are later duplicates.
    .sort((one, other) => Number(one.id < "EPSG:7") - Number(other.id < "EPSG:7"))
    .map(ellipsoidOfRow)
    .filter((known) => ellipsoidGap(known, stated) < 1e-5);
  const named = equals.find(({ name }) => nameKey(name) === nameKey(stated.name));
  return named ?? equals.at(0) ?? stated;
}

/** The registry's datum, or else the stated one without a code. `stated.id` is only the text's claim. */
export function statedDatum(stated: GeodeticDatum, warn: Warn): GeodeticDatum {
  const { a, f } = stated.ellipsoid;
  if (!(a > 0 && a < 1e9 && f >= 0 && f < 0.5)) {
    throw invalidCrs(`An ellipsoid cannot have a semi-major axis of ${a} m and a flattening of ${f}.`);
  }
  const row = recognise(stated, warn);
  const known = row && datumOfRow(row);
  if (row && known?.id !== undefined) {
    return hasMeridian(row, stated) ? known : { ...known, primeMeridian: stated.primeMeridian };
  }
  const { id: _claim, ...custom } = stated;
  const ellipsoid = known?.ellipsoid ?? knownEllipsoid(stated.ellipsoid);
  const key = datumKey(stated.name);
  const isUnnamed = known !== undefined || NO_NAME.test(key);
  const shift = stated.toWgs84 && { toWgs84: withRegisteredSigns(stated.toWgs84, warn) };
  return { ...custom, ...shift, ellipsoid, name: isUnnamed ? unnamedDatum(ellipsoid.name) : stated.name };
}

export function statedVerticalDatum(name: string, claim: string | undefined, warn: Warn): VerticalCrs["datum"] {
  const groups = datumsNamed(name).map((group) => group.filter((row) => !row.ellipsoid));
  const strongest = groups.find((group) => group.length > 0) ?? [];
  const claimed = claim === undefined ? undefined : DATUMS.get(claim);
  const isConsistent = strongest.length === 0 || groups.flat().some((row) => row.id === claim);
  if (claimed?.ellipsoid === "" && isConsistent) return verticalDatumOfRow(claimed);
  if (strongest.length === 1) return verticalDatumOfRow(strongest[0]);
  const meant = groups.length === 0 ? byMisspeltName(name, (row) => !row.ellipsoid, warn) : undefined;
  return meant ? verticalDatumOfRow(meant) : { name: name || "unknown" };
}
