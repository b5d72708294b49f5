// GeoJSON that is still arriving. What follows the features of a collection is known only when they have passed.
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { crsKey, crsTextOf } from "../../src/formats/geojson/crs-member.js";
import { countLineBreaks } from "../../src/formats/geojson/syntax.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { readySize, type Feed } from "../../src/io/feed.js";
import type { ChunkMeta } from "./decoder.js";
import { isCollection, memberValue, readTail, type Head } from "./outline.js";
import { notGeoJson } from "./problems.js";
import { partialAnswer } from "./server-answers.js";
import { Source } from "./source.js";
import { countRecords, nextRun } from "./splitter.js";

const SPOOL = "Give read() the option `spool: true`";

export class StreamSource extends Source {
  private passed = { bytes: 0, lineBreaks: 0 };

  constructor(readonly feed: Feed) {
    super(feed);
  }

  /** Lets go of all before `position`, of which `bytes` are the last. */
  async pass(bytes: Buffer, position: number): Promise<void> {
    const before = await this.lineBreaksBefore(position - bytes.length);
    this.passed = { bytes: position, lineBreaks: before + countLineBreaks(bytes, 0, bytes.length) };
    this.feed.forget(position);
  }

  override async lineBreaksBefore(position: number): Promise<number> {
    return this.passed.lineBreaks + (await super.lineBreaksBefore(position, this.passed.bytes));
  }
}

export interface Following {
  readonly head: Head;
  /** As `crsKey` spells it; undefined where the user has named the CRS. */
  readonly crs: string | null | undefined;
  readonly warn: Warn;
}

async function checkTail(
  source: Source,
  position: number,
  count: number,
  { head, crs, warn }: Following,
): Promise<void> {
  const after = await readTail(source, head, position);
  const members = [...head.members, ...after];
  if (!isCollection(members)) throw new DatumflowError(notGeoJson("The object with the features is no collection."));
  const stated = memberValue(after, "crs") ?? memberValue(after, "coordRefSys");
  if (stated !== undefined && crs !== undefined && crsKey(crsTextOf(stated)) !== crs) {
    throw new DatumflowError({
      code: "late-crs",
      reason: `The collection states ${crsTextOf(stated) ?? "an unknown CRS"} after its features, which were read as ${crs}.`,
      remedy: `${SPOOL}, or \`crs\`.`,
    });
  }
  const partial = await partialAnswer(members, async () => count);
  if (partial) warn("partial-answer", partial);
  const lost = after.filter(({ name }) => name !== "crs" && name !== "type").map(({ name }) => JSON.stringify(name));
  if (lost.length === 0) return;
  warn("late-members", `Members that follow the features were left out: ${lost.join(", ")}. ${SPOOL} to keep them.`);
}

export async function* streamedChunks(
  source: StreamSource,
  size: number,
  following: Following,
): AsyncGenerator<InputChunk<ChunkMeta>> {
  const { head } = following;
  for (let position = head.start, count = 0; ;) {
    const { bytes, next, isLast } = await nextRun(source, head, position, readySize(source.feed, position, size));
    if (head.form === "collection") count += countRecords(bytes);
    await source.pass(bytes, position + bytes.length);
    if (isLast && head.form !== "sequence") await checkTail(source, next, count, following);
    if (bytes.length > 0) yield { bytes: [bytes], meta: { endsFile: isLast }, progress: Number(isLast) };
    if (isLast) return;
    position = next;
  }
}
