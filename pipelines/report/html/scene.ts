// All that there is to draw of a run, in one plane.
import type { Extent } from "../../../src/features/geometries.js";
import type { InputReport } from "../model.js";
import { frameOf, type Frame, type Mapping } from "./frame.js";
import type { Shift } from "./shifts.js";
import type { Shape, Sketch } from "./sketch.js";
import type { Mark } from "./symbols.js";
import { isFinitePoint, type Point } from "./view.js";

export interface Scene {
  readonly frame: Frame;
  readonly shapes: Shape[];
  readonly marks: Mark[];
  /** The outlines of the inputs of which the shapes are only a part. */
  readonly boxes: Point[][];
  readonly shifts: Shift[];
  /** How many features the shapes stand for. */
  features: number;
}

export function cornersOf([west, south, east, north]: Extent): Point[] {
  const corners = [west, south, east, south, east, north, west, north, west, south];
  return [0, 2, 4, 6, 8].map((i) => [corners[i], corners[i + 1]]);
}

function marksOf({ rejects }: InputReport, sketch: Sketch, place: Mapping, isAlone: boolean): Mark[] {
  // A failed input has no list of rejects, but its sample may hold the feature at fault.
  if (!rejects || sketch.isGeocentric) {
    const rejected = sketch.shapes.filter(({ fate }) => fate === "rejected");
    return rejected.map(({ rings }) => ({ at: place(rings[0][0]), reason: "This feature cannot be processed." }));
  }
  return rejects.first.flatMap(({ position, file, feature, reason }) => {
    const name = isAlone ? feature?.toString() : undefined;
    return position && isFinitePoint(position)
      ? { at: place(position), name, reason: `${file}, feature ${feature}: ${reason}` }
      : [];
  });
}

/** `sketches` go with `inputs`, by index. */
export async function sceneOf(
  inputs: readonly InputReport[],
  sketches: readonly (Sketch | null)[],
): Promise<Scene | undefined> {
  const drawable = sketches.flatMap((sketch) => (sketch?.shapes.length ? sketch : []));
  if (drawable.length === 0) return undefined;
  const scene: Scene = { frame: await frameOf(drawable), shapes: [], marks: [], boxes: [], shifts: [], features: 0 };
  inputs.forEach((input, index) => {
    const sketch = sketches[index];
    const place = sketch && scene.frame.placing(sketch);
    if (!sketch || !place) return;
    scene.features += sketch.features;
    scene.shapes.push(
      ...sketch.shapes.map((shape) => ({ ...shape, rings: shape.rings.map((ring) => ring.map(place)) })),
    );
    scene.marks.push(...marksOf(input, sketch, place, inputs.length === 1));
    scene.shifts.push(...sketch.shifts);
    // A reject may lie anywhere, and would stretch the box.
    const { read, rejected } = input.earlierCounts ?? input.counts;
    const box =
      input.extent &&
      !sketch.isGeocentric &&
      rejected === 0 &&
      read > sketch.features &&
      cornersOf(input.extent).map(place);
    if (box && box.every(isFinitePoint)) scene.boxes.push(box);
  });
  return scene;
}
