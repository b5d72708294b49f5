import type { Records } from "../../src/features/batch.js";
import { DatumflowError, type Fault, type Place } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";

/** How far into its file a chunk starts. */
export interface Offset {
  readonly file: string;
  readonly features: number;
  readonly lineBreaks: number;
}

export function advance(offset: Offset, features: number, lineBreaks = 0): Offset {
  return { file: offset.file, features: offset.features + features, lineBreaks: offset.lineBreaks + lineBreaks };
}

export function placeInChunk(records: Records, row: number): Place {
  return { feature: row + 1, line: records.line?.(row) };
}

export function placeInFile(offset: Offset, { file, feature, line }: Place): Place {
  return {
    file: file ?? offset.file,
    feature: feature === undefined ? undefined : offset.features + feature,
    line: line === undefined ? undefined : offset.lineBreaks + line,
  };
}

/** The ledger's rejections in the order of the file, placed within their chunk. */
export function rejections(ledger: Ledger, records: Records): (Fault & { readonly feature: number })[] {
  return [...ledger.rejected]
    .sort(([a], [b]) => a - b)
    .map(([row, fault]) => ({ ...fault, ...placeInChunk(records, row), feature: row + 1 }));
}

export function throwFirstRejection(ledger: Ledger, records: Records, offset: Offset): void {
  if (ledger.rejected.size === 0) return;
  const [first] = rejections(ledger, records);
  throw new DatumflowError({ ...first, ...placeInFile(offset, first) });
}
