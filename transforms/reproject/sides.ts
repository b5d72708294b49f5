// A route that differs north and south of a parallel. All of a feature's vertices take the same route,
// or its shape would be distorted.
import { Engine, type PointProblems, type Points } from "../../src/crs/operations/engine.js";
import { reversedSteps, type Split, type Step, type Transformation } from "../../src/crs/operations/model.js";
import { startSteps } from "../../src/crs/operations/steps.js";
import { firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { DEGREE, STRIDE } from "../../src/geodesy/operation.js";

export type RunBatch = (geometries: Geometries, points: Points, problems: PointProblems, ledger: Ledger) => void;

function onSide(steps: readonly Step[], side: "north" | "south"): Step[] {
  return steps.flatMap((step): Step[] => {
    if (step.kind !== "split") return [step];
    const own = step.inverse ? reversedSteps(step[side]) : step[side];
    return own.map((part) => ({ ...part, keepHeight: step.keepHeight }));
  });
}

export async function startSides(transformation: Transformation, split: Step & Split): Promise<RunBatch> {
  const { steps, heightSteps } = transformation;
  const start = (side: "north" | "south"): Promise<Engine> =>
    Engine.start({
      ...transformation,
      steps: onSide(steps, side),
      heightSteps: heightSteps && onSide(heightSteps, side),
    });
  const [north, south] = [await start("north"), await start("south")];
  const toParallelsDatum = await startSteps(steps.slice(0, steps.indexOf(split) + (split.inverse ? 1 : 0)));
  const boundary = split.latitude * DEGREE;
  const crossing = `Features cross ${split.latitude}°N, where the two routes lie 3 to 4 m apart. Each took the route of its middle latitude.`;

  return (geometries, points, problems, ledger) => {
    const located = new Float64Array((points.xy.length / 2) * STRIDE);
    north.load(points, 0, located);
    north.fromSource.forward(located);
    toParallelsDatum(located);
    for (let feature = 0; feature < geometries.count; feature++) {
      const first = firstVertex(geometries, feature);
      const end = firstVertex(geometries, feature + 1);
      let least = Infinity;
      let most = -Infinity;
      for (let vertex = first; vertex < end; vertex++) {
        least = Math.min(least, located[vertex * STRIDE + 1]);
        most = Math.max(most, located[vertex * STRIDE + 1]);
      }
      if (least < boundary && most >= boundary) ledger.warn("crosses-route-boundary", crossing);
      ((least + most) / 2 >= boundary ? north : south).run(points, problems, first, end);
    }
  };
}
