// Reads the .prj of Arc/Info 7: a keyword and its value a line, then "Parameters" and a number a line. The order of
// the parameters is the one that GDAL's importFromESRI reads. The result is not yet identified.
import type { Warn } from "../../features/ledger.js";
import type { ProjectionDefinition, ProjectionMethod } from "../../geodesy/projections/definition.js";
import { ellipsoidFrom, findDatum, GREENWICH, type NamedEllipsoid } from "../registry/datums.js";
import { METHOD_NAMES, type ParameterKey } from "../methods.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, METRE, type Unit } from "../model.js";
import { nameKey } from "../names.js";
import { crsByCode } from "../registry/registry.js";
import { knownUnit } from "../units.js";
import { decimal, invalidCrs, quoted, unsupportedCrs } from "./faults.js";
import { projEllipsoid } from "./proj-names.js";
import { utmProjection } from "./read-proj-string.js";
import { fipsZoneOf, statePlane } from "./state-plane.js";
import { statedDatum } from "./stated-datum.js";
import { statedProjection } from "./stated-projection.js";

interface Statement {
  /** By keyword in lower case; values are in upper case. */
  readonly values: ReadonlyMap<string, string>;
  /** Degrees and metres, whatever the unit of the coordinates. */
  readonly parameters: readonly number[];
}

const KEYWORDS = "projection zone fipszone datum spheroid units zunits xshift yshift parameters".split(" ");

const CONE: ParameterKey[] = ["standardParallel1", "standardParallel2", "longitudeOfOrigin", "latitudeOfOrigin"];
/** The parameters that come before the false easting and northing. */
const METHODS = new Map<string, readonly [ProjectionMethod, ...ParameterKey[]]>([
  ["TRANSVERSE", ["transverse-mercator", "scale", "longitudeOfOrigin", "latitudeOfOrigin"]],
  ["ALBERS", ["albers", ...CONE]],
  ["LAMBERT", ["lambert-conic-2sp", ...CONE]],
  ["LAMBERT_AZIMUTHAL", ["lambert-azimuthal", "longitudeOfOrigin", "latitudeOfOrigin"]],
  ["POLYCONIC", ["polyconic", "longitudeOfOrigin", "latitudeOfOrigin"]],
  ["MERCATOR", ["mercator-b", "longitudeOfOrigin", "standardParallel1"]],
  ["POLAR", ["polar-stereographic-b", "longitudeOfOrigin", "standardParallel1"]],
]);

/** Arc/Info's names that the registry lacks; most are the codes of NIMA TR8350.2, appendix B. */
// prettier-ignore
const DATUM_NAMES = new Map(Object.entries({
  EUR: "ED50", EUR_M: "ED50", NAR: "NAD83", NAR_C: "NAD83", NAS: "NAD27", NAS_C: "NAD27", HPGN: "NAD83(HARN)",
  OGB: "OSGB36", OGB_M: "OSGB36", AUA: "AGD66", AUG: "AGD84", TOY: "Tokyo", TOY_M: "Tokyo", WGE: "WGS84",
}));

/** PROJ's names for Arc/Info's spheroids, where they differ. */
// prettier-ignore
const SPHEROIDS = new Map(Object.entries({
  clarke1866: "clrk66", grs1980: "GRS80", int1909: "intl", international1909: "intl", international1924: "intl",
  krasovsky: "krass", krassovsky: "krass", krassowsky: "krass", australian: "aust_SA", australiannational: "aust_SA",
}));

export function isArcInfo(text: string): boolean {
  return /^projection[ \t]+[a-z]/i.test(text);
}

/** One number, or degrees, minutes and seconds. The sign of "-0 30 0" holds for all three. */
function parameterOf(words: readonly string[]): number {
  const [first, minutes = 0, seconds = 0] = words.map(decimal);
  const isSound = words.length === 1 || (words.length === 3 && minutes >= 0 && seconds >= 0);
  const value = (words[0].startsWith("-") ? -1 : 1) * (Math.abs(first) + minutes / 60 + seconds / 3600);
  if (!isSound || Number.isNaN(value)) throw invalidCrs(`The parameter ${quoted(words.join(" "))} is not a number.`);
  return value + 0;
}

function statementOf(text: string): Statement {
  const values = new Map<string, string>();
  const parameters: number[] = [];
  for (const line of text.split(/[\r\n]+/)) {
    const words = line.split("/*")[0].trim().split(/\s+/);
    const keyword = words[0].toLowerCase();
    if (keyword === "" || keyword === "~" || keyword === "end") continue;
    if (values.has("parameters")) parameters.push(parameterOf(words));
    else if (!KEYWORDS.includes(keyword)) throw unsupportedCrs(`Arc/Info's keyword ${quoted(words[0])}`);
    else if (values.has(keyword)) throw invalidCrs(`The definition states ${quoted(words[0])} twice.`);
    else values.set(keyword, words.slice(1).join(" ").toUpperCase());
  }
  return { values, parameters };
}

function numberOf({ values }: Statement, keyword: string): number {
  const text = values.get(keyword) ?? "0";
  const value = decimal(text);
  if (Number.isNaN(value)) throw invalidCrs(`The ${keyword} ${quoted(text)} is not a number.`);
  return value;
}

/** The semi-axes may follow the word "Parameters". */
function ellipsoidOf({ values }: Statement): NamedEllipsoid | undefined {
  const axes = values.get("parameters");
  if (axes) {
    const [a, b = NaN] = axes.split(" ").map(decimal);
    return ellipsoidFrom("unnamed", a, a === b ? 0 : a / (a - b));
  }
  const name = values.get("spheroid");
  if (name === undefined) return undefined;
  const ellipsoid = projEllipsoid(SPHEROIDS.get(nameKey(name)) ?? name);
  if (!ellipsoid) throw unsupportedCrs(`Arc/Info's spheroid ${quoted(name)}`);
  return ellipsoid;
}

function datumOf(statement: Statement, warn: Warn): GeodeticDatum | undefined {
  // A second word, such as NADCON, names the way of shifting.
  const written = (statement.values.get("datum") ?? "").replace(/ (NADCON|CNT|THREE|SEVEN)$/, "");
  if (written.startsWith("USER_DEFINED")) throw unsupportedCrs("Arc/Info's USER_DEFINED datum");
  const name = DATUM_NAMES.get(written) ?? written;
  const ellipsoid = ellipsoidOf(statement) ?? findDatum(name)?.ellipsoid;
  return ellipsoid && statedDatum({ name, ellipsoid, primeMeridian: GREENWICH }, warn);
}

/** FEET are US survey feet, and a number counts the units in a metre. */
function unitOf({ values }: Statement, warn: Warn): Unit {
  const name = values.get("units");
  if (name === undefined) warn("unit-assumed", "The definition states no unit; metres are assumed.");
  if (name === undefined || /^MET(ER|RE)S?$/.test(name)) return METRE;
  const factor = name === "FEET" ? 1200 / 3937 : 1 / decimal(name);
  if (!(factor > 1e-12 && factor < 1e9)) throw unsupportedCrs(`The unit ${quoted(name)} in a projected system`);
  return knownUnit("length", { name: "unknown", factor });
}

/** Without a zone, the parameters are the longitude and latitude of a place in it. */
function utmOf(statement: Statement): ProjectionDefinition {
  const zone = numberOf(statement, "zone");
  const [longitude = NaN, latitude = 0] = statement.parameters;
  if (zone !== 0) return utmProjection(Math.abs(zone), zone < 0);
  return utmProjection(Math.floor((longitude + 186) / 6), latitude < 0);
}

function statePlaneOf(statement: Statement, datum: GeodeticDatum, unit: Unit): ProjectionDefinition {
  const zone = numberOf(statement, "fipszone") || fipsZoneOf(numberOf(statement, "zone"));
  const found = zone !== undefined && datum.id !== undefined ? statePlane(zone, datum.id, unit) : undefined;
  if (!found?.projection) throw invalidCrs(`${quoted(datum.name)} has no State Plane zone of that number.`);
  return found.projection;
}

function listedProjection(name: string, { parameters }: Statement): ProjectionDefinition {
  const listed = METHODS.get(name);
  if (!listed) throw unsupportedCrs(`Arc/Info's projection ${quoted(name)}`);
  const [method, ...first] = listed;
  const keys = [...first, "falseEasting", "falseNorthing"];
  if (parameters.length !== keys.length) {
    throw invalidCrs(`The projection ${name} takes ${keys.length} parameters, but has ${parameters.length}.`);
  }
  return { method, ...Object.fromEntries(keys.map((key, i) => [key, parameters[i]])) };
}

/** Xshift and Yshift were added to the coordinates. A Yshift of 10,000,000 is how UTM's southern zones are written. */
function shifted(projection: ProjectionDefinition, statement: Statement, unit: Unit, warn: Warn): ProjectionDefinition {
  const [x, y] = [numberOf(statement, "xshift"), numberOf(statement, "yshift")];
  if (x === 0 && y === 0) return projection;
  if (unit.factor !== 1) throw unsupportedCrs("An Xshift or Yshift in a system that is not in metres");
  if (x === 0 && y === 1e7 && statement.values.get("projection") === "UTM") return { ...projection, falseNorthing: y };
  warn("crs-shifted", `The definition's Xshift of ${x} m and Yshift of ${y} m are added to its false origin.`);
  const { falseEasting = 0, falseNorthing = 0 } = projection;
  return { ...projection, falseEasting: falseEasting + x, falseNorthing: falseNorthing + y };
}

/** Arc/Info would take Clarke's ellipsoid of 1866 and GDAL takes WGS 84, so neither is assumed. */
function noDatum(name: string, statement: Statement): Error {
  const utm = name === "UTM" ? utmOf(statement) : undefined;
  const isSouth = !!utm?.falseNorthing || numberOf(statement, "yshift") === 1e7;
  const zoneCode = utm && (isSouth ? 32700 : 32600) + ((utm.longitudeOfOrigin ?? 0) + 183) / 6;
  const code = name === "GEOGRAPHIC" ? 4326 : zoneCode;
  const offer = code === undefined ? "" : ` On WGS 84 it would be EPSG:${code}.`;
  return invalidCrs(`The definition names no known datum and no spheroid.${offer}`);
}

export function readArcInfo(text: string, warn: Warn): Crs {
  const statement = statementOf(text);
  const name = statement.values.get("projection") ?? "";
  // Arc/Info itself spells it GREATBRITIAN.
  const british = /^GREATBRIT(AI|IA)N_GRID$/.test(name) ? crsByCode("EPSG:27700") : undefined;
  const stated = datumOf(statement, warn);
  const datum = british && stated?.id === undefined ? british.datum : stated;
  if (!datum) throw noDatum(name, statement);
  if (name === "GEOGRAPHIC") {
    const units = statement.values.get("units") ?? "DD";
    if (units !== "DD") throw unsupportedCrs(`The unit ${quoted(units)} in a geographic system`);
    if (numberOf(statement, "xshift") || numberOf(statement, "yshift")) throw unsupportedCrs("A shift of degrees");
    return { kind: "geographic", name: datum.name, datum, unit: DEGREE_UNIT, axes: "east-north" };
  }
  const unit = unitOf(statement, warn);
  const unshifted = (): ProjectionDefinition => {
    if (name === "UTM") return utmOf(statement);
    if (name === "STATEPLANE") return statePlaneOf(statement, datum, unit);
    return british?.projection ?? listedProjection(name, statement);
  };
  const part = statedProjection(shifted(unshifted(), statement, unit, warn), undefined);
  return { kind: "projected", name: `Custom ${METHOD_NAMES[part.projection.method].name}`, datum, unit, ...part };
}
