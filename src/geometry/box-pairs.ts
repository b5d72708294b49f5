// The pairs of boxes that meet, among the edges of a few rings.
import Flatbush from "flatbush";

/** Beyond this many, boxes that follow one another cannot be trusted to lie near one another. */
const FEW = 512;

/** A list of boxes that is filled and searched again for each feature, without allocating. */
export class BoxPairs {
  count = 0;
  private boxes = new Float64Array(4 * FEW);
  /** A binary tree of boxes around runs of items: node n has the children 2n and 2n + 1, and the items come last. */
  private readonly tree = new Float64Array(8 * FEW);

  /** Adds the box around the vertices `first` to `last`. */
  add(xy: Float64Array, first: number, last: number): void {
    const at = 4 * this.count++;
    if (at === this.boxes.length) this.grow();
    let minX = xy[2 * first];
    let minY = xy[2 * first + 1];
    let maxX = minX;
    let maxY = minY;
    for (let i = 2 * first + 2; i <= 2 * last; i += 2) {
      if (xy[i] < minX) minX = xy[i];
      if (xy[i] > maxX) maxX = xy[i];
      if (xy[i + 1] < minY) minY = xy[i + 1];
      if (xy[i + 1] > maxY) maxY = xy[i + 1];
    }
    const { boxes } = this;
    boxes[at] = minX;
    boxes[at + 1] = minY;
    boxes[at + 2] = maxX;
    boxes[at + 3] = maxY;
  }

  /** Calls `visit` for each pair of boxes that meet, the lesser item first, as long as it gives true. False if it did not. */
  every(visit: (a: number, b: number) => boolean): boolean {
    const { count, boxes, tree } = this;
    if (count > FEW) return this.everyIndexed(visit);
    for (let i = 0; i < 4 * count; i++) tree[4 * count + i] = boxes[i];
    for (let at = 4 * (count - 1); at > 0; at -= 4) {
      const left = 2 * at;
      tree[at] = tree[left] < tree[left + 4] ? tree[left] : tree[left + 4];
      tree[at + 1] = tree[left + 1] < tree[left + 5] ? tree[left + 1] : tree[left + 5];
      tree[at + 2] = tree[left + 2] > tree[left + 6] ? tree[left + 2] : tree[left + 6];
      tree[at + 3] = tree[left + 3] > tree[left + 7] ? tree[left + 3] : tree[left + 7];
    }
    for (let node = 1; node < count; node++) if (!this.across(2 * node, 2 * node + 1, visit)) return false;
    return true;
  }

  private grow(): void {
    const larger = new Float64Array(2 * this.boxes.length);
    larger.set(this.boxes);
    this.boxes = larger;
  }

  /** The pairs with one item below the node `a` and one below `b`. */
  private across(a: number, b: number, visit: (a: number, b: number) => boolean): boolean {
    const { tree, count } = this;
    const i = 4 * a;
    const k = 4 * b;
    if (tree[i] > tree[k + 2] || tree[k] > tree[i + 2] || tree[i + 1] > tree[k + 3] || tree[k + 1] > tree[i + 3])
      return true;
    const upper = Math.min(a, b);
    const lower = Math.max(a, b);
    if (upper >= count) return visit(upper - count, lower - count);
    return this.across(2 * upper, lower, visit) && this.across(2 * upper + 1, lower, visit);
  }

  private everyIndexed(visit: (a: number, b: number) => boolean): boolean {
    const { count, boxes } = this;
    const index = new Flatbush(count);
    for (let at = 0; at < 4 * count; at += 4) index.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
    index.finish();
    for (let a = 0, at = 0; a < count; a++, at += 4) {
      const near = index.search(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
      for (const b of near) if (a < b && !visit(a, b)) return false;
    }
    return true;
  }
}

/** Positive when vertex `c` lies left of the line from `a` to `b`. */
export function turn(xy: Float64Array, a: number, b: number, c: number): number {
  return (
    (xy[2 * b] - xy[2 * a]) * (xy[2 * c + 1] - xy[2 * a + 1]) -
    (xy[2 * b + 1] - xy[2 * a + 1]) * (xy[2 * c] - xy[2 * a])
  );
}

/** Negative when `corner` lies between `a` and `b` on their line. */
export function spread(xy: Float64Array, a: number, corner: number, b: number): number {
  const x = xy[2 * corner];
  const y = xy[2 * corner + 1];
  return (xy[2 * a] - x) * (xy[2 * b] - x) + (xy[2 * a + 1] - y) * (xy[2 * b + 1] - y);
}
