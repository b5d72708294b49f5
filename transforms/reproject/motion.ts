// The `velocity` option: how fast each point moves in the source frame.
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Batch } from "../../src/features/batch.js";
import { UsageError, type Problem } from "../../src/features/errors.js";
import type { PlanContext } from "../../src/features/stage.js";
import type { DecimalMark } from "../../src/features/values.js";
import { geocentric } from "../../src/geodesy/datums/geocentric.js";
import type { Vector3 } from "../../src/geodesy/datums/matrix.js";
import { PLATE_MODELS, type PlateModel } from "../../src/geodesy/datums/plates.js";
import type { Ellipsoid } from "../../src/geodesy/ellipsoid.js";
import { ARCSECOND } from "../../src/geodesy/operation.js";
import { findGrid } from "../../src/grids/find.js";
import type { VelocityGrid } from "../../src/grids/grid.js";
import { openGrid } from "../../src/grids/open.js";
import { requireFields } from "../../src/formats/known-fields.js";
import { numberReader } from "./number-fields.js";
import type { VelocityFields, VelocityOption } from "./operation-options.js";

export type MotionParams =
  | { readonly rotation: Vector3 }
  | { readonly grid: string }
  | { readonly eastNorthUp: readonly (string | number)[]; readonly decimalMark?: DecimalMark };

export interface MotionPlan {
  readonly params: MotionParams;
  readonly files: string[];
  /** Completes "moved by ...". */
  readonly description: string;
}

/** In metres a year. The fastest plates make a quarter of it, so more is likely to be in millimetres. */
const FAST = 1;

function misuse(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-velocity", reason, remedy });
}

export async function planMotion(option: VelocityOption, context: PlanContext): Promise<MotionPlan> {
  const { plate, model, grid, fields, east, north, up } = option;
  const kinds = [plate, grid, fields, east ?? north ?? up].filter((given) => given !== undefined);
  if (kinds.length !== 1 || (model && plate === undefined)) {
    throw misuse(
      '"velocity" needs exactly one source.',
      "Give plate (with model), grid, fields, or east, north and up.",
    );
  }
  if (plate !== undefined) return planPlate(plate, model, context);
  if (grid !== undefined) return planGrid(grid, context);
  const eastNorthUp = fields ? [fields.east, fields.north, fields.up ?? 0] : [east ?? 0, north ?? 0, up ?? 0];
  await requireFields(
    eastNorthUp.filter((source) => typeof source === "string"),
    context,
  );
  if (eastNorthUp.some((speed) => typeof speed === "number" && Math.abs(speed) > FAST)) {
    context.warn("fast-velocity", `The velocity is over ${FAST} m a year. Check that it is not in millimetres.`);
  }
  const description = fields
    ? `the velocities in the fields ${Object.values(fields).join(", ")}`
    : `a velocity of ${eastNorthUp.join(", ")} m a year east, north and up`;
  return { params: { eastNorthUp, decimalMark: context.layer.decimalMark }, files: [], description };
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

function planPlate(plate: string, chosen: PlateModel | undefined, { layer, warn }: PlanContext): MotionPlan {
  const models: PlateModel[] = chosen ? [chosen] : ["ITRF2014", "NNR-NUVEL-1A"];
  for (const model of models) {
    const found = Object.entries(PLATE_MODELS[model]).find(([name]) => namesPlate(plate, name));
    if (!found) continue;
    const frame = layer.crs?.datum.name;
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

async function planGrid(name: string, { baseDir, gridDirs }: PlanContext): Promise<MotionPlan> {
  const beside = resolve(baseDir, name);
  const { path } = await openVelocityGrid(existsSync(beside) ? beside : (findGrid([name], gridDirs) ?? beside));
  return { params: { grid: path }, files: [path], description: `the velocity grid ${basename(path)}` };
}

async function openVelocityGrid(path: string): Promise<VelocityGrid> {
  const grid = await openGrid(path);
  if (grid.kind === "velocity") return grid;
  throw misuse(`${basename(path)} is a ${grid.kind} grid.`, 'Give "velocity" a grid of east, north and up velocities.');
}

export interface Motion {
  /** Writes the geocentric velocity in metres a year of a geodetic point of the feature to `out`. */
  velocityAt(
    batch: Batch,
    feature: number,
    longitude: number,
    latitude: number,
    height: number,
    out: Float64Array,
  ): Problem | undefined;
}

export async function startMotion(params: MotionParams, ellipsoid: Ellipsoid): Promise<Motion> {
  if ("rotation" in params) return plateMotion(params.rotation, ellipsoid);
  if ("grid" in params) return gridMotion(await openVelocityGrid(params.grid));
  const read = numberReader(params.eastNorthUp, { what: "velocity", decimalMark: params.decimalMark });
  const fromFields = typeof params.eastNorthUp[0] === "string";
  return {
    velocityAt(batch, feature, longitude, latitude, _height, out) {
      const problem = read(batch, feature, out);
      if (problem) return problem;
      const speed = Math.sqrt(out[0] ** 2 + out[1] ** 2 + out[2] ** 2);
      if (fromFields && speed > FAST) {
        return {
          code: "bad-velocity",
          reason: `The velocity is ${speed.toFixed(1)} m a year, far more than any plate moves.`,
          remedy: "Velocity fields are in metres a year: divide millimetres by 1000.",
        };
      }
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
    velocityAt(_batch, _feature, longitude, latitude, height, out) {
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

function gridMotion(grid: VelocityGrid): Motion {
  const offGrid = {
    code: "off-grid",
    reason: `A point lies off the velocity grid ${basename(grid.path)}.`,
    remedy: `The grid spans ${grid.area.join(", ")} (west, south, east, north). Check the CRS, or use another velocity.`,
  };
  return {
    velocityAt(_batch, _feature, longitude, latitude, _height, out) {
      grid.velocityAt(longitude, latitude, out);
      if (Number.isNaN(out[0] + out[1] + out[2])) return offGrid;
      turnToGeocentric(out, longitude, latitude);
      return undefined;
    },
  };
}

/** `fromEastNorthUp` in place, since it runs for every vertex. */
function turnToGeocentric(vector: Float64Array, longitude: number, latitude: number): void {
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
