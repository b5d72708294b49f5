// The stretch of a chunk's text that the kernel holds.
import type { Kernel } from "./kernel.js";
import { TEXT, TEXT_BYTES, TEXT_SLACK } from "./layout.js";

const LINE_FEED = 0x0a;

/** Counts the stretches that have been put into the kernel, of which it holds the last. */
let stretchCount = 0;

/**
 * Gives the kernel `bytes`, which must not change meanwhile. Of long ones it holds a stretch at a time. A line feed
 * and zeros follow, at which all its loops stop, so a record that the stretch cuts is left to the general path.
 */
export class KernelText {
  /** What to add to a position in `bytes` to get its address, and the address at which the stretch ends. */
  toAddress = 0;
  end = 0;
  private stretch = -1;

  constructor(
    readonly kernel: Kernel,
    readonly bytes: Uint8Array,
  ) {}

  /** Makes sure that the stretch holds `position`, and gives its address. */
  hold(position: number): number {
    const address = position + this.toAddress;
    if (this.stretch === stretchCount && address >= TEXT && address < this.end) return address;
    const stretch = this.bytes.subarray(position, position + TEXT_BYTES);
    const memory = this.kernel.bytes;
    this.toAddress = TEXT - position;
    this.end = TEXT + stretch.length;
    memory.set(stretch, TEXT);
    memory.fill(0, this.end, this.end + TEXT_SLACK);
    memory[this.end] = LINE_FEED;
    this.stretch = ++stretchCount;
    return TEXT;
  }
}
