import { statOf } from "./files/paths.js";
import type { Item } from "./job/model.js";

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
  private readonly items = new Map<Item, { bytes: number; share: number }>();
  private doneBytes = 0;
  private features = 0;
  private inputsDone = 0;

  constructor(
    items: readonly Item[],
    private readonly listener: ((progress: Progress) => void) | undefined,
  ) {
    for (const item of items) this.items.set(item, { bytes: statOf(item.input.path)?.size || 1, share: 0 });
    this.totalBytes = [...this.items.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  advance(item: Item, share: number, features: number): void {
    const state = this.items.get(item);
    if (!state) return;
    this.doneBytes += Math.round(share * state.bytes) - Math.round(state.share * state.bytes);
    state.share = share;
    this.features += features;
    const { doneBytes, totalBytes, inputsDone, items } = this;
    this.listener?.({ fraction: doneBytes / totalBytes, features: this.features, inputsDone, inputs: items.size });
  }

  complete(item: Item): void {
    this.inputsDone++;
    this.advance(item, 1, 0);
  }
}
