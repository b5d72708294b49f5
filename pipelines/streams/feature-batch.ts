import type { Batch } from "../../src/features/batch.js";
import { DatumflowError, type Fault } from "../../src/features/errors.js";
import type { Ledger, Warning } from "../../src/features/ledger.js";
import { placeInFile, rejections, type Offset } from "../input/position.js";
import type { Notes } from "../../src/features/notes.js";
import { badArgument } from "./arguments.js";
import type { Source } from "../stages/plan-stage.js";

/** Where the batches of one stream come from. */
export interface Origin extends Source {
  /** The files that are being read. */
  readonly files: readonly string[];
}

/** Some thousands of features on their way from stream to stream. `toFeatures` opens it. */
export class FeatureBatch {
  /** @internal */
  constructor(
    /** @internal */ readonly origin: Origin,
    /** @internal */ readonly batch: Batch,
    /** @internal */ readonly offset: Offset,
  ) {}

  get size(): number {
    return this.batch.rows.length;
  }
}

export function asFeatureBatch(item: unknown): FeatureBatch {
  if (item instanceof FeatureBatch) return item;
  throw badArgument(
    "This stream takes batches of features.",
    "Put read() before it for bytes, or fromFeatures() for GeoJSON features.",
  );
}

export interface StreamOptions {
  /** Gets each warning once. Without it, they are warnings of the process. */
  readonly onWarning?: (warning: Warning) => void;
  /** With it, a bad feature is left out and reported here; without it, the stream fails. */
  readonly onReject?: (fault: Fault) => void;
}

/** Passes on what a stream's planning and its ledgers have to tell. */
export class StreamLog implements Notes {
  readonly notes: string[] = [];
  private readonly told = new Set<string>();

  constructor(private readonly options: StreamOptions) {}

  readonly say = (line: string): void => void this.notes.push(line);

  readonly warn = (code: string, message: string): void => {
    if (this.told.has(message)) return;
    this.told.add(message);
    if (this.options.onWarning) this.options.onWarning({ code, message });
    else process.emitWarning(message, { type: "DatumflowWarning", code });
  };

  settle(ledger: Ledger, { records }: Batch, offset: Offset): void {
    for (const { code, message } of ledger.warnings.values()) this.warn(code, message);
    for (const rejection of rejections(ledger, records)) {
      const fault = { ...rejection, ...placeInFile(offset, rejection) };
      if (!this.options.onReject) throw new DatumflowError(fault);
      this.options.onReject(fault);
    }
  }
}
