// A table's columns X and Y. In a GIS, x is the easting; surveyors in Germany, Austria and elsewhere call the
// easting Y, and write it first. The system's area of use is the evidence for one reading or the other.
import { DatumflowError } from "../../features/errors.js";
import type { Layer } from "../../features/layer.js";
import type { Warn } from "../../features/ledger.js";
import { DEGREE, STRIDE, type Operation } from "../../geodesy/operation.js";
import { crsLabel } from "../format.js";
import type { Crs } from "../model.js";
import { degreesOutside, positionText } from "./areas.js";
import { EDGE, pointText } from "../checks/diagnose.js";

interface Evidence {
  readonly crs: Crs;
  readonly toGeodetic: Operation;
  readonly areaCheck: boolean;
  /** Sampled, as x, y, z and t. */
  readonly vertices: Float64Array;
  /** The number of the feature that has the first of them, if it is known. */
  readonly firstFeature?: number;
}

/** Enough to tell what nine in ten do. */
const MOST_POINTS = 300;

interface Reading {
  /** Degrees by which each vertex lies outside the area. */
  readonly outside: readonly number[];
  /** Where the first vertex lies, as text. */
  readonly place: string;
}

function reading(points: readonly (readonly number[])[], crs: Crs, toGeodetic: Operation): Reading {
  const xyzt = new Float64Array(STRIDE * points.length);
  points.forEach((point, i) => xyzt.set(point, STRIDE * i));
  toGeodetic.forward(xyzt);
  const outside = points.map((_, i) => {
    const [longitude, latitude] = [xyzt[i * STRIDE] / DEGREE, xyzt[i * STRIDE + 1] / DEGREE];
    return Number.isFinite(longitude + latitude) ? degreesOutside(crs.area, longitude, latitude) : Infinity;
  });
  const isOnEarth = outside[0] !== Infinity;
  return { outside, place: isOnEarth ? `at ${positionText(xyzt[0] / DEGREE, xyzt[1] / DEGREE)}` : "off the map" };
}

/** One vertex in ten may disagree. */
function mostly({ outside }: Reading, test: (degrees: number) => boolean): boolean {
  return outside.filter(test).length >= 0.9 * outside.length;
}

const argument = (name: string): string => (/^[\w.]+$/.test(name) ? name : JSON.stringify(name));

/** Stops where only Y as the easting fits `crs`, a projected system, and warns where both readings are possible. */
export function checkAxisColumns(
  { x, y, isYFirst }: NonNullable<Layer["axisColumns"]>,
  { crs, toGeodetic, areaCheck, vertices, firstFeature }: Evidence,
  warn: Warn,
): void {
  const placed: number[] = [];
  // Rows without a position often hold zeros.
  for (let i = 0; i < vertices.length; i += STRIDE) if (vertices[i] || vertices[i + 1]) placed.push(i);
  const step = Math.ceil(placed.length / MOST_POINTS);
  const points = placed.filter((_, k) => k % step === 0).map((i) => [vertices[i], vertices[i + 1]]);
  if (points.length === 0) return;
  const asNamed = reading(points, crs, toGeodetic);
  const exchanged = reading(
    points.map(([east, north]) => [north, east]),
    crs,
    toGeodetic,
  );
  const isInside = (degrees: number): boolean => degrees === 0;
  const isOutside = (degrees: number): boolean => degrees > 0;
  const isNear = (degrees: number): boolean => degrees <= EDGE;
  const isFar = (degrees: number): boolean => degrees > EDGE;
  if (mostly(asNamed, isNear) && mostly(exchanged, isFar)) return;

  const [first, second] = [x, y].map(argument);
  const places = `With ${first} as the easting, ${pointText(points[0][0], points[0][1])} lies ${asNamed.place}; with ${second} as the easting, ${exchanged.place}.`;
  const isHopeless = mostly(asNamed, (degrees) => degrees > 3 * EDGE);
  const otherwise = isHopeless ? "" : `; --x ${first} --y ${second} if ${first} is`;
  const remedy = `Name the columns with --x and --y (input.x and input.y in a pipeline): --x ${second} --y ${first} if ${second} is the easting, as surveyors write it${otherwise}.`;
  const leansToOther = mostly(asNamed, isOutside) && mostly(exchanged, isInside);
  // Correct data may lie just outside the area, so a near miss stops the run only if the columns' order agrees.
  const fitsOnlyOther =
    (leansToOther && (isYFirst || mostly(asNamed, isFar))) || (mostly(exchanged, isNear) && isHopeless);
  if (areaCheck && fitsOnlyOther) {
    const reason = `The axes look swapped: only ${second} as the easting fits the area of ${crsLabel(crs)}. ${places}`;
    throw new DatumflowError({
      code: "swapped-axes",
      reason,
      remedy,
      feature: vertices[0] || vertices[1] ? firstFeature : undefined,
    });
  }
  if (!isYFirst && !(areaCheck && leansToOther)) return;
  const doubt = isYFirst ? `The column ${second} comes before ${first}` : `The data lies outside ${crsLabel(crs)}`;
  warn("axis-order", `${doubt}, and ${first} was read as the easting. ${places} ${remedy}`);
}
