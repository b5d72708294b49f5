// Systems that go by a name rather than a code. They are built from what the name says, then identified.
import type { Warn } from "../../features/ledger.js";
import type { ProjectionDefinition } from "../../geodesy/projections/definition.js";
import { findDatum } from "../registry/datums.js";
import { compoundCrs, identify, identifyVertical } from "../identify.js";
import { type Crs, DEGREE_UNIT, METRE } from "../model.js";
import { nameKey } from "../names.js";
import { crsByCode } from "../registry/registry.js";
import { crsOfRow } from "../registry/systems.js";
import { SYSTEMS } from "../registry/tables.js";
import { utmProjection } from "./read-proj-string.js";
import { statedVerticalDatum } from "./stated-datum.js";

/** Names that say nothing of their parameters. */
const CODES = new Map([
  ["crs84", "EPSG:4326"],
  ["crs84h", "EPSG:4979"],
  ["crs83", "EPSG:4269"],
  ["crs27", "EPSG:4267"],
  ["webmercator", "EPSG:3857"],
  ["desoldnerberlin", "EPSG:3068"],
  ["etrs89lcc", "EPSG:3034"],
  ["etrs89laea", "EPSG:3035"],
]);

/** The central meridians of Korea's three cadastral origins, all at 38° N (Shin 2019). */
const KOREAN_ORIGINS: Readonly<Record<string, number>> = { WEST: 125, CENTRAL: 127, EAST: 129 };

type Shape = Omit<Crs, "name" | "datum" | "axes">;

function onDatum(datumName: string, name: string, shape: Shape | undefined): Crs | undefined {
  const datum = findDatum(datumName);
  return datum && shape && identify({ name, datum, axes: "east-north", ...shape });
}

function projected(projection: ProjectionDefinition): Shape {
  return { kind: "projected", projection, unit: METRE };
}

function advShape(name: string): Shape | undefined {
  if (name === "X-Y-Z") return { kind: "geocentric", unit: METRE };
  if (name === "LAT-LON") return { kind: "geographic", unit: DEGREE_UNIT };
  if (name === "LAT-LON-H") return { kind: "geographic", unit: DEGREE_UNIT, ellipsoidalHeight: METRE };
  const match = /^(UTM|3GK|6GK)(\d\d?)$/.exec(name);
  if (!match) return undefined;
  const zone = Number(match[2]);
  if (match[1] === "UTM") return projected(utmProjection(zone, false));
  const longitudeOfOrigin = match[1] === "3GK" ? 3 * zone : 6 * zone - 3;
  return projected({ method: "transverse-mercator", longitudeOfOrigin, falseEasting: zone * 1e6 + 5e5 });
}

/** The AdV's short names, such as ETRS89_UTM32 or DE_DHDN_3GK3_NW177. */
function advSystem(name: string, warn: Warn): Crs | undefined {
  const match = /^(?:DE_)?(ETRS89|WGS84|DHDN|ED50|RD-83|PD-83|42-83)_([^_]+)(_[A-Z]{2}\d{3})?$/.exec(name);
  const crs = match ? onDatum(match[1], name, advShape(match[2])) : undefined;
  if (crs && match?.[3])
    warn("datum-realisation", `${name} is a state's own realisation of its datum; it is read as ${crs.name}.`);
  return crs;
}

/** The cadastre kept the longitudes of 1892, which lie 10.405″ from later ones. */
function koreanSystem(name: string): Crs | undefined {
  const match = /^KOREA_CADASTRAL_(WEST|CENTRAL|EAST)(_OFFSET)?$/.exec(name.replace(/[ -]/g, "_"));
  if (!match) return undefined;
  const origin = { latitudeOfOrigin: 38, longitudeOfOrigin: KOREAN_ORIGINS[match[1]], scale: 1 };
  const offset = match[2] ? { falseEasting: 2e5, falseNorthing: 5e5 } : { falseEasting: 0, falseNorthing: 0 };
  const crs = onDatum("Tokyo 1892", match[0], projected({ method: "gauss-schreiber", ...origin, ...offset }));
  return crs && { ...crs, area: [124.5, 33.1, 131, 43.1] };
}

/** A current system's full name, if all that bear it are on one datum; 2D comes before 3D and geocentric. */
function registrySystem(name: string): Crs | undefined {
  const key = nameKey(name);
  const rows = SYSTEMS.all().filter(
    (row) =>
      !row.deprecated && row.kind !== "vertical" && [row.name, row.esriName].some((n) => n && nameKey(n) === key),
  );
  const flat = rows.filter((row) => row.kind !== "geocentric" && !row.heightUnit);
  const best = flat.filter((row) => row.id.startsWith(flat[0].id.slice(0, 4)));
  return best.length === 1 ? crsOfRow(best[0]) : undefined;
}

export function namedSystem(text: string, warn: Warn): Crs | undefined {
  const [name, ...heights] = text.toUpperCase().split("*");
  const code = CODES.get(nameKey(name));
  const crs = code ? crsByCode(code) : (advSystem(name, warn) ?? koreanSystem(name) ?? registrySystem(name));
  if (!crs || heights.length === 0) return crs;
  if (crs.kind === "geocentric" || crs.vertical || heights.length > 1) return undefined;
  const datum = statedVerticalDatum(/^DE_([A-Z]+\d+)_NO?H$/.exec(heights[0])?.[1] ?? "", undefined, warn);
  const vertical = identifyVertical({ name: heights[0], datum, unit: METRE, direction: "up" });
  return vertical.id === undefined ? undefined : compoundCrs(crs, vertical);
}
