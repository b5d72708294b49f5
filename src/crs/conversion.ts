// From the numbers in a file to longitude and latitude on the same datum, and back.
import { UsageError } from "../features/errors.js";
import { ANGLE_SLACK, checkedLatitude, wrapLongitude } from "../geodesy/angles.js";
import { geocentric } from "../geodesy/datums/index.js";
import { DEGREE, STRIDE, type Operation } from "../geodesy/operation.js";
import { accelerated } from "../geodesy/projections/accelerated.js";
import type { Projection, ProjectionDefinition, ProjectionMethod } from "../geodesy/projections/definition.js";
import { axesOf, type PlaneAxes } from "../geodesy/projections/mapping.js";
import { createProjection, isOwnMethod } from "../geodesy/projections/methods.js";
import type { Crs } from "./model.js";

/** Some versions of PROJ apply these to an ellipsoid itself, and others to a sphere in its place. */
const SPHERE_OR_ELLIPSOID: readonly ProjectionMethod[] = [
  "equidistant-cylindrical-spherical",
  "lambert-azimuthal-spherical",
  "lambert-cylindrical-spherical",
];

function refusal(crs: Crs, code: string, reason: string, remedy: string): UsageError {
  return new UsageError({ code, reason: `${crs.id ? `${crs.id} (${crs.name})` : crs.name} ${reason}.`, remedy });
}

/** The system's projection with its longitudes counted from Greenwich, unless it is one that must be refused. */
export function definitionOf(crs: Crs): ProjectionDefinition {
  const { projection, datum } = crs;
  const unsupported = (method: string, remedy: string): UsageError =>
    refusal(crs, "unsupported-projection", `uses the projection method ${method}`, remedy);
  if (crs.kind !== "projected") {
    throw refusal(crs, "not-projected", "is not a projected system", "Reproject to a projected system first.");
  }
  if (!projection) {
    throw unsupported(
      `"${crs.unsupportedMethod ?? "unknown"}", which datumflow does not have`,
      "Choose another system, or convert the data to geographic coordinates with the software that made it.",
    );
  }
  if (projection.method === "lambert-conic-belgium") {
    throw unsupported(
      '"Lambert Conic Conformal (2SP Belgium)", which PROJ and EPSG compute 750 m apart',
      "Use EPSG:31370, which gives EPSG's coordinates to within centimetres.",
    );
  }
  if (SPHERE_OR_ELLIPSOID.includes(projection.method) && datum.ellipsoid.f !== 0) {
    throw unsupported(
      `"${projection.method}" on an ellipsoid, which versions of PROJ compute kilometres apart`,
      "Give the system as a PROJ string on the sphere (+R=...) that the data was made with, and add +nadgrids=@null if its latitudes are those of WGS 84.",
    );
  }
  return { ...projection, longitudeOfOrigin: (projection.longitudeOfOrigin ?? 0) + datum.primeMeridian.longitude };
}

/** The projection of a projected system: radians from Greenwich to metres along the method's own axes. */
export async function projectionOf(crs: Crs): Promise<Projection> {
  const definition = definitionOf(crs);
  const create = isOwnMethod(definition.method)
    ? createProjection
    : (await import("./proj4-methods.js")).createProj4Projection;
  try {
    return create(definition, crs.datum.ellipsoid);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const reason = `has an impossible ${definition.method} projection: ${error.message}`;
    throw refusal(crs, "invalid-projection", reason, "Correct the parameters, or name the system by its EPSG code.");
  }
}

/** Runs `first` then `second`, and back in the opposite order. */
function chain(first: Operation, second: Operation): Operation {
  return {
    forward(xyzt) {
      first.forward(xyzt);
      second.forward(xyzt);
    },
    inverse(xyzt) {
      second.inverse(xyzt);
      first.inverse(xyzt);
    },
  };
}

function reversed(operation: Operation): Operation {
  return { forward: (xyzt) => operation.inverse(xyzt), inverse: (xyzt) => operation.forward(xyzt) };
}

/** From a system's own axes and unit to metres along `to`. */
function toPlaneAxes(from: PlaneAxes, metresPerUnit: number, to: PlaneAxes): Operation {
  const isMeridional = (direction: string): boolean => direction === "north" || direction === "south";
  const sourceX = isMeridional(from.split("-")[0]) === isMeridional(to.split("-")[0]) ? 0 : 1;
  const [factorX, factorY] = to.split("-").map((direction) => (from.includes(direction) ? 1 : -1) * metresPerUnit);
  return {
    forward(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const x = xyzt[i + sourceX] * factorX;
        xyzt[i + 1] = xyzt[i + 1 - sourceX] * factorY;
        xyzt[i] = x;
      }
    },
    inverse(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const x = xyzt[i] / factorX;
        xyzt[i + 1 - sourceX] = xyzt[i + 1] / factorY;
        xyzt[i + sourceX] = x;
      }
    },
  };
}

function fromGeographic({ unit, datum }: Crs): Operation {
  const primeMeridian = datum.primeMeridian.longitude * DEGREE;
  const { factor } = unit;
  return {
    forward(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const longitude = xyzt[i] * factor;
        const latitude = checkedLatitude(xyzt[i + 1] * factor);
        const valid = Math.abs(longitude) <= Math.PI + ANGLE_SLACK && !Number.isNaN(latitude);
        xyzt[i] = valid ? wrapLongitude(longitude + primeMeridian) : NaN;
        xyzt[i + 1] = valid ? latitude : NaN;
      }
    },
    inverse(xyzt) {
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const longitude = wrapLongitude(xyzt[i] - primeMeridian);
        const latitude = checkedLatitude(xyzt[i + 1]);
        const valid = !Number.isNaN(longitude + latitude);
        // What rounding puts just past the antimeridian lies on it; other software refuses -180.000000001.
        xyzt[i] = valid ? Math.max(-Math.PI, Math.min(Math.PI, longitude)) / factor : NaN;
        xyzt[i + 1] = valid ? latitude / factor : NaN;
      }
    },
  };
}

function fromGeocentric({ unit, datum }: Crs): Operation {
  const scaleBy = (factor: number) => (xyzt: Float64Array) => {
    for (let i = 0; i < xyzt.length; i++) if (i % STRIDE < 3) xyzt[i] *= factor;
  };
  const toDatum = reversed(geocentric(datum.ellipsoid));
  if (unit.factor === 1) return toDatum;
  return chain({ forward: scaleBy(unit.factor), inverse: scaleBy(1 / unit.factor) }, toDatum);
}

async function fromProjected(crs: Crs, isPatched: boolean): Promise<Operation> {
  const definition = definitionOf(crs);
  const projection = await projectionOf(crs);
  const unproject = reversed(isPatched ? accelerated(projection, definition) : projection);
  const ownAxes = axesOf(definition.method);
  if (crs.axes === ownAxes && crs.unit.factor === 1) return unproject;
  return chain(toPlaneAxes(crs.axes, crs.unit.factor, ownAxes), unproject);
}

/**
 * `forward` takes x and y in the system's unit and axes to longitude and latitude in radians from Greenwich, and leaves z
 * and t alone; geocentric X, Y, Z also give the height. A point out of range gets NaN.
 */
export function toGeodetic(crs: Crs): Promise<Operation> {
  return conversionBy(crs, true);
}

/** The same without patches. */
export function toGeodeticByFormulae(crs: Crs): Promise<Operation> {
  return conversionBy(crs, false);
}

async function conversionBy(crs: Crs, isPatched: boolean): Promise<Operation> {
  if (crs.kind === "geographic") return fromGeographic(crs);
  if (crs.kind === "geocentric") return fromGeocentric(crs);
  if (crs.kind === "projected") return fromProjected(crs, isPatched);
  const remedy = "Place it with an affine stage; `datumflow fit` finds the parameters from control points.";
  throw refusal(crs, "engineering-crs", "is a local system that is tied to no place on the Earth", remedy);
}
