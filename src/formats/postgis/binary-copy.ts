// PostgreSQL manual, COPY, "Binary Format": a header, rows, and a trailer. A row is its count of values in two bytes, and
// for each its size in four (-1 for null) and its bytes. All numbers are big-endian.

/** The signature, flags, and the size of an extension. */
export const COPY_HEADER = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
export const COPY_TRAILER = Buffer.from([0xff, 0xff]);
export const NULL_SIZE = -1;

/** The end of the row at `start`; -1 if `bytes` end first, or the trailer stands there. */
export function copyRowEnd(view: DataView, start: number, length: number): number {
  if (start + 2 > length || view.getInt16(start) < 0) return -1;
  let at = start + 2;
  for (let left = view.getInt16(start); left > 0; left--) {
    if (at + 4 > length) return -1;
    at += 4 + Math.max(0, view.getInt32(at));
  }
  return at > length ? -1 : at;
}
