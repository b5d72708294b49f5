// What the page shows of one input beyond the JSON report: a little plain data, taken while it is planned.
import { toGeodetic } from "../../../src/crs/conversion.js";
import type { Crs } from "../../../src/crs/model.js";
import { geographicCrsOf } from "../../../src/crs/registry/registry.js";
import { keepFeatures, propertiesOf, type Batch } from "../../../src/features/batch.js";
import { firstVertex, type Geometries } from "../../../src/features/geometries.js";
import { Ledger } from "../../../src/features/ledger.js";
import { valueText } from "../../../src/features/values.js";
import { DEGREE, STRIDE } from "../../../src/geodesy/operation.js";
import { statOf } from "../../files/paths.js";
import { spread } from "../../../src/spread.js";
import type { Input } from "../../input/input.js";
import type { PlannedInput } from "../../input/planned-input.js";
import { applyStage, survivors } from "../../stages/apply-stage.js";
import { geodeticPoints, shiftsOf, type Shift } from "./shifts.js";
import { shortened } from "./text.js";
import type { Point } from "./view.js";
import { divideArcs } from "../../../src/geometry/linearize.js";
import { isUserStage } from "../../../src/features/stage.js";

export interface Shape {
  /** POINT, LINE_STRING or POLYGON. */
  readonly type: number;
  readonly rings: readonly (readonly Point[])[];
  readonly fate: "kept" | "filtered" | "rejected";
}

/** A feature as it is written, with its first vertex before and after. */
export interface Example {
  readonly attributes: readonly (readonly [name: string, text: string])[];
  readonly from?: readonly number[];
  readonly to?: readonly number[];
}

export interface Preview {
  /** Of the shapes: the input's own, unless that is geocentric. */
  readonly crs?: Crs;
  readonly isGeocentric: boolean;
  /** How many features the shapes stand for. */
  readonly features: number;
  readonly shapes: readonly Shape[];
  readonly shifts: readonly Shift[];
  readonly examples: readonly Example[];
}

/** For the whole job, shared evenly by its inputs. */
const MOST_FEATURES = 3000;
const MOST_VERTICES = 30_000;
const MOST_BYTES = 4 << 20;
const MOST_SHIFTS = 1500;
export const MOST_EXAMPLES = 5;
const MOST_ATTRIBUTES = 6;
/** A ring keeps at least this many vertices, so that a plot of land keeps its corners. */
const FEWEST_VERTICES = 6;

/** With more inputs than features to draw, some get no preview. The name decides, so that every machine agrees. */
function isDrawn(label: string, inputs: number): boolean {
  const hash = [...label].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 1_000_003, 0);
  return hash % Math.ceil(inputs / MOST_FEATURES) === 0;
}

function pointAt({ xy }: Geometries, vertex: number): Point {
  return [xy[2 * vertex], xy[2 * vertex + 1]];
}

function firstPoint(geometries: Geometries, feature: number): number[] | undefined {
  const vertex = firstVertex(geometries, feature);
  if (vertex === firstVertex(geometries, feature + 1)) return undefined;
  const z = geometries.z?.[vertex] ?? NaN;
  return [...pointAt(geometries, vertex), ...(Number.isNaN(z) ? [] : [z])];
}

/** The feature with about every `stride`-th vertex; where that is not enough, without its smallest rings. */
function shapesOf(geometries: Geometries, feature: number, stride: number, fate: Shape["fate"]): Shape[] {
  const { featureParts, partRings, partTypes, ringVertices } = geometries;
  const rings: { type: number; start: number; count: number }[] = [];
  for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
    for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
      const [start, end] = [ringVertices[ring], ringVertices[ring + 1]];
      if (end > start) rings.push({ type: partTypes[part], start, count: end - start });
    }
  }
  let allowance = (firstVertex(geometries, feature + 1) - firstVertex(geometries, feature)) / stride;
  const byType = new Map<number, Point[][]>(rings.map(({ type }) => [type, []]));
  for (const { type, start, count } of rings.sort((a, b) => b.count - a.count)) {
    if (allowance <= 0) break;
    const length = Math.min(count, Math.max(FEWEST_VERTICES, Math.floor(count / stride)));
    const step = (count - 1) / Math.max(1, length - 1);
    byType.get(type)?.push(Array.from({ length }, (_, i) => pointAt(geometries, start + Math.round(i * step))));
    allowance -= length;
  }
  return [...byType].flatMap(([type, kept]) => (kept.length ? { type, rings: kept, fate } : []));
}

/** A small input whole, since the planning sample would leave gaps in its picture. */
async function batchesOf(input: Input, mostBytes: number): Promise<Batch[]> {
  let bytes = input.files.reduce((sum, file) => sum + (statOf(file)?.size ?? 0), 0);
  if (bytes > mostBytes) return input.sample();
  const batches: Batch[] = [];
  for await (const { batch, ledger } of input.decoded({ lasting: true, asFeatures: true })) {
    // A compressed file may hold far more than its size tells.
    bytes += batch.geometries.xy.byteLength + batch.rows.byteLength;
    if (bytes > 2 * mostBytes) return input.sample();
    batches.push(survivors(batch, ledger));
  }
  return batches;
}

/** At most `most` features, evenly spread over the batches. */
function thinned(batches: readonly Batch[], most: number): Batch[] {
  const stride = Math.ceil(batches.reduce((sum, { rows }) => sum + rows.length, 0) / most);
  let seen = 0;
  return batches.map((batch) => keepFeatures(batch, () => seen++ % stride === 0)).filter(({ rows }) => rows.length);
}

/** On the map, an arc needs only look round, whatever its size. */
function drawable(batch: Batch): Batch {
  const geometries = divideArcs(batch.geometries, ({ sweep }) => Math.ceil(Math.abs(sweep) / (10 * DEGREE)));
  return { ...batch, geometries };
}

/** What the stages make of a copy of `batch`. */
async function rehearse(batch: Batch, stages: PlannedInput["stages"]): Promise<[Batch, Ledger]> {
  const ledger = new Ledger();
  let result = keepFeatures(batch, () => true);
  for (const { stage, start } of stages) result = await applyStage(stage.name, await start(), result, ledger);
  return [result, ledger];
}

function exampleOf(before: Batch, after: Batch, feature: number, { changed }: PlannedInput["layer"]): Example {
  const attributes = [...propertiesOf(after, feature)].slice(0, MOST_ATTRIBUTES);
  return {
    attributes: attributes.map(([name, value]) => [shortened(name, 40), shortened(valueText(value), 80)]),
    from: firstPoint(before.geometries, before.rows.indexOf(after.rows[feature])),
    // Once vertices have been added or dropped, the first may be another point.
    to: (changed.xy || changed.z) && !changed.shape ? firstPoint(after.geometries, feature) : undefined,
  };
}

/** Geocentric X and Y make no map, so they become longitude and latitude. */
async function toDegrees({ geometries }: Batch, crs: Crs): Promise<void> {
  const points = geodeticPoints(geometries, await toGeodetic(crs));
  for (let i = 0; i < geometries.xy.length; i++) geometries.xy[i] = points[(i >> 1) * STRIDE + (i & 1)] / DEGREE;
}

/** `inputs` is the number of inputs that share the map. */
export async function previewOf(planned: PlannedInput, inputs: number): Promise<Preview | null> {
  // A user's function may count its calls, and a report must not change the output.
  const mayRehearse = !planned.stages.some(({ stage }) => isUserStage(stage));
  if (!isDrawn(planned.input.label, inputs)) return null;
  const share = (most: number): number => Math.max(1, Math.floor(most / inputs));
  const { crs } = planned.input.layer;
  const isGeocentric = crs?.kind === "geocentric";
  const batches = thinned(await batchesOf(planned.input, share(MOST_BYTES)), share(MOST_FEATURES)).map(drawable);
  const vertices = batches.reduce((sum, { geometries }) => sum + geometries.xy.length / 2, 0);
  const stride = Math.max(1, vertices / share(MOST_VERTICES));
  const [shapes, shifts, examples]: [Shape[], Shift[], Example[]] = [[], [], []];
  for (const batch of batches) {
    const [after, ledger] = await rehearse(batch, mayRehearse ? planned.stages : []);
    const chosen = mayRehearse ? spread([...after.rows.keys()], share(MOST_EXAMPLES)) : [];
    examples.push(...chosen.map((feature) => exampleOf(batch, after, feature, planned.layer)));
    const kept = new Set(after.rows);
    const probed = keepFeatures(batch, (feature) => kept.has(batch.rows[feature]));
    shifts.push(...(await shiftsOf(probed, planned, Math.ceil(vertices / share(MOST_SHIFTS)))));
    if (isGeocentric) await toDegrees(batch, crs);
    batch.rows.forEach((row, feature) => {
      const fate = kept.has(row) ? "kept" : ledger.rejected.has(row) ? "rejected" : "filtered";
      shapes.push(...shapesOf(batch.geometries, feature, stride, fate));
    });
  }
  return {
    crs: isGeocentric ? geographicCrsOf(crs) : crs,
    isGeocentric,
    features: batches.reduce((sum, { rows }) => sum + rows.length, 0),
    shapes,
    shifts: spread(shifts, share(MOST_SHIFTS)),
    examples: spread(examples, share(MOST_EXAMPLES)),
  };
}
