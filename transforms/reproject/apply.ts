// Runs a planned transformation over batches.
import { Engine } from "../../src/crs/operations/engine.js";
import type { Transformation } from "../../src/crs/operations/model.js";
import type { Batch } from "../../src/features/batch.js";
import { firstVertex, HAS_Z } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Apply } from "../../src/features/stage.js";
import { halfCircuit, markWide } from "../../src/geometry/wide-edges.js";
import { epochsOf } from "./epochs.js";
import type { KinematicsParams } from "./kinematics.js";
import { pointProblemsFor } from "./point-problems.js";
import { wrapLongitudes } from "./longitudes.js";
import type { RunBatch } from "./sides.js";

export interface ReprojectParams {
  readonly transformation: Transformation;
  /** Absent when nothing depends on it. */
  readonly epoch?: Layer["epoch"];
  readonly kinematics?: KinematicsParams;
  /** Whether features are cut to the square of Web Mercator. */
  readonly clips?: boolean;
  /** Whether longitudes beyond 180 degrees are taken to count from 0 to 360. */
  readonly wraps?: boolean;
}

/** Geocentric coordinates have a Z even where the source had none. */
function makeRoomForZ({ geometries }: Batch, ledger: Ledger): void {
  geometries.z ??= new Float64Array(geometries.xy.length / 2).fill(NaN);
  for (let feature = 0; feature < geometries.count; feature++) {
    const isEmpty = firstVertex(geometries, feature) === firstVertex(geometries, feature + 1);
    if (isEmpty || geometries.dimensions[feature] & HAS_Z) continue;
    geometries.dimensions[feature] |= HAS_Z;
    ledger.warn("missing-z", "Features without Z were put on the ellipsoid to give them geocentric coordinates.");
  }
}

async function startRun(transformation: Transformation): Promise<RunBatch> {
  const split = transformation.steps.find((step) => step.kind === "split");
  if (split) return (await import("./sides.js")).startSides(transformation, split);
  const engine = await Engine.start(transformation);
  return (_geometries, points, problems) => engine.run(points, problems);
}

export async function startReprojection(params: ReprojectParams): Promise<Apply> {
  const { epoch = NaN, kinematics } = params;
  const [transformation, finish] = params.clips
    ? await (await import("./web-mercator.js")).splitAtDegrees(params.transformation)
    : [params.transformation];
  const { source, target } = transformation;
  const run = await startRun(transformation);
  const adjusting = kinematics && (await (await import("./kinematics.js")).startKinematics(transformation, kinematics));
  return (batch, ledger) => {
    if (target.kind === "geocentric") makeRoomForZ(batch, ledger);
    if (target.kind === "geographic" && !batch.wideRows) markWide(batch, halfCircuit(source));
    if (params.wraps) wrapLongitudes(batch, ledger);
    const epochs = typeof epoch === "number" ? epoch : epochsOf(batch, epoch.field, ledger);
    const { geometries } = batch;
    const problems = { ...pointProblemsFor(batch, ledger), adjust: adjusting?.(batch, epochs, ledger) };
    run(geometries, { xy: geometries.xy, z: geometries.z, epoch: kinematics?.toEpoch ?? epochs }, problems, ledger);
    return finish ? finish(batch, ledger) : batch;
  };
}
