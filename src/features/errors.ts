import type { FaultCode } from "./fault-codes.js";
import { withoutPassword } from "./passwords.js";

/** A user's stage may have codes of its own. Written so, an editor still offers ours. */
type OwnCode = string & NonNullable<unknown>;

/** What went wrong, and what the user can do about it. */
export interface Problem {
  /** A stable kebab-case name for programs, such as "off-grid". */
  readonly code: FaultCode | OwnCode;
  readonly reason: string;
  readonly remedy: string;
  /** Where the remedy is to choose, such as a layer: what there is. */
  readonly choices?: readonly string[];
}

/**
 * Where it went wrong. Code that sees one chunk counts `feature` and `line` from 1 within that chunk; the runner turns
 * them into positions in the file, and adds `file` and `stage`.
 */
export interface Place {
  readonly file?: string;
  readonly feature?: number;
  readonly line?: number;
  readonly stage?: string;
}

export type Fault = Problem & Place;

export function describeFault({ file, feature, line, stage, reason, remedy }: Fault): string {
  const parts = [file, feature === undefined ? "" : `feature ${feature}`, line === undefined ? "" : `line ${line}`];
  const place = [parts.filter(Boolean).join(", "), stage && `(${stage})`].filter(Boolean).join(" ");
  return `${place ? `${place}: ` : ""}${reason}\n  ${remedy}`;
}

/** Every failure that a user can cause. The command exits with 1. */
export class DatumflowError extends Error {
  override readonly name: string = "DatumflowError";
  readonly fault: Fault;

  constructor(given: Fault, options?: ErrorOptions) {
    const file = given.file && { file: withoutPassword(given.file) };
    const fault = { ...given, ...file, reason: withoutPassword(given.reason) };
    super(describeFault(fault), options);
    this.fault = fault;
  }

  get code(): Fault["code"] {
    return this.fault.code;
  }

  /** Unlike a comparison with `code`, it does not compile with a code that is misspelt. */
  hasCode(...codes: FaultCode[]): boolean {
    return codes.some((code) => code === this.code);
  }
}

/** A flag, argument or config is wrong whatever the data holds. The command exits with 2. */
export class UsageError extends DatumflowError {
  override readonly name: string = "UsageError";
}

/** The same error with `place` laid over its own; errors that are not ours pass unchanged. */
export function placed(error: unknown, place: (fault: Fault) => Partial<Fault>): unknown {
  if (!(error instanceof DatumflowError)) return error;
  const Kind = error instanceof UsageError ? UsageError : DatumflowError;
  return new Kind({ ...error.fault, ...place(error.fault) }, { cause: error.cause });
}

/** The fault of any error, ours or not. */
export function faultOf(error: unknown): Fault {
  if (error instanceof DatumflowError) return error.fault;
  const reason = `An unexpected error occurred: ${error instanceof Error ? error.message : String(error)}`;
  const remedy = "This is a fault of datumflow. Please report it, with the stack trace that DATUMFLOW_DEBUG=1 shows.";
  return { code: "internal", reason, remedy };
}
