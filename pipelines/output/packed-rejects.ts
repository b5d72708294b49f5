// The rejects of one chunk as bytes. As objects, those of the chunks under way would take hundreds of megabytes.
import type { Batch } from "../../src/features/batch.js";
import type { Fault } from "../../src/features/errors.js";
import { arcsIn } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { warnOfChords, type Chording } from "../../src/geometry/chording.js";
import { chordCount, divideArcs } from "../../src/geometry/linearize.js";
import { placeInChunk, placeInFile, type Offset } from "../input/position.js";
import { describeReject, type Reject } from "./reject-record.js";

export const MOST_IN_REPORT = 100;
const BLOCK_CHARACTERS = 1 << 14;

export interface PackedRejects {
  readonly count: number;
  /** As many as a report shows. */
  readonly first: readonly Pick<Reject, "fault" | "position">[];
  /** The distinct problems, each as members of a JSON object. */
  readonly problems: readonly string[];
  /** UTF-8, one line for each reject: feature, line, problem, whether it states a CRS, text and JSON, parted by tabs. */
  readonly blocks: readonly Uint8Array[];
}

export const NO_REJECTS: PackedRejects = { count: 0, first: [], problems: [], blocks: [] };

function membersOf(object: object): string {
  return JSON.stringify(object).slice(1, -1);
}

/** A feature may have been rejected for metres taken as degrees, and its arcs would then get chords without end. */
const MOST_CHORDS_PER_BOW = 1024;

function withRejectedChords(batch: Batch, ledger: Ledger, chording: Chording): Batch {
  const { geometries } = batch;
  if (!geometries.curves) return batch;
  const count = [...ledger.rejected.keys()].filter((row) => arcsIn(geometries, row) > 0).length;
  warnOfChords(count, chording, "Rejects are written as GeoJSON", ledger);
  const chords = divideArcs(geometries, (bow, row) =>
    ledger.rejected.has(row) ? Math.min(MOST_CHORDS_PER_BOW, chordCount(bow, chording.tolerance)) : 1,
  );
  return { ...batch, geometries: chords };
}

/** `decoded` is the chunk as decoded, with one feature per row. */
export function packRejects(decoded: Batch, ledger: Ledger, chording: Chording): PackedRejects {
  const { rejected } = ledger;
  const batch = withRejectedChords(decoded, ledger, chording);
  const first: Pick<Reject, "fault" | "position">[] = [];
  const problems = new Map<string, number>();
  const blocks: Uint8Array[] = [];
  const encoder = new TextEncoder();
  let block = "";
  let last: Fault | undefined;
  let problem = 0;
  for (const row of Uint32Array.from(rejected.keys()).sort()) {
    const fault = rejected.get(row) as Fault;
    const place = placeInChunk(batch.records, row);
    const { open, statesCrs, text, position } = describeReject(batch, row, fault);
    if (first.length < MOST_IN_REPORT) first.push({ fault: { ...fault, ...place }, position });
    if (fault !== last) {
      const { stage, code, reason, remedy } = (last = fault);
      const members = membersOf({ stage, code, reason, remedy });
      problem = problems.get(members) ?? problems.size;
      problems.set(members, problem);
    }
    const quoted = text === undefined ? "" : JSON.stringify(text);
    block += `${place.feature}\t${place.line ?? ""}\t${problem}\t${statesCrs || ""}\t${quoted}\t${open}\n`;
    if (block.length < BLOCK_CHARACTERS) continue;
    blocks.push(encoder.encode(block));
    block = "";
  }
  if (block) blocks.push(encoder.encode(block));
  return { count: rejected.size, first, problems: [...problems.keys()], blocks };
}

/** NDJSON, some lines at a time. `crsName` is undefined for WGS 84, and null for an unknown system. */
export function* rejectLines(
  { problems, blocks }: PackedRejects,
  offset: Offset,
  crsName?: string | null,
): Generator<string> {
  const crs =
    crsName === undefined ? "" : `${membersOf({ crs: crsName && { type: "name", properties: { name: crsName } } })},`;
  const decoder = new TextDecoder();
  const lineOf = (packed: string): string => {
    // Only the feature's own JSON can hold further tabs.
    const [feature, line, problem, statesCrs, text, ...open] = packed.split("\t");
    const place = placeInFile(offset, { feature: Number(feature), line: line ? Number(line) : undefined });
    const rejected = `${membersOf(place)},${problems[Number(problem)]}${text && `,"text":${text}`}`;
    return `${open.join("\t")},${statesCrs ? "" : crs}"rejected":{${rejected}}}\n`;
  };
  for (const block of blocks) yield decoder.decode(block).slice(0, -1).split("\n").map(lineOf).join("");
}
