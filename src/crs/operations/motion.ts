// The `velocity` option: how fast each point moves in the source frame.
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { DatumflowError, UsageError, type Problem } from "../../features/errors.js";
import type { Layer } from "../../features/layer.js";
import type { Warn } from "../../features/ledger.js";
import { geocentric } from "../../geodesy/datums/geocentric.js";
import type { Vector3 } from "../../geodesy/datums/matrix.js";
import { PLATE_MODELS, type PlateModel } from "../../geodesy/datums/plates.js";
import type { Ellipsoid } from "../../geodesy/ellipsoid.js";
import { ARCSECOND } from "../../geodesy/operation.js";
import { parseEpoch } from "../../geodesy/epoch.js";
import { findGrid } from "../../grids/find.js";
import type { VelocityGrid } from "../../grids/grid.js";
import { openGrid } from "../../grids/open.js";
import type { Crs } from "../model.js";
import type { Folders } from "./requested.js";
import { driftOfFrame } from "./velocity-frame.js";

/** One source: a plate (with its model), a grid, or metres a year for all points. */
export interface Velocity {
  readonly plate?: string;
  readonly model?: PlateModel;
  readonly grid?: string;
  readonly east?: number;
  readonly north?: number;
  readonly up?: number;
}

export interface MotionContext extends Folders {
  readonly source: Crs | undefined;
  readonly warn: Warn;
}

export type MotionParams =
  | { readonly rotation: Vector3 }
  | { readonly grid: string; readonly drift?: readonly number[] }
  | { readonly eastNorthUp: Vector3 };

export interface MotionPlan {
  readonly params: MotionParams;
  readonly files: string[];
  /** Completes "moved by ...". */
  readonly description: string;
}

/** In metres a year. The fastest plates make a quarter of it, so more is likely to be in millimetres. */
export const FAST = 1;

function misuse(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-velocity", reason, remedy });
}

/** An epoch that the user typed, in decimal years. */
export function statedEpoch(value: number | string, name: string): number {
  const epoch = parseEpoch(value);
  if (!Number.isNaN(epoch)) return epoch;
  const remedy = "Give a decimal year such as 2021.5, or an ISO date such as 2021-07-02.";
  throw new UsageError({ code: "bad-epoch", reason: `${name} "${value}" is not an epoch.`, remedy });
}

/** The epoch to which points are moved: the option's, or the one in the target's text ("EPSG:6319@2010"). */
export function targetEpoch(
  { toEpoch, velocity }: { readonly toEpoch?: number | string; readonly velocity?: Velocity },
  target: Crs,
  epoch: Layer["epoch"],
): number | undefined {
  const wanted = toEpoch === undefined ? target.epoch : statedEpoch(toEpoch, "toEpoch");
  if (wanted === undefined || (wanted === epoch && !velocity)) return undefined;
  if (target.epoch !== undefined && target.epoch !== wanted) {
    const reason = `toEpoch is ${wanted}, but the target says ${target.epoch}.`;
    throw new UsageError({ code: "conflicting-options", reason, remedy: "Give only one of them." });
  }
  if (epoch === undefined) {
    const reason = `Points cannot be moved to ${wanted}: the coordinates have no epoch.`;
    const remedy = "Give --epoch or --epoch-field (input.epoch or input.epochField in a pipeline).";
    throw new DatumflowError({ code: "missing-epoch", reason, remedy });
  }
  if (velocity) return wanted;
  throw new UsageError({
    code: "missing-velocity",
    reason: `Moving points to epoch ${wanted} needs their velocity.`,
    remedy:
      "Give --plate, --velocity-grid or --velocity; in a pipeline, velocity with plate, grid, fields or east, north and up.",
  });
}

export function checkOneSource({ plate, model, grid, east, north, up }: Velocity, fields?: object): void {
  const kinds = [plate, grid, fields, east ?? north ?? up].filter((given) => given !== undefined);
  if (kinds.length !== 1 || (model && plate === undefined)) {
    throw misuse(
      '"velocity" needs exactly one source.',
      "Give plate (with model), grid, fields, or east, north and up.",
    );
  }
}

export async function planMotion(velocity: Velocity, context: MotionContext): Promise<MotionPlan> {
  checkOneSource(velocity);
  const { plate, model, grid, east = 0, north = 0, up = 0 } = velocity;
  if (plate !== undefined) return planPlate(plate, model, context);
  if (grid !== undefined) return planGrid(grid, context);
  const eastNorthUp = [east, north, up] as const;
  if (!eastNorthUp.every(Number.isFinite)) throw misuse("The velocity is not a number.", "Give metres a year.");
  if (eastNorthUp.some((speed) => Math.abs(speed) > FAST)) {
    context.warn("fast-velocity", `The velocity is over ${FAST} m a year. Check that it is not in millimetres.`);
  }
  const description = `a velocity of ${eastNorthUp.join(", ")} m a year east, north and up`;
  return { params: { eastNorthUp }, files: [], description };
}

const PLATE_CODES = new Map(
  Object.entries({
    noam: "northamerica",
    soam: "southamerica",
    pcfc: "pacific",
    afrc: "africa",
    carb: "caribbean",
    philippinesea: "philippines",
    europe: "eurasia",
  }),
);

/** Whether `given` is the plate's name, its adjective (Eurasian) or its four-letter code (EURA, NOAM). */
function namesPlate(given: string, plate: string): boolean {
  const [text, name] = [given, plate].map((words) => words.toLowerCase().replace(/[^a-z]|plate$/g, ""));
  return [name, `${name}n`, name.slice(0, -1), name.slice(0, 4)].includes(PLATE_CODES.get(text) ?? text);
}

/** The frames in which a plate model holds: those that do not turn with any plate. */
const GLOBAL_FRAME =
  /International Terrestrial|ITRF|^IG[Sb]|World Geodetic System 1984|WGS.?(19)?84|SIRGAS|PZ-90|Parametry/i;

function planPlate(plate: string, chosen: PlateModel | undefined, { source, warn }: MotionContext): MotionPlan {
  const models: PlateModel[] = chosen ? [chosen] : ["ITRF2014", "NNR-NUVEL-1A"];
  for (const model of models) {
    const found = Object.entries(PLATE_MODELS[model]).find(([name]) => namesPlate(plate, name));
    if (!found) continue;
    const frame = source?.datum.name;
    if (frame && !GLOBAL_FRAME.test(frame.replaceAll("_", " "))) {
      warn(
        "plate-velocity-frame",
        `A plate model gives velocities in a global frame such as an ITRF, but the source is in ${frame}. ` +
          "If that frame is fixed to the plate, points hardly move in it, and the result is wrong by the plate's motion.",
      );
    }
    return { params: { rotation: found[1] }, files: [], description: `the ${found[0]} plate of the ${model} model` };
  }
  const known = models.map((model) => `${model} has ${Object.keys(PLATE_MODELS[model]).join(", ")}.`);
  throw misuse(`No plate is called "${plate}"${chosen ? ` in ${chosen}` : ""}.`, known.join(" "));
}

async function planGrid(name: string, { baseDir = ".", gridDirs, source, warn }: MotionContext): Promise<MotionPlan> {
  const beside = resolve(baseDir, name);
  const grid = await openVelocityGrid(existsSync(beside) ? beside : (findGrid([name], gridDirs) ?? beside));
  const { path } = grid;
  const drift = source && driftOfFrame(grid, source.datum, warn);
  const description = `the velocity grid ${basename(path)}${drift ? ", in its own frame" : ""}`;
  return { params: { grid: path, drift }, files: [path], description };
}

async function openVelocityGrid(path: string): Promise<VelocityGrid> {
  const grid = await openGrid(path);
  if (grid.kind === "velocity") return grid;
  throw misuse(`${basename(path)} is a ${grid.kind} grid.`, 'Give "velocity" a grid of east, north and up velocities.');
}

export interface Motion {
  /** Writes the geocentric velocity in metres a year of a geodetic point to `out`. */
  velocityAt(longitude: number, latitude: number, height: number, out: Float64Array): Problem | undefined;
}

export async function startMotion(params: MotionParams, ellipsoid: Ellipsoid): Promise<Motion> {
  if ("rotation" in params) return plateMotion(params.rotation, ellipsoid);
  if ("grid" in params) {
    const motion = gridMotion(await openVelocityGrid(params.grid));
    return params.drift ? withoutDrift(motion, params.drift, ellipsoid) : motion;
  }
  return {
    velocityAt(longitude, latitude, _height, out) {
      out.set(params.eastNorthUp);
      turnToGeocentric(out, longitude, latitude);
      return undefined;
    },
  };
}

function plateMotion(rotation: Vector3, ellipsoid: Ellipsoid): Motion {
  const [wx, wy, wz] = rotation.map((rate) => (rate * ARCSECOND) / 1000);
  const cartesian = geocentric(ellipsoid);
  const point = new Float64Array(4);
  return {
    velocityAt(longitude, latitude, height, out) {
      point[0] = longitude;
      point[1] = latitude;
      point[2] = height;
      cartesian.forward(point);
      out[0] = wy * point[2] - wz * point[1];
      out[1] = wz * point[0] - wx * point[2];
      out[2] = wx * point[1] - wy * point[0];
      return undefined;
    },
  };
}

/** Takes the motion of the grid's frame against the source's, T + s X + r x X a year, out of each velocity. */
function withoutDrift(
  motion: Motion,
  [tx, ty, tz, rx, ry, rz, scale]: readonly number[],
  ellipsoid: Ellipsoid,
): Motion {
  const cartesian = geocentric(ellipsoid);
  const point = new Float64Array(4);
  return {
    velocityAt(longitude, latitude, height, out) {
      const problem = motion.velocityAt(longitude, latitude, height, out);
      point[0] = longitude;
      point[1] = latitude;
      point[2] = height;
      cartesian.forward(point);
      out[0] -= tx + scale * point[0] + ry * point[2] - rz * point[1];
      out[1] -= ty + scale * point[1] + rz * point[0] - rx * point[2];
      out[2] -= tz + scale * point[2] + rx * point[1] - ry * point[0];
      return problem;
    },
  };
}

function gridMotion(grid: VelocityGrid): Motion {
  const offGrid = {
    code: "off-grid",
    reason: `A point lies off the velocity grid ${basename(grid.path)}.`,
    remedy: `The grid spans ${grid.area.join(", ")} (west, south, east, north). Check the CRS, or use another velocity.`,
  };
  return {
    velocityAt(longitude, latitude, _height, out) {
      grid.velocityAt(longitude, latitude, out);
      if (Number.isNaN(out[0] + out[1] + out[2])) return offGrid;
      turnToGeocentric(out, longitude, latitude);
      return undefined;
    },
  };
}

/** `fromEastNorthUp` in place, since it runs for every vertex. */
export function turnToGeocentric(vector: Float64Array, longitude: number, latitude: number): void {
  const sinLatitude = Math.sin(latitude);
  const cosLatitude = Math.cos(latitude);
  const sinLongitude = Math.sin(longitude);
  const cosLongitude = Math.cos(longitude);
  const east = vector[0];
  const outward = vector[2] * cosLatitude - vector[1] * sinLatitude;
  vector[2] = vector[1] * cosLatitude + vector[2] * sinLatitude;
  vector[0] = outward * cosLongitude - east * sinLongitude;
  vector[1] = outward * sinLongitude + east * cosLongitude;
}
