#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { DatumflowError, UsageError } from "../src/features/errors.js";
import { VERSION } from "../src/version.js";

/** Only the command that was asked for is loaded. */
const COMMANDS: Readonly<Record<string, () => Promise<{ register(program: Command): void }>>> = {
  convert: () => import("./convert.js"),
  run: () => import("./run.js"),
  point: () => import("./point.js"),
  explain: () => import("./explain.js"),
  info: () => import("./info.js"),
  crs: () => import("./crs.js"),
  validate: () => import("./validate.js"),
  init: () => import("./init.js"),
  worker: () => import("./worker.js"),
  distortion: () => import("./distortion.js"),
  "design-ldp": () => import("./design-ldp.js"),
  fit: () => import("./fit.js"),
};

const program = new Command("datumflow")
  .description("Reproject vector data: exactly, fast, and never silently wrong.")
  .version(VERSION)
  .showHelpAfterError("(add --help for the usage)")
  .addHelpText("after", "\nExit codes: 0 done, 1 failed, 2 wrong usage or config, 3 done with rejects.")
  .exitOverride();

try {
  const asked = process.argv[2];
  const loaders = Object.hasOwn(COMMANDS, asked) ? [COMMANDS[asked]] : Object.values(COMMANDS);
  for (const load of loaders) (await load()).register(program);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof DatumflowError) {
    process.stderr.write(`error: ${error.message}\n`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else {
    throw error;
  }
}
