// Reads a transformed dataset back, and compares it with what its input should give.
import { isDeepStrictEqual } from "node:util";
import type { InputConfig, StageConfig } from "../../pipelines/config/types.js";
import { descriptorOf } from "../../pipelines/formats.js";
import { withInput } from "../../pipelines/input/input.js";
import { listLayers } from "../../pipelines/input/list-layers.js";
import { outputsOf, type InputGroup } from "../../pipelines/job/model.js";
import { faultOf } from "../../src/features/errors.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import { check } from "../diff/diff.js";
import { KeptRejects } from "../diff/kept-rejects.js";
import type { Comparison } from "../diff/model.js";
import { outcomeOf } from "../diff/wording.js";
import type { Migration } from "./context.js";
import type { Verification } from "./model.js";

type Pass = readonly [layer: string | undefined, stages: readonly StageConfig[] | undefined];

/** One for the whole file, unless its layers took different routes. */
async function passesOf({ specs }: InputGroup, input: InputConfig, { routes }: Migration): Promise<Pass[]> {
  if (specs.every(({ stages }) => isDeepStrictEqual(stages, specs[0].stages))) return [[undefined, specs[0].stages]];
  const passes: Pass[] = [];
  for (const { name } of await listLayers(input)) {
    const crs = await withInput({ ...input, layer: name }, IGNORED_NOTES, async ({ layer }) => layer.crs);
    passes.push([name, routes.from(crs).stages]);
  }
  return passes;
}

export function sumOf(all: readonly Verification[]): Verification {
  return {
    equal: all.every(({ equal }) => equal),
    features: all.reduce((sum, { features }) => sum + features, 0),
    maxDistance: all.reduce((most, { maxDistance }) => Math.max(most, maxDistance), 0),
    difference: all.find(({ difference }) => difference)?.difference,
  };
}

function verificationOf(comparison: Comparison): Verification {
  const { equal, counts, distance, a, b, name, differences } = comparison;
  const first = differences.at(0)?.message;
  const difference = `Layer ${a?.layer ?? b?.layer ?? name}: ${outcomeOf(comparison)}${first ? `; first: ${first}` : ""}`;
  return { equal, features: counts.b, maxDistance: distance.max, ...(!equal && { difference }) };
}

/** `rejected` is the number of features that the run has rejected. */
export async function verify(group: InputGroup, rejected: number, migration: Migration): Promise<Verification> {
  const { options, settings } = migration;
  const input = { ...group.specs[0].input, layer: undefined, withStandIns: true };
  const [{ path, format }] = outputsOf(group);
  const keptRejects =
    rejected > 0 && descriptorOf(format).holds.keepsRejects ? new KeptRejects(migration.routes.target) : undefined;
  const common = { keptRejects, onError: options.onError, gridDir: settings.gridDirs, baseDir: settings.baseDir };
  try {
    const results: Verification[] = [];
    for (const [layer, stages] of await passesOf(group, input, migration)) {
      const output = { path, format, layer, epoch: options.toEpoch ?? options.epoch, withStandIns: true };
      const { datasets } = await check({ ...input, layer }, output, { ...common, stages, signal: options.signal });
      results.push(...datasets.map(verificationOf));
    }
    if (keptRejects && keptRejects.unmoved > rejected) {
      const difference = `${keptRejects.unmoved} features have their old coordinates, but only ${rejected} were rejected.`;
      results.push({ equal: false, features: 0, maxDistance: 0, difference });
    }
    return sumOf(results);
  } catch (error) {
    return { equal: false, features: 0, maxDistance: 0, difference: `Not compared: ${faultOf(error).reason}` };
  }
}
