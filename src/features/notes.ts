import type { Warn } from "./ledger.js";

/** Takes what the user should be told: warnings, and plain remarks. */
export interface Notes {
  readonly warn: Warn;
  readonly say: (line: string) => void;
}

/** Discards both, for reading a file that is no part of the run. */
export const IGNORED_NOTES: Notes = { warn: () => undefined, say: () => undefined };
