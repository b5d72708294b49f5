import { appendFileSync, createReadStream, rmSync } from "node:fs";
import { isWgs84Geographic } from "../../src/crs/compare.js";
import { toWkt2 } from "../../src/crs/format.js";
import { DatumflowError, describeFault } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import { descriptorOf } from "../formats.js";
import { firstBytes, formatOfPath } from "../files/format-choice.js";
import { statOf } from "../files/paths.js";
import { Scratch } from "../files/scratch.js";
import { MOST_IN_REPORT, rejectLines, type PackedRejects } from "./packed-rejects.js";
import { placeInFile, type Offset } from "../input/position.js";
import { writeWhole } from "../files/write-whole.js";
import type { Counts, InputReport } from "../report/model.js";

const GLANCE_BYTES = 1 << 16;

/** A record's `rejected` member follows its geometry and precedes its unreadable text, and either may be long. */
export function holdsRejects(path: string): boolean {
  const stats = statOf(path);
  if (!stats?.isFile()) return false;
  const ends = [0, Math.max(0, stats.size - GLANCE_BYTES)].map((from) => firstBytes(path, GLANCE_BYTES, from));
  return ends.some((bytes) => /"rejected":\s*\{\s*"file"/.test(bytes.toString("latin1")));
}

/** Lines of features as one FeatureCollection, still with a feature to a line. */
async function* asCollection(lines: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let rest = "";
  yield Buffer.from('{"type":"FeatureCollection","features":[\n');
  for await (const bytes of lines) {
    const text = rest + Buffer.from(bytes).toString("latin1");
    // The last line break gets no comma, so the last byte waits for what follows.
    rest = text.slice(-1);
    yield Buffer.from(text.slice(0, -1).replaceAll("\n", ",\n"), "latin1");
  }
  yield Buffer.from("\n]}\n");
}

/** The rejected features of one input, gathered in a temporary file until the input has succeeded. */
export class Rejects {
  readonly first: NonNullable<InputReport["rejects"]>["first"] = [];
  private readonly scratch = new Scratch();
  private path: string | undefined;

  /** Takes those of the chunk that starts at `offset`. */
  add(rejects: PackedRejects, offset: Offset, { crs, crsText }: Layer): void {
    if (rejects.count === 0) return;
    const crsName = !crs ? (crsText ?? null) : isWgs84Geographic(crs) ? undefined : (crs.id ?? crsText ?? toWkt2(crs));
    for (const lines of rejectLines(rejects, offset, crsName))
      appendFileSync((this.path ??= this.scratch.path()), lines);
    for (const { position, fault } of rejects.first.slice(0, MOST_IN_REPORT - this.first.length)) {
      this.first.push({ ...fault, ...placeInFile(offset, fault), position });
    }
  }

  /** Fails when there are more than `limit` allows. A percentage is checked only once the input is `complete`. */
  check(limit: number | string | undefined, { read, rejected }: Counts, complete: boolean): void {
    const isShare = typeof limit === "string" && limit.includes("%");
    if (limit === undefined || (isShare && !complete)) return;
    if (isShare ? 100 * rejected <= read * parseFloat(limit) : rejected <= Number(limit)) return;
    const share = isShare
      ? `${rejected} of ${read} features were rejected, more than`
      : "More features were rejected than";
    throw new DatumflowError({
      code: "too-many-rejects",
      reason: `${share} maxRejects (${limit}) allows. The first: ${describeFault({ ...this.first[0], file: undefined })}`,
      remedy: "Mend the input, or raise --max-rejects (in a config, `maxRejects`).",
    });
  }

  async *bytes(): AsyncGenerator<Uint8Array> {
    if (this.path) yield* createReadStream(this.path);
  }

  discard(): void {
    this.scratch.remove();
    this.path = undefined;
  }

  /** Writes the rejects of `inputs` to `path`. Where there are none, those of an earlier run go. */
  static async publish(path: string, inputs: readonly Rejects[]): Promise<void> {
    async function* all(): AsyncGenerator<Uint8Array> {
      for (const rejects of inputs) yield* rejects.bytes();
    }
    if (inputs.some((rejects) => rejects.path)) {
      const format = formatOfPath(path);
      const isCollection = format && descriptorOf(format).isFeatureCollection;
      return writeWhole(path, isCollection ? asCollection(all()) : all(), { overwrite: true });
    }
    if (holdsRejects(path)) rmSync(path);
  }
}
