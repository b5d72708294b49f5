/* eslint-disable @typescript-eslint/explicit-module-boundary-types -- The options' types are inferred from the imports. */
import type { AnyStage } from "../src/features/stage.js";

const LOADERS = {
  reproject: () => import("./reproject.js"),
  "datum-shift": () => import("./datum-shift.js"),
  project: () => import("./project.js"),
  height: () => import("./height.js"),
  affine: () => import("./affine.js"),
  "ldp-rescale": () => import("./ldp-rescale.js"),
  "ground-distance": () => import("./ground-distance.js"),
  "grid-reference": () => import("./grid-reference.js"),
  filter: () => import("./filter.js"),
  compute: () => import("./compute.js"),
  join: () => import("./join.js"),
  select: () => import("./select.js"),
  clip: () => import("./clip.js"),
  simplify: () => import("./simplify.js"),
  densify: () => import("./densify.js"),
  validate: () => import("./validate.js"),
  module: () => import("./module.js"),
};

export const STAGES: Readonly<Record<string, () => Promise<{ stage: AnyStage }>>> = LOADERS;

export type StageName = keyof typeof LOADERS;

/** As the stage's schema gives them to its `plan`. */
export type StageOptions<Name extends StageName> = Parameters<
  Awaited<ReturnType<(typeof LOADERS)[Name]>>["stage"]["plan"]
>[0];
