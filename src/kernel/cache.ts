// The kernel's caches of patches and grid nodes, which all mappings of a thread share.
import type { Kernel } from "./kernel.js";
import * as layout from "./layout.js";
import { sharedShelf } from "./shelf.js";

export interface Cache {
  readonly start: number;
  readonly slots: number;
  readonly bytes: number;
}

export const SQUARE_CACHE: Cache = { start: layout.SQUARES, slots: layout.SQUARE_SLOTS, bytes: layout.SQUARE_BYTES };
export const LOCATOR_CACHE: Cache = {
  start: layout.LOCATORS,
  slots: layout.LOCATOR_SLOTS,
  bytes: layout.LOCATOR_BYTES,
};
export const CELL_CACHE: Cache = { start: layout.CELLS, slots: layout.CELL_SLOTS, bytes: layout.CELL_BYTES };
export const WINDOW_CACHE: Cache = { start: layout.WINDOWS, slots: layout.WINDOW_SLOTS, bytes: layout.WINDOW_BYTES };

/**
 * An owner's records start at the slot of its number. Steps of 0.382 of 4096 slots, the golden section, keep the much
 * used middle records of all owners apart; being odd, they give 2^32 numbers before one comes again.
 */
const OWNER_STEP = 1565;
let lastOwner = 0;

export function newOwner(): number {
  return (lastOwner = (lastOwner + OWNER_STEP) | 0);
}

/** Gives a slot to a record, which evicts the one that was there. The caller writes it at the address returned. */
export function claimSlot({ integers }: Kernel, { start, slots, bytes }: Cache, owner: number, index: number): number {
  const slot = start + bytes * ((owner + index) & (slots - 1));
  integers[slot / 4] = owner;
  integers[slot / 4 + 1] = index;
  return slot + layout.SLOT_HEADER;
}

const NO_PATCH = new Float64Array(0);

/** One owner's patches: each is made when the kernel first misses it, and kept for when it has been evicted. */
export class Patches {
  readonly owner = newOwner();
  private readonly made = new Map<number, Float64Array>();

  /**
   * `make` gives null where no polynomial fits. The kernel gets NaN for that, and so leaves those points unanswered.
   * With a `group` on the shelf, the threads share them.
   */
  constructor(
    private readonly kernel: Kernel,
    private readonly cache: Cache,
    private readonly make: (index: number) => Float64Array | null,
    private readonly group?: number,
  ) {}

  /** Installs the patch at which the kernel has just stopped. */
  installMissing(): void {
    const { kernel, cache, group } = this;
    const index = kernel.results[0];
    let patch = this.made.get(index);
    if (!patch) {
      const make = (): Float64Array => this.make(index) ?? NO_PATCH;
      patch = (group === undefined ? undefined : sharedShelf()?.take(group, index, make)) ?? make();
      this.made.set(index, patch);
    }
    const first = claimSlot(kernel, cache, this.owner, index) / 8;
    if (patch.length > 0) kernel.doubles.set(patch, first);
    else kernel.doubles.fill(NaN, first, first + (cache.bytes - layout.SLOT_HEADER) / 8);
  }
}
