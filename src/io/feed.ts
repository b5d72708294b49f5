/** Bytes that are still arriving, to be read once from start to end. */
export interface Feed {
  /** Infinity until the end has come. */
  readonly size: number;
  /** How many bytes can be read without waiting, counted from the first. */
  readonly arrived: number;
  /** Waits for `length` bytes, and gives fewer only at the end. They are the caller's. */
  read(position: number, length: number): Promise<Buffer>;
  /** Nothing before `position` will be read again. */
  forget(position: number): void;
}

/** The layout, the CRS and the operation are judged by this much of a feed, however it arrives. */
export const FEED_START_BYTES = 64 << 10;

/** How much to read at `position`: what is there, so that a slow sender's features do not wait for a full chunk. */
export function readySize(feed: Feed, position: number, most: number): number {
  return Math.min(most, Math.max(4096, feed.arrived - position));
}
