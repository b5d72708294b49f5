import type { Command } from "commander";

/** Only the command that was asked for is loaded. */
export const COMMANDS: Readonly<Record<string, () => Promise<{ register(program: Command): void }>>> = {
  convert: () => import("./convert.js"),
  migrate: () => import("./migrate.js"),
  run: () => import("./run.js"),
  point: () => import("./point.js"),
  explain: () => import("./explain.js"),
  info: () => import("./info.js"),
  diff: () => import("./diff.js"),
  crs: () => import("./crs.js"),
  validate: () => import("./validate.js"),
  init: () => import("./init.js"),
  worker: () => import("./worker.js"),
  distortion: () => import("./distortion.js"),
  "design-ldp": () => import("./design-ldp.js"),
  fit: () => import("./fit.js"),
};
