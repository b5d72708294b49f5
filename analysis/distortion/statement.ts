// The basis of coordinates: what Dennis 2016, section 5, asks a deliverable to say about its projection.
import { formatDms, type AngleAxis } from "../../src/geodesy/dms.js";
import { regionOf, type LdpMethod } from "../../src/geodesy/ground/design.js";
import { rounded } from "../../src/geodesy/ground/factors.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import type { Study } from "./assessment.js";
import type { Candidate } from "./candidate.js";
import type { MapGrid } from "./grid.js";

export const METHOD_NAMES: Readonly<Record<LdpMethod, string>> = {
  "transverse-mercator": "Transverse Mercator",
  lambert: "Lambert conformal conic",
  "oblique-mercator": "Oblique Mercator",
};

/** For each method: its variant, then the names of its latitude, longitude and scale. */
const TERMS: Readonly<Record<LdpMethod, readonly [string, string, string, string]>> = {
  "transverse-mercator": ["EPSG method 9807", "Latitude of origin", "Central meridian", "Scale on the meridian"],
  lambert: [
    "one parallel, EPSG method 9801",
    "Standard parallel and origin",
    "Central meridian",
    "Scale on the parallel",
  ],
  "oblique-mercator": [
    "Hotine B, EPSG method 9815",
    "Latitude of the centre",
    "Longitude of the centre",
    "Scale on the axis",
  ],
};

export function basisOfCoordinates(grid: MapGrid, design: Candidate, { header, points }: Study): string {
  const { name, datum, unit } = grid.crs;
  const { latitudeOfOrigin = 0, longitudeOfOrigin = 0, scale, azimuth, ...origin } = design.parameters;
  const [variant, latitudeName, longitudeName, scaleName] = TERMS[design.method];
  const angle = (degrees: number, axis: AngleAxis) => `${formatDms(degrees, axis, 0)} (${rounded(degrees, 10)}°)`;
  const length = (metres = 0) => `${Math.round(metres / unit.factor)} (${unit.name})`;
  const centre = regionOf(points);
  const { convergence } = grid.projection.factors(centre.longitude * DEGREE, centre.latitude * DEGREE);
  const lowest = points.reduce((least, { height }) => Math.min(least, height), Infinity);
  const highest = points.reduce((greatest, { height }) => Math.max(greatest, height), -Infinity);
  const { minPpm, maxPpm } = design.statistics;
  const entries = [
    ["Coordinate system", name],
    ["Datum", `${datum.name}${datum.id ? ` (${datum.id})` : ""}`],
    ["Ellipsoid", datum.ellipsoid.name],
    ["Prime meridian", datum.primeMeridian.name],
    ["Linear unit", unit.factor === 1 ? unit.name : `${unit.name} (${rounded(unit.factor, 12)} m)`],
    ["Axes", "easting, northing"],
    ["Projection", `${METHOD_NAMES[design.method]} (${variant})`],
    [latitudeName, angle(latitudeOfOrigin, "latitude")],
    [longitudeName, angle(longitudeOfOrigin, "longitude")],
    ...(azimuth === undefined ? [] : [["Azimuth and skew of the axis", `${azimuth}°`]]),
    [scaleName, `${scale} (exact)`],
    ["False easting", length(origin.falseEasting)],
    ["False northing", length(origin.falseNorthing)],
    ["Designed from", `${header.input}; ${header.heights}`],
    ["Ellipsoidal heights", `${lowest.toFixed(0)} to ${highest.toFixed(0)} m`],
    ["Linear distortion", `${minPpm.toFixed(1)} to ${maxPpm.toFixed(1)} ppm at the points of the design`],
    ["Convergence at the centre", `${(convergence / DEGREE).toFixed(4)}°`],
  ];
  return [
    "BASIS OF COORDINATES",
    "",
    ...entries.map(([term, value]) => `${`${term}:`.padEnd(31)}${value}`),
    "",
    "Distances and bearings computed from these coordinates are grid values. Grid distances equal horizontal",
    "ground distances within the distortion above. Geodetic azimuth is grid bearing plus convergence.",
    "The datum's realization and epoch, the vertical datum, the control used and the accuracy belong to the",
    "coordinates, not to the projection: state them with each set of coordinates.",
    "",
  ].join("\n");
}
