// The flags that choose an operation, for convert, point and explain.
import { InvalidArgumentError, type Command } from "commander";
import { UsageError } from "../src/features/errors.js";
import type { VelocityOption } from "../transforms/reproject/motion.js";
import type { ReprojectOptions } from "../transforms/reproject.js";
import { numberFlag, pickFlags, repeatedFlag } from "./flags.js";

export interface OperationFlags {
  readonly gridDir?: string[];
  readonly areaCheck?: boolean;
  readonly plate?: string;
  readonly velocityGrid?: string;
  readonly velocity?: VelocityOption;
}

function accuracyFlag(text: string): number {
  const metres = numberFlag(text);
  if (metres < 0) throw new InvalidArgumentError("Give metres, 0 or more.");
  return metres;
}

function velocityFlag(text: string): VelocityOption {
  const parts = text.split(",").map((part) => part.trim());
  if (parts.length === 1) return /[./\\]/.test(text) ? { grid: text } : { plate: text };
  if (parts.length > 3) throw new InvalidArgumentError("Give east,north or east,north,up.");
  if (parts.every((part) => Number.isNaN(Number(part))))
    return { fields: { east: parts[0], north: parts[1], up: parts.at(2) } };
  const [east, north, up = 0] = parts.map(numberFlag);
  return { east, north, up };
}

export interface SystemFlags extends OperationFlags {
  readonly from: string;
  readonly to: string;
  readonly epoch?: string;
}

/** For the commands that read no file. */
export function addSystemFlags(command: Command): Command {
  return command
    .requiredOption("--from <crs>", "the source CRS: a code, WKT, PROJ string or .prj file")
    .requiredOption("--to <crs>", 'the target CRS, in the same forms, or "utm"')
    .option("--epoch <time>", "the coordinates' epoch: a decimal year or an ISO date");
}

export function addChoiceFlags(command: Command): Command {
  return command
    .optionsGroup("Choosing the operation:")
    .option("--operation <code>", "use this operation, such as EPSG:1776 or offshore-norway")
    .option("--grid <file>", "use this grid for the datum shift")
    .option("--grid-inverse", "the grid runs from the target datum to the source datum")
    .option("--grid-dir <dir>", "look for grids here first (repeatable)", repeatedFlag)
    .option("--geoid <file>", "use this geoid grid for heights")
    .option("--accuracy <metres>", "fail unless the operation is stated to be this accurate", accuracyFlag)
    .option("--allow-ballpark", "where no operation is known, go on without a datum shift")
    .option("--no-area-check", "accept points far outside the systems' areas of use");
}

/** The choice of an operation, and motion in time. */
export function addOperationFlags(command: Command): Command {
  return addChoiceFlags(command)
    .option("--to-epoch <time>", "move the points to this epoch, with one of the next three")
    .option("--plate <name>", "the velocity of a tectonic plate, such as Eurasia")
    .option("--velocity-grid <file>", "velocities from a grid")
    .option("--velocity <east,north,up>", "metres a year, as numbers or as the names of fields", velocityFlag)
    .optionsGroup("Options:");
}

/** The options of the reproject stage that were given, without `to`. `--grid-dir` is the job's: `flags.gridDir`. */
export function reprojectOptionsFromFlags(flags: OperationFlags): Omit<ReprojectOptions, "to"> {
  const { plate, velocityGrid: grid, areaCheck } = flags;
  const velocities = [
    flags.velocity ?? [],
    plate === undefined ? [] : { plate },
    grid === undefined ? [] : { grid },
  ].flat();
  if (velocities.length > 1) {
    const reason = "--plate, --velocity-grid and --velocity each give the velocity.";
    throw new UsageError({ code: "conflicting-options", reason, remedy: "Give only one of them." });
  }
  return {
    ...pickFlags(flags, ["operation", "grid", "gridInverse", "geoid", "accuracy", "allowBallpark", "toEpoch"]),
    ...(areaCheck === false && { areaCheck }),
    ...(velocities.length > 0 && { velocity: velocities[0] }),
  };
}
