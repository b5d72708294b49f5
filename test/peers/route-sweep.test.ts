// Every current geographic and projected EPSG system to WGS 84, and European ones to ETRS89, at three points, beside
// PROJ's own choice with the same grids. A seeded sample, or all of them with ROUTE_SWEEP=all.
import { delimiter, join } from "node:path";
import { expect, test, vi } from "vitest";
import { OPERATIONS, type StoredStep } from "../../src/crs/operations/catalogue.js";
import { rowByCode } from "../../src/crs/registry/registry.js";
import { createTransformer, type Transformer } from "../../src/crs/transformer.js";
import { DatumflowError } from "../../src/features/errors.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { ROOT } from "../support/cli.js";
import { metresApart } from "../support/points.js";
import { python } from "../support/python.js";
import { recordedReason } from "./route-sweep-reasons.js";

interface Answer {
  readonly point: number[];
  /** Absent where PROJ fails. */
  readonly result?: number[];
  readonly name: string;
  readonly accuracy: number | null;
  readonly inArea: boolean;
}

interface Pair {
  readonly from: string;
  readonly to: string;
  readonly answers: readonly Answer[];
}

const GRIDS = join(TEST_DATA, "grids");
const IS_WHOLE = process.env.ROUTE_SWEEP === "all";
const SAMPLE = 150;
/** Metres. */
const SAME = 0.001;
const WARNINGS_OF_CHOICE = ["operation-outvoted", "operations-disagree", "outside-operation-area", "other-epoch"];

function projAnswers(): Pair[] {
  const input = JSON.stringify({ grids: [GRIDS], seed: 14, count: IS_WHOLE ? undefined : SAMPLE });
  const script = join(ROOT, "test/peers/route-sweep.py");
  // Both sides must have the same grids, so PROJ keeps only its own folder, which has none.
  const env = { ...process.env, PROJ_DATA: process.env.PROJ_DATA?.split(delimiter)[0] };
  const lines = python([script], { input, env });
  return lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as Pair);
}

const OPERATION_ROWS = new Map(OPERATIONS.all().map((row) => [row.name, row]));

/** The shifts in a route's name, with chains taken apart and without those that change nothing. */
function shiftsIn(route: string): string[] {
  return route.split(" + ").flatMap((part) => {
    const name = part.replace(/^Inverse of | \(with axis order .*/g, "");
    const row = OPERATION_ROWS.get(name);
    if (!row) return / to .*\(.*\)$/.test(name) ? [name] : [];
    return (JSON.parse(row.steps) as StoredStep[]).flatMap((step) =>
      step.kind === "part" ? shiftsIn(OPERATIONS.require(step.code).name) : [JSON.stringify(step)],
    );
  });
}

async function verdictOn({ from, to }: Pair, answer: Answer): Promise<[verdict: string, detail: string]> {
  let transformer: Transformer;
  let ours: number[];
  try {
    transformer = await createTransformer({ from, to, gridDir: GRIDS, sample: [answer.point] });
    ours = transformer.forward(answer.point);
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    if (!answer.result) return ["refused by both", ""];
    return [
      answer.inArea ? "refused here only" : "refused where PROJ leaves its area",
      `${error.code} | ${answer.name}`,
    ];
  }
  if (!answer.result) return ["refused by PROJ only", ""];
  const { operation, warnings } = transformer;
  const metres = metresApart(ours, answer.result);
  const detail = `${metres.toFixed(4)} m | ${operation.name} ${operation.accuracy} | ${answer.name} ${answer.accuracy} ${answer.inArea}`;
  if (metres <= SAME) return ["agrees to 1 mm", detail];
  const isSame = String(shiftsIn(operation.name)) === String(shiftsIn(answer.name));
  if (isSame) return ["differs under the same operation", detail];
  if (metres <= (operation.accuracy ?? 0) + (answer.accuracy ?? 0)) return ["within the stated accuracies", detail];
  if (warnings.some(({ code }) => WARNINGS_OF_CHOICE.includes(code))) return ["beyond them, with a warning", detail];
  const { name: theirs, accuracy: theirAccuracy, inArea } = answer;
  const reason = recordedReason({ ours: operation.name, theirs, theirAccuracy, inArea, metres });
  return [`beyond them, ${reason ?? "unexplained"}`, detail];
}

test("takes every system where PROJ does, or says why not", { timeout: IS_WHOLE ? 3_600_000 : 240_000 }, async () => {
  const pairs = projAnswers();
  vi.stubEnv("PROJ_DATA", "");
  expect(pairs.filter(({ from }) => !rowByCode(from))).toEqual([]);
  const byVerdict: Partial<Record<string, string[]>> = {};
  for (const pair of pairs) {
    for (const answer of pair.answers) {
      const [verdict, detail] = await verdictOn(pair, answer);
      (byVerdict[verdict] ??= []).push(`${pair.from} to ${pair.to} at ${answer.point.join()}: ${detail}`);
    }
  }
  const systemsIn = (lines: readonly string[] = []): string[] => [...new Set(lines.map((line) => line.split(" ")[0]))];
  console.log(`${systemsIn(pairs.map(({ from }) => from)).length} systems, ${pairs.length} pairs`);
  for (const [verdict, lines = []] of Object.entries(byVerdict)) {
    console.log(`${lines.length} points of ${systemsIn(lines).length} systems: ${verdict}`);
  }
  expect(byVerdict["agrees to 1 mm"]?.length).toBeGreaterThan(1.5 * pairs.length);
  expect(byVerdict["differs under the same operation"]).toBeUndefined();
  expect(byVerdict["beyond them, unexplained"]).toBeUndefined();
  expect(systemsIn(byVerdict["refused here only"]).slice(5)).toEqual([]);
});
