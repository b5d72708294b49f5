import type { Fault, Problem } from "./errors.js";

export interface Warning {
  readonly code: string;
  /** Says what happened and what to do, without a number: the log adds the count. */
  readonly message: string;
  /** How many features or values it concerns; absent when it concerns the input as a whole. */
  count?: number;
}

export interface Range {
  min: number;
  max: number;
}

function isSameProblem(a: Fault, b: Fault): boolean {
  const isSamePlace = a.file === b.file && a.feature === b.feature && a.line === b.line;
  return isSamePlace && a.code === b.code && a.reason === b.reason && a.remedy === b.remedy && a.choices === b.choices;
}

export type Warn = (code: string, message: string) => void;

/**
 * What happened to the features of one chunk. Decoders and stages only note rejected and filtered rows here; the
 * runner takes them out of the batch before the next stage, and so knows that none went missing.
 */
export class Ledger {
  readonly rejected = new Map<number, Fault>();
  readonly filtered = new Set<number>();
  readonly warnings = new Map<string, Warning>();
  readonly ranges = new Map<string, Range>();
  /** The stage at work, set by the runner. */
  stage: string | undefined;
  private lastFault: Fault | undefined;

  /** `row` is `batch.rows[feature]`. Only the first problem of a row is kept. */
  reject(row: number, problem: Problem): void {
    if (this.rejected.has(row) || this.filtered.has(row)) return;
    // Rows with the same problem share one object, since a chunk may have tens of thousands of them.
    const last = this.lastFault;
    const isSame = last && last.stage === this.stage && isSameProblem(last, problem);
    this.lastFault = isSame ? last : { ...problem, stage: this.stage };
    this.rejected.set(row, this.lastFault);
  }

  filter(row: number): void {
    if (!this.rejected.has(row)) this.filtered.add(row);
  }

  /** Counts a warning. Equal messages add up, so a message names a field but never a feature or value. */
  warn(code: string, message: string, count = 1): void {
    const known = this.warnings.get(message);
    if (known) known.count = (known.count ?? 0) + count;
    else this.warnings.set(message, { code, message, count });
  }

  /** Takes over the rejections, warnings and ranges of `other`, but not what it has filtered. */
  absorb(other: Ledger, rowOf = (row: number): number => row): void {
    for (const [row, fault] of other.rejected) if (!this.rejected.has(rowOf(row))) this.rejected.set(rowOf(row), fault);
    for (const { code, message, count } of other.warnings.values()) this.warn(code, message, count);
    for (const [name, { min, max }] of other.ranges) this.observe(name, min, max);
  }

  /** Widens a named range, which the stage's `conclude` gets for the whole input. */
  observe(name: string, min: number, max = min): void {
    const known = this.ranges.get(name);
    this.ranges.set(name, known ? { min: Math.min(known.min, min), max: Math.max(known.max, max) } : { min, max });
  }
}
