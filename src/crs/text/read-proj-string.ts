// Reads a PROJ string. The result is not yet identified.
import type { Warn } from "../../features/ledger.js";
import type { ProjectionDefinition, ProjectionMethod } from "../../geodesy/projections/definition.js";
import {
  ellipsoidFrom,
  ellipsoidGap,
  findDatum,
  GREENWICH,
  type NamedEllipsoid,
  WGS84_DATUM,
} from "../registry/datums.js";
import { METHOD_NAMES, METHODS, type ParameterKey, quantityOf } from "../methods.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, hasNullGrid, METRE, type Unit } from "../model.js";
import { crsByCode } from "../registry/registry.js";
import { PARAMETER_ORDER, UNITS } from "../registry/tables.js";
import { knownUnit, unitById } from "../units.js";
import { decimal, invalidCrs, quoted, unsupportedCrs } from "./faults.js";
import { KROVAK_CONE, PROJ_DATUMS, projEllipsoid, projKey } from "./proj-names.js";
import { projAngle, ProjWords } from "./proj-words.js";
import { registryMeridians, statedDatum, statedMeridian } from "./stated-datum.js";
import { statedProjection, withWebMercator } from "./stated-projection.js";
import type { Shift } from "./wkt-parts.js";

const AXES = new Map<string, Crs["axes"]>([
  ["enu", "east-north"],
  ["neu", "east-north"],
  ["wsu", "west-south"],
  ["swu", "south-west"],
  ["wnu", "west-north"],
  ["nwu", "north-west"],
]);

/** PROJ keeps the value that EPSG has since corrected by two arcseconds. */
const PROJ_MADRID = { name: "Madrid", longitude: -(3 + 41 / 60 + 16.58 / 3600) };

const WINKEL_PARALLEL = Math.acos(2 / Math.PI) / DEGREE_UNIT.factor;

/** Beside a named ellipsoid, +f=0 is PROJ's way to draw this one projection on a sphere, and no part of the datum. */
function isOrthographicOfSphere(name: string, words: ProjWords): boolean {
  return name === "ortho" && (words.has("datum") || words.has("ellps")) && words.takes("f", 0);
}

function readEllipsoid(words: ProjWords, ofDatum: NamedEllipsoid | undefined): NamedEllipsoid {
  const name = words.text("ellps");
  const named = name === undefined ? ofDatum : projEllipsoid(name);
  if (name !== undefined && !named) throw unsupportedCrs(`The ellipsoid ${quoted(name)}`, "Give +a and +rf instead.");
  const radius = words.number("R");
  if (radius !== undefined) return ellipsoidFrom("Sphere", radius, 0);
  const a = words.number("a") ?? named?.a;
  if (a === undefined) {
    throw invalidCrs("The PROJ string names no datum or ellipsoid.", "Add one, such as +datum=WGS84 or +ellps=GRS80.");
  }
  const flattenings: Record<string, (value: number) => number> = {
    rf: (rf) => 1 / rf,
    f: (f) => f,
    es: (es) => 1 - Math.sqrt(1 - es),
    e: (e) => 1 - Math.sqrt(1 - e * e),
    b: (b) => (a - b) / a,
  };
  const shape = Object.keys(flattenings).find((key) => words.has(key));
  const f = shape === undefined ? (named?.f ?? 0) : flattenings[shape](words.number(shape) ?? NaN);
  return named?.a === a && named.f === f ? named : { name: "unnamed", a, f };
}

function readMeridian(words: ProjWords): GeodeticDatum["primeMeridian"] {
  const text = words.text("pm")?.toLowerCase() ?? "0";
  const longitude = projAngle(text);
  if (!Number.isNaN(longitude)) return statedMeridian("", longitude);
  const named = [GREENWICH, PROJ_MADRID, ...registryMeridians()].find(({ name }) => name.toLowerCase() === text);
  if (!named) throw unsupportedCrs(`The prime meridian ${quoted(text)}`, "Give +pm its longitude in degrees.");
  return named;
}

function readShift(words: ProjWords): Shift {
  const [gridToWgs84, toWgs84] = [words.text("nadgrids"), words.text("towgs84")?.split(",").map(decimal)];
  if (toWgs84 && (![3, 7].includes(toWgs84.length) || toWgs84.some(Number.isNaN))) {
    throw invalidCrs("+towgs84 takes 3 or 7 numbers.");
  }
  if (gridToWgs84 === "") throw invalidCrs("+nadgrids names no grid.");
  // As in PROJ, a grid wins over parameters.
  return gridToWgs84 === undefined ? { ...(toWgs84 && { toWgs84 }) } : { gridToWgs84 };
}

function readDatum(words: ProjWords, warn: Warn): GeodeticDatum {
  const name = words.text("datum");
  const named = name === undefined ? undefined : findDatum(name);
  if (name !== undefined && !named) {
    throw unsupportedCrs(`The datum ${quoted(name)}`, `Use an EPSG code, or one of ${PROJ_DATUMS.join(", ")}.`);
  }
  const ellipsoid = readEllipsoid(words, named?.ellipsoid);
  // PROJ's own mod_airy is 2 mm from EPSG's.
  if (named && !(ellipsoidGap(named.ellipsoid, ellipsoid) < 0.01)) {
    throw invalidCrs(`+datum=${name} lies on ${named.ellipsoid.name}, but the string gives another ellipsoid.`);
  }
  const shift = readShift(words);
  const isRedundant = named?.id === WGS84_DATUM && hasNullGrid(shift);
  if (named?.id !== undefined && !isRedundant && (shift.gridToWgs84 !== undefined || shift.toWgs84?.some(Boolean))) {
    warn(
      "shift-not-applied",
      `+datum=${name} takes the registry's route; remove it to have +towgs84 or +nadgrids applied instead.`,
    );
  }
  const primeMeridian = named && !words.has("pm") ? named.primeMeridian : readMeridian(words);
  return statedDatum({ id: named?.id, name: named?.name ?? "", ellipsoid, primeMeridian, ...shift }, warn);
}

function readUnit(words: ProjWords, nameKey: string, factorKey: string): Unit | undefined {
  const factor = words.number(factorKey);
  if (factor !== undefined && !(factor > 1e-12 && factor < 1e9)) throw invalidCrs(`+${factorKey} cannot be ${factor}.`);
  const name = words.text(nameKey);
  if (name === undefined) return factor === undefined ? undefined : knownUnit("length", { name: "unknown", factor });
  const row = UNITS.all().find((one) => one.type === "length" && one.projName !== "" && one.projName === name);
  if (!row) throw unsupportedCrs(`The unit ${quoted(name)}`, `Give its length in metres with +${factorKey}.`);
  const unit = unitById(row.id);
  if (Math.abs((factor ?? unit.factor) / unit.factor - 1) > 1e-7)
    throw invalidCrs(`+${nameKey} contradicts +${factorKey}.`);
  return unit;
}

export function utmProjection(zone: number, south: boolean): ProjectionDefinition {
  if (!Number.isInteger(zone) || zone < 1 || zone > 60) throw invalidCrs("A UTM zone is a whole number from 1 to 60.");
  const origin = { latitudeOfOrigin: 0, longitudeOfOrigin: zone * 6 - 183 };
  return { method: "transverse-mercator", ...origin, scale: 0.9996, falseEasting: 5e5, falseNorthing: south ? 1e7 : 0 };
}

function upsProjection(south: boolean): ProjectionDefinition {
  const latitudeOfOrigin = south ? -90 : 90;
  return { method: "polar-stereographic-a", latitudeOfOrigin, scale: 0.994, falseEasting: 2e6, falseNorthing: 2e6 };
}

function readMethod(name: string, words: ProjWords): ProjectionMethod {
  if (name === "etmerc") return "transverse-mercator";
  if (name === "stere") return "stereographic";
  if (name === "omerc" && words.flag("no_off")) return "hotine-a";
  const spellings = METHODS.map((method) => [method, ...(METHOD_NAMES[method].proj?.split(" +") ?? [])]);
  const family = spellings.filter((spelling) => spelling[1] === name);
  const [method] =
    family.find((one) => one.length > 2 && words.flag(one[2])) ?? family.find((one) => one.length === 2) ?? [];
  if (!method) throw unsupportedCrs(`The projection method ${quoted(name)}`, "Use another projection.");
  return method as ProjectionMethod;
}

function readProjection(
  name: string,
  words: ProjWords,
  { primeMeridian }: GeodeticDatum,
  warn: Warn,
): ProjectionDefinition {
  if (name === "utm") return utmProjection(words.number("zone") ?? NaN, words.flag("south"));
  if (name === "ups") return upsProjection(words.flag("south"));
  const method = readMethod(name, words);
  const values: Partial<Record<ParameterKey, number>> = {};
  for (const key of PARAMETER_ORDER) {
    const word = key === "scale" && words.has("k") ? "k" : projKey(method, key);
    const value = words.number(word, quantityOf(key) === "angle" ? projAngle : decimal);
    if (value !== undefined) values[key] = value;
  }
  if (method.startsWith("hotine") && values.azimuth === undefined) throw unsupportedCrs("+proj=omerc without +alpha");
  if (name === "merc" && values.latitudeOfOrigin) throw unsupportedCrs("+lat_0 in +proj=merc", "Use +lat_ts.");
  if (name === "lcc" && values.standardParallel1 === undefined) throw invalidCrs("+proj=lcc needs +lat_1.");
  if (method === "winkel-tripel" && values.standardParallel1 === undefined) {
    values.standardParallel1 = WINKEL_PARALLEL;
    const others = "as PROJ's manual says; its cs2cs and GDAL take 0. Give +lat_1 to settle it";
    warn("parallel-assumed", `+proj=wintri has no +lat_1, so Winkel's 50°28′ is taken, ${others}.`);
  }
  if (method === "new-zealand-map-grid") {
    return {
      method,
      latitudeOfOrigin: -41,
      longitudeOfOrigin: 173,
      falseEasting: 2510000,
      falseNorthing: 6023150,
      ...values,
    };
  }
  if (!method.startsWith("krovak")) return { method, ...values };
  if (values.longitudeOfOrigin === undefined && primeMeridian.longitude !== 0) throw invalidCrs("Krovak needs +lon_0.");
  return { method, latitudeOfOrigin: 49.5, longitudeOfOrigin: 24 + 5 / 6, scale: 0.9999, ...KROVAK_CONE, ...values };
}

function readSystem(words: ProjWords, warn: Warn): Crs {
  const name = words.text("proj") ?? "";
  if (name === "pipeline") throw unsupportedCrs("A PROJ pipeline", "Give the source and the target system separately.");
  const axis = words.text("axis") ?? (name.endsWith("krovak") && words.flag("czech") ? "wsu" : "enu");
  const axes = AXES.get(axis);
  const isFlat = !/^(lon(g)?lat|latlon(g)?|geocent|cart)$/.test(name);
  if (!axes || (!isFlat && axes !== "east-north")) throw unsupportedCrs(quoted(`+axis=${axis}`));
  const isOfSphere = isOrthographicOfSphere(name, words);
  const common = { name: "unnamed", datum: readDatum(words, warn), axes };
  const unitOfAxes = (): Unit => readUnit(words, "units", "to_meter") ?? METRE;
  if (name === "geocent" || name === "cart") return { ...common, kind: "geocentric", unit: unitOfAxes() };
  const ellipsoidalHeight = readUnit(words, "vunits", "vto_meter");
  const height = ellipsoidalHeight && { ellipsoidalHeight };
  if (!isFlat) {
    if (!/^(degrees?|deg|dd|m)$/.test(words.text("units") ?? "deg")) throw unsupportedCrs("+units in +proj=longlat");
    return { ...common, ...height, kind: "geographic", unit: DEGREE_UNIT };
  }
  const stated = readProjection(name, words, common.datum, warn);
  const projection = statedProjection(isOfSphere ? { ...stated, method: "orthographic-spherical" } : stated, axes);
  const label = `Custom ${METHOD_NAMES[projection.projection.method].name}`;
  return withWebMercator({ ...common, ...height, ...projection, name: label, kind: "projected", unit: unitOfAxes() });
}

export function readProjString(text: string, warn: Warn): Crs {
  const words = new ProjWords(text);
  // These say how PROJ is to treat the string, and nothing about the system.
  for (const key of ["no_defs", "wktext"]) words.flag(key);
  words.text("title");
  if ((words.text("type") ?? "crs") !== "crs") throw unsupportedCrs("A +type other than crs");
  const code = words.text("init");
  const crs = code === undefined ? readSystem(words, warn) : crsByCode(code);
  if (!crs) throw invalidCrs(`${quoted(`+init=${code}`)} names no system of the registry.`);
  words.finish();
  return crs;
}
