// Points whose coordinates are known on both sides, run while the stage is planned.
import type { z } from "zod";
import type { Crs } from "../../src/crs/model.js";
import { DatumflowError } from "../../src/features/errors.js";
import { Ledger } from "../../src/features/ledger.js";
import { fromFeatures } from "../../src/features/plain.js";
import type { Apply, PlanContext, Zod } from "../../src/features/stage.js";
import { meridianRadius, primeVerticalRadius } from "../../src/geodesy/ellipsoid.js";

export interface Checkpoint {
  readonly name?: string;
  readonly source: readonly number[];
  readonly target: readonly number[];
  /** In metres. */
  readonly tolerance: number;
  /** What the stage would read from a feature's fields: its epoch, its velocity. */
  readonly fields?: Readonly<Record<string, string | number>>;
}

export function checkpointsOption(zod: Zod): z.ZodType<Checkpoint[]> {
  const point = zod.array(zod.number()).min(2).max(3);
  return zod.array(
    zod.strictObject({
      name: zod.string().optional().describe("For messages."),
      source: point.describe("x, y and optionally z, as they come in."),
      target: point.describe("x, y and optionally z, as they must come out."),
      tolerance: zod.number().positive().describe("The greatest distance from the target, in metres."),
      fields: zod
        .record(zod.string(), zod.union([zod.string(), zod.number()]))
        .optional()
        .describe("The values of fields that the stage reads, such as the epoch."),
    }),
  );
}

/** In metres; Z counts if `expected` has one. */
function distance(found: readonly number[], expected: readonly number[], crs: Crs): number {
  const { unit, kind, datum, vertical, ellipsoidalHeight } = crs;
  const [dx, dy] = [0, 1].map((axis) => (found[axis] - expected[axis]) * unit.factor);
  const dz = expected.length > 2 ? (found[2] - expected[2]) * ((vertical?.unit ?? ellipsoidalHeight)?.factor ?? 1) : 0;
  if (kind !== "geographic") return Math.hypot(dx, dy, dz);
  const latitude = expected[1] * unit.factor;
  const east = 2 * Math.sin(dx / 2) * primeVerticalRadius(datum.ellipsoid, latitude) * Math.cos(latitude);
  return Math.hypot(east, dy * meridianRadius(datum.ellipsoid, latitude), dz);
}

export function runCheckpoints(
  checkpoints: readonly Checkpoint[],
  apply: Apply,
  target: Crs,
  say: PlanContext["say"],
): void {
  const misses = checkpoints.map((checkpoint, index) => {
    const label = `Check point ${checkpoint.name ?? index + 1}`;
    const geometry = { type: "Point" as const, coordinates: [...checkpoint.source] };
    const batch = fromFeatures([{ type: "Feature", properties: checkpoint.fields ?? {}, geometry }]);
    const ledger = new Ledger();
    const { xy, z } = (apply(batch, ledger) ?? batch).geometries;
    const fault = ledger.rejected.get(0);
    if (fault)
      throw new DatumflowError({
        code: "checkpoint-missed",
        reason: `${label}: ${fault.reason}`,
        remedy: fault.remedy,
      });
    const found = [xy[0], xy[1], ...(z ?? [])];
    const miss = distance(found, checkpoint.target, target);
    if (miss <= checkpoint.tolerance) return miss;
    const by = Number.isNaN(miss) ? "lacks an ordinate" : `is missed by ${miss.toFixed(4)} m`;
    throw new DatumflowError({
      code: "checkpoint-missed",
      reason: `${label} ${by}, with a tolerance of ${checkpoint.tolerance} m: it comes out at (${found.map((value) => Number(value.toPrecision(12))).join(", ")}), not (${checkpoint.target.join(", ")}).`,
      remedy: "Check the systems, the operation and the epoch, and the check point's own coordinates.",
    });
  });
  say(`Check points: ${misses.length} met, the worst by ${Math.max(...misses).toFixed(4)} m.`);
}
