// The steps that read a file other than a plain shift grid or geoid, and those that act in a system's own coordinates.
import { basename, dirname } from "node:path";
import { DatumflowError, UsageError } from "../../features/errors.js";
import { affine } from "../../geodesy/datums/affine.js";
import { deformation, isInBox, type DeformationComponent } from "../../geodesy/datums/deformation.js";
import { motionByField, translationByField } from "../../geodesy/datums/fields.js";
import { GRS80 } from "../../geodesy/ellipsoid.js";
import { DEGREE, type Operation } from "../../geodesy/operation.js";
import { findGrid } from "../../grids/find.js";
import type { AnyGrid, DeformationFile } from "../../grids/grid.js";
import { openGrid } from "../../grids/open.js";
import { horizontalCrsOf } from "../identify.js";
import { parseCrsText } from "../parse.js";
import { widthOf } from "./areas.js";
import { conversionOf } from "./conversions.js";
import type { FieldStep, GridReference, InSystems, Step } from "./model.js";

export async function openGridOf<Kind extends AnyGrid["kind"]>(
  kind: Kind,
  { names, path = names[0] }: GridReference,
): Promise<Extract<AnyGrid, { kind: Kind }>> {
  const grid = await openGrid(path);
  if (grid.kind === kind) return grid as Extract<AnyGrid, { kind: Kind }>;
  throw wrongGrid(grid, kind);
}

export function wrongGrid({ kind, path }: AnyGrid, wanted: AnyGrid["kind"]): UsageError {
  return new UsageError({
    code: "wrong-grid",
    file: path,
    reason: `This is a ${kind} grid, where a ${wanted} one is needed.`,
    remedy:
      "Give a datum shift with --grid, a geoid with --geoid, height offsets with --height-grid and velocities with --velocity-grid.",
  });
}

/** Runs `shift` on the coordinates of two systems, whatever the job's own are. */
async function inSystems({ systems }: InSystems, shift: Operation): Promise<Operation> {
  const [from, to] = await Promise.all(systems.map((text) => conversionOf(horizontalCrsOf(parseCrsText(text)))));
  return {
    forward(xyzt) {
      from.inverse(xyzt);
      shift.forward(xyzt);
      to.forward(xyzt);
    },
    inverse(xyzt) {
      to.inverse(xyzt);
      shift.inverse(xyzt);
      from.forward(xyzt);
    },
  };
}

/** The grids of a deformation model that are found. */
export async function componentFiles(step: GridReference): Promise<string[]> {
  const model = await openGridOf("deformation-model", step);
  return model.components.flatMap(({ file }) => findGrid([file], [dirname(model.path)]) ?? []);
}

async function componentOf(
  model: DeformationFile,
  { file, displaces, box, time }: DeformationFile["components"][number],
): Promise<DeformationComponent> {
  const path = findGrid([file], [dirname(model.path)]);
  if (path === undefined) {
    throw new DatumflowError({
      code: "missing-grid",
      reason: `The deformation model ${basename(model.path)} needs the grid ${file}, which was not found.`,
      remedy: "Put it in the model's folder; PROJ's grids are at https://cdn.proj.org.",
    });
  }
  const grid = await openGridOf("displacement", { names: [file], path });
  const hasOtherUnit =
    displaces !== "vertical" && !!grid.unit && (grid.unit === "degree") !== (model.unit === "degree");
  if (grid.displaces === displaces && !hasOtherUnit) return { box, time, displacementAt: grid.displacementAt };
  throw new DatumflowError({
    code: "bad-grid",
    file: path,
    reason: `The grid's header does not say what ${basename(model.path)} does: ${displaces} displacements in ${model.unit}s.`,
    remedy: "Get the model and its grids from one release.",
  });
}

async function triangulation(step: Extract<Step, { kind: "triangulation" }>): Promise<Operation> {
  const grid = await openGridOf("triangulation", step);
  if (step.onlyHeight && grid.shiftsHeight) return inSystems(step, grid.ofHeights());
  if (!step.onlyHeight && grid.shiftsPosition) return inSystems(step, grid);
  throw new UsageError({
    code: "wrong-grid",
    file: grid.path,
    reason: `This triangulation shifts ${step.onlyHeight ? "positions, where one of heights" : "heights, where one of positions"} is needed.`,
    remedy: "Give one of positions with --grid, and one of heights with --height-grid, between two compound systems.",
  });
}

export async function fieldOperationOf(step: FieldStep): Promise<Operation> {
  switch (step.kind) {
    case "plane-affine":
      return inSystems(step, affine(step));
    case "projected-grid":
      return inSystems(step, await openGridOf("projected", step));
    case "triangulation":
      return triangulation(step);
    case "translation-grid": {
      const { translationAt, area } = await openGridOf("translation", step);
      const middle = new Float64Array(3);
      translationAt((area[0] + widthOf(area) / 2) * DEGREE, ((area[1] + area[3]) / 2) * DEGREE, middle);
      return translationByField(
        translationAt,
        middle.map((metres) => metres || 0),
        step.source,
        step.target,
        step.lookedUpOn,
      );
    }
    case "velocity-grid": {
      const grid = await openGridOf("velocity", step);
      return motionByField((x, y, out) => grid.velocityAt(x, y, out), GRS80, step.span, step.onlyHeight);
    }
    case "deformation-model": {
      const model = await openGridOf("deformation-model", step);
      const components = await Promise.all(model.components.map((component) => componentOf(model, component)));
      return deformation({ ...model, components }, GRS80);
    }
  }
}

const GEOGRAPHIC_GRIDS = {
  grid: "horizontal",
  "height-grid": "vertical",
  "translation-grid": "translation",
  "velocity-grid": "velocity",
} as const;

/** Whether a step's file has a value at a longitude and latitude in radians. */
export async function gridCoverage(
  step: Extract<Step, GridReference>,
): Promise<(longitude: number, latitude: number) => boolean> {
  if (step.kind === "deformation-model") {
    const { box } = await openGridOf(step.kind, step);
    return (longitude, latitude) => isInBox(box, longitude, latitude);
  }
  if (step.kind === "triangulation" || step.kind === "projected-grid") {
    const operation = await fieldOperationOf(step);
    return (longitude, latitude) => {
      const point = Float64Array.of(longitude, latitude, 0, NaN);
      operation[step.inverse ? "inverse" : "forward"](point);
      return !Number.isNaN(point[0]);
    };
  }
  const grid = await openGridOf(GEOGRAPHIC_GRIDS[step.kind], step);
  return grid.covers;
}
