// Reads an input into the points at which distortion is evaluated: its vertices, and samples along and between them.
import type { Crs } from "../../src/crs/model.js";
import { valueOf, type Batch } from "../../src/features/batch.js";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { POINT, POLYGON } from "../../src/features/geometries.js";
import { valueNumber, valueText } from "../../src/features/values.js";
import { requireFields } from "../../src/formats/known-fields.js";
import { STRIDE } from "../../src/geodesy/operation.js";
import { openGround, type Ground } from "../../src/ground/ground.js";
import { describeHeights, groundCrs, planGroundHeights, type HeightOptions } from "../../src/ground/height-options.js";
import { warnIfMisread } from "../../transforms/ground-distance/misreading.js";
import type { Input } from "../../pipelines/input/input.js";
import type { Notes } from "../../src/features/notes.js";
import { Infill } from "./infill.js";
import type { SitePoint } from "./site-point.js";

export interface SiteOptions extends HeightOptions {
  readonly gridDir?: readonly string[];
  readonly onError?: "fail" | "skip";
  /** The fields of each feature's name, weight, and limit in ppm. */
  readonly label?: string;
  readonly weight?: string;
  readonly limit?: string;
}

export interface Site {
  /** Names the datum on which the points lie. */
  readonly crs: Crs;
  readonly heights: string;
  readonly vertices: readonly SitePoint[];
  /** Along long edges and inside polygons. */
  readonly infill: readonly SitePoint[];
  readonly rejected: number;
}

/** Bounds the memory: of more vertices, every second, fourth, ... is kept. */
const MOST_VERTICES = 200_000;

export async function readSite(input: Input, options: SiteOptions, notes: Notes): Promise<Site> {
  const { layer } = input;
  const crs = groundCrs(layer);
  const spell = (key: string) => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const context = {
    layer,
    sample: () => input.sample(),
    scan: () => input.scan(),
    baseDir: ".",
    gridDirs: options.gridDir ?? [],
    warn: notes.warn,
    spell,
  };
  const heights = await planGroundHeights(options, context);
  await requireFields(
    [options.label, options.weight, options.limit].flatMap((field) => field ?? []),
    context,
  );
  await warnIfMisread(crs, options, context);
  const ground = await openGround(crs, heights, options.areaCheck);

  let vertices: SitePoint[] = [];
  let [seen, stride, hasEdges] = [0, 1, false];
  const rejected = await forEachPart(input, ground, options, (type, rings) => {
    hasEdges ||= type !== POINT;
    for (const point of rings.flat()) {
      if (seen++ % stride === 0) vertices.push(point);
      if (vertices.length > MOST_VERTICES) [vertices, stride] = [vertices.filter((_, i) => i % 2 === 0), 2 * stride];
    }
  });
  if (vertices.length === 0) {
    const reason = "The input has no feature with coordinates and a height.";
    throw new DatumflowError({ code: "no-geometry", reason, remedy: "Give points, lines or polygons of the site." });
  }
  if (stride > 1)
    notes.warn("thinned", `Only one in ${stride} of the ${seen} vertices was used; extremes may be missed.`);
  if (rejected > 0) notes.warn("rejected", `${rejected} features could not be used and were skipped.`);

  const infill = new Infill(vertices);
  if (hasEdges) await forEachPart(input, ground, options, (type, rings) => infill.add(rings, type === POLYGON));
  return { crs, heights: describeHeights(heights), vertices, infill: infill.points, rejected };
}

/** Visits each point, line and polygon, rings without their closing vertex. Gives the number of features skipped. */
async function forEachPart(
  input: Input,
  ground: Ground,
  options: SiteOptions,
  visit: (type: number, rings: SitePoint[][]) => void,
): Promise<number> {
  const label = options.label ?? input.layer.fields.find(({ name }) => /^name$/i.test(name))?.name ?? "name";
  let rejected = 0;
  for await (const { batch, ledger, offset, locate } of input.decoded()) {
    const { count, featureParts, partTypes } = batch.geometries;
    ground.locate(batch);
    for (let feature = 0; feature < count; feature++) {
      const row = batch.rows[feature];
      const [weight, limitPpm] = [options.weight, options.limit].map((field) => amountIn(batch, feature, field, input));
      const problem =
        ledger.rejected.get(row) ??
        ground.misplaced(batch, feature) ??
        ground.lift(batch, feature) ??
        (weight === undefined || weight >= 0 ? undefined : badAmount(options.weight, "a weight of 0 or more")) ??
        (limitPpm === undefined || limitPpm > 0 ? undefined : badAmount(options.limit, "a positive limit in ppm"));
      if (problem) {
        if (options.onError !== "skip") throw new DatumflowError({ ...problem, ...locate(row) });
        rejected++;
        continue;
      }
      const name = valueText(valueOf(batch, feature, label)) || `feature ${offset.features + row + 1}`;
      for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
        visit(partTypes[part], ringsOf(batch, part, ground.vertices, { name, weight: weight ?? 1, limitPpm }));
      }
    }
  }
  return rejected;
}

function ringsOf(
  { geometries: { partRings, partTypes, ringVertices, xy } }: Batch,
  part: number,
  vertices: Float64Array,
  { name, weight, limitPpm }: Pick<SitePoint, "name" | "weight" | "limitPpm">,
): SitePoint[][] {
  const rings: SitePoint[][] = [];
  for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
    const [first, last] = [ringVertices[ring], ringVertices[ring + 1] - 1];
    const repeatsFirst = last > first && xy[2 * first] === xy[2 * last] && xy[2 * first + 1] === xy[2 * last + 1];
    const end = partTypes[part] === POLYGON && repeatsFirst ? last : last + 1;
    const points: SitePoint[] = [];
    for (let at = STRIDE * first; at < STRIDE * end; at += STRIDE) {
      const [longitude, latitude, height] = [vertices[at], vertices[at + 1], vertices[at + 2]];
      points.push({ longitude, latitude, height, geoidHeight: vertices[at + 3], name, weight, limitPpm });
    }
    if (points.length > 0) rings.push(points);
  }
  return rings;
}

/** Undefined where there is no such field or it is empty; NaN where it is not a finite number. */
function amountIn(batch: Batch, feature: number, field: string | undefined, { layer }: Input): number | undefined {
  const value = field === undefined ? undefined : valueOf(batch, feature, field);
  if (valueText(value).trim() === "") return undefined;
  const amount = valueNumber(value, layer.decimalMark);
  return Number.isFinite(amount) ? amount : NaN;
}

function badAmount(field: string | undefined, wanted: string): Problem {
  return { code: "bad-value", reason: `Field "${field}" is not ${wanted}.`, remedy: "Correct it, or leave it empty." };
}
