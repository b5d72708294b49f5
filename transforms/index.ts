import type { AnyStage } from "../src/features/stage.js";

export const STAGES: Readonly<Record<string, () => Promise<{ stage: AnyStage }>>> = {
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
