import { statOf } from "../files/paths.js";
import type { InputSpec } from "../job/model.js";

export interface Progress {
  /** Of the whole job, 0 to 1, by the size of the inputs. */
  readonly fraction: number;
  /** Features read so far. */
  readonly features: number;
  readonly inputsDone: number;
  readonly inputs: number;
}

export class ProgressMeter {
  readonly totalBytes: number;
  private readonly specs = new Map<InputSpec, { bytes: number; share: number }>();
  private doneBytes = 0;
  private features = 0;
  private inputsDone = 0;

  constructor(
    specs: readonly InputSpec[],
    private readonly listener: ((progress: Progress) => void) | undefined,
  ) {
    for (const spec of specs) this.specs.set(spec, { bytes: statOf(spec.input.path)?.size || 1, share: 0 });
    this.totalBytes = [...this.specs.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  advance(spec: InputSpec, share: number, features: number): void {
    const state = this.specs.get(spec);
    if (!state) return;
    this.doneBytes += Math.round(share * state.bytes) - Math.round(state.share * state.bytes);
    state.share = share;
    this.features += features;
    const { doneBytes, totalBytes, inputsDone, specs } = this;
    this.listener?.({ fraction: doneBytes / totalBytes, features: this.features, inputsDone, inputs: specs.size });
  }

  complete(spec: InputSpec): void {
    this.inputsDone++;
    this.advance(spec, 1, 0);
  }
}
