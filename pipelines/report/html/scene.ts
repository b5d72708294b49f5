// All that there is to draw of a run, in one plane.
import type { Extent } from "../../../src/features/geometries.js";
import type { InputReport } from "../model.js";
import { frameOf, type Frame, type Mapping } from "./frame.js";
import type { Shift } from "./shifts.js";
import type { Shape, Preview } from "./preview.js";
import type { Mark } from "./symbols.js";
import { isFinitePoint, type Point } from "./view.js";

export interface Scene {
  readonly frame: Frame;
  readonly shapes: Shape[];
  readonly marks: Mark[];
  /** The outlines of those inputs whose features are not all drawn. */
  readonly boxes: Point[][];
  readonly shifts: Shift[];
  /** How many features the shapes stand for. */
  features: number;
}

export function cornersOf([west, south, east, north]: Extent): Point[] {
  const corners = [west, south, east, south, east, north, west, north, west, south];
  return [0, 2, 4, 6, 8].map((i) => [corners[i], corners[i + 1]]);
}

function marksOf({ rejects }: InputReport, preview: Preview, place: Mapping, isAlone: boolean): Mark[] {
  // A failed input has no list of rejects, but its sample may hold the feature at fault.
  if (!rejects || preview.isGeocentric) {
    const rejected = preview.shapes.filter(({ fate }) => fate === "rejected");
    return rejected.map(({ rings }) => ({ at: place(rings[0][0]), reason: "This feature cannot be processed." }));
  }
  return rejects.first.flatMap(({ position, file, feature, reason }) => {
    const name = isAlone ? feature?.toString() : undefined;
    return position && isFinitePoint(position)
      ? { at: place(position), name, reason: `${file}, feature ${feature}: ${reason}` }
      : [];
  });
}

/** `previews` go with `inputs`, by index. */
export async function sceneOf(
  inputs: readonly InputReport[],
  previews: readonly (Preview | null)[],
): Promise<Scene | undefined> {
  const drawable = previews.flatMap((preview) => (preview?.shapes.length ? preview : []));
  if (drawable.length === 0) return undefined;
  const scene: Scene = { frame: await frameOf(drawable), shapes: [], marks: [], boxes: [], shifts: [], features: 0 };
  inputs.forEach((input, index) => {
    const preview = previews[index];
    const place = preview && scene.frame.placing(preview);
    if (!preview || !place) return;
    scene.features += preview.features;
    scene.shapes.push(
      ...preview.shapes.map((shape) => ({ ...shape, rings: shape.rings.map((ring) => ring.map(place)) })),
    );
    scene.marks.push(...marksOf(input, preview, place, inputs.length === 1));
    scene.shifts.push(...preview.shifts);
    // A reject may lie anywhere, and would stretch the box.
    const { read, rejected } = input.earlierCounts ?? input.counts;
    const box =
      input.extent &&
      !preview.isGeocentric &&
      rejected === 0 &&
      read > preview.features &&
      cornersOf(input.extent).map(place);
    if (box && box.every(isFinitePoint)) scene.boxes.push(box);
  });
  return scene;
}
