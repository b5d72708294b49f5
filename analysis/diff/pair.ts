// Pairs the features of two datasets: side by side while their keys agree, and the others through partitions.
import { setImmediate } from "node:timers/promises";
import { throwIfAborted } from "../../pipelines/abort.js";
import { statOf } from "../../pipelines/files/paths.js";
import { Scratch } from "../../pipelines/files/scratch.js";
import type { KeyOf, Pairing } from "./keys.js";
import { Partitions, type Keyed } from "./partitions.js";
import type { Placed, Side } from "./side.js";

export interface PairVisitor {
  both(a: Placed, i: number, b: Placed, j: number, key?: string): void;
  only(kind: "onlyInA" | "onlyInB", placed: Placed, feature: number, key?: string): void;
  /** Hears of each key that several features of one side share. */
  repeated(): void;
  /** Among features with one key: whether these two have the same geometry. */
  coincide(a: Placed, i: number, b: Placed, j: number): boolean;
  /** In units of x: the most by which the vertices of two that coincide can differ at this feature. */
  reach(placed: Placed, feature: number): number;
}

/** Of the files; in memory a partition takes up to some twenty times as much. */
const PARTITION_BYTES = 2 << 20;
const FEWEST_PARTITIONS = 64;
const MOST_PARTITIONS = 1024;
/** How many features ahead a counterpart is sought. After as many misses in a row, the sides count as differently ordered. */
const LOOK_AHEAD = 200;
/** Each gap costs a piece in the partitions. */
const MOST_GAPS = 20_000;

class Cursor {
  placed: Placed | undefined;
  feature = 0;

  constructor(private readonly batches: AsyncGenerator<Placed, void>) {}

  /** The batch that has the next feature; undefined at the end. */
  async current(): Promise<Placed | undefined> {
    if (this.placed && this.feature < this.placed.batch.rows.length) return this.placed;
    const next = await this.batches.next();
    this.feature = 0;
    return (this.placed = next.done ? undefined : next.value);
  }

  async drain(take: (placed: Placed, first: number) => void): Promise<void> {
    for (let placed; (placed = await this.current()); this.feature = Infinity) take(placed, this.feature);
  }

  async close(): Promise<void> {
    await this.batches.return();
  }
}

/** False if it stopped at two keys that differ, true if a side has ended. */
async function pairInStep(a: Cursor, b: Cursor, { keys, by }: Pairing, visitor: PairVisitor): Promise<boolean> {
  for (let one, other; (one = await a.current()) && (other = await b.current());) {
    const count = Math.min(one.batch.rows.length - a.feature, other.batch.rows.length - b.feature);
    for (let done = 0; done < count; done++) {
      const key = keys?.[0](one.batch, a.feature);
      if (keys && key !== keys[1](other.batch, b.feature)) return false;
      if (by === "attributes" && !visitor.coincide(one, a.feature, other, b.feature)) return false;
      visitor.both(one, a.feature++, other, b.feature++, key);
    }
  }
  return true;
}

interface Member {
  readonly placed: Keyed;
  readonly feature: number;
}

function leastX({ placed, feature }: Member): number {
  const { xy, ringVertices, partRings, featureParts } = placed.batch.geometries;
  const [start, end] = [feature, feature + 1].map((one) => ringVertices[partRings[featureParts[one]]]);
  let least = Number.MAX_VALUE;
  for (let vertex = start; vertex < end; vertex++) least = Math.min(least, xy[2 * vertex]);
  return least;
}

/** Pairs those of one key that coincide, by a sweep from west to east, and gives the rest in their order. */
function pairByPlace(ofA: Member[], ofB: Member[], key: string, visitor: PairVisitor): [Member[], Member[]] {
  const [westA, westB] = [ofA, ofB].map((members) =>
    members.map((member) => ({ member, x: leastX(member) })).sort((one, other) => one.x - other.x),
  );
  const paired = new Set<Member>();
  let start = 0;
  for (const { member: a, x } of westA) {
    const reach = visitor.reach(a.placed, a.feature);
    while (start < westB.length && (westB[start].x < x - reach || paired.has(westB[start].member))) start++;
    for (let at = start; at < westB.length && westB[at].x <= x + reach; at++) {
      const b = westB[at].member;
      if (paired.has(b) || !visitor.coincide(a.placed, a.feature, b.placed, b.feature)) continue;
      visitor.both(a.placed, a.feature, b.placed, b.feature, key);
      paired.add(a).add(b);
      break;
    }
  }
  return [ofA.filter((member) => !paired.has(member)), ofB.filter((member) => !paired.has(member))];
}

/** The usual case, which needs no object for each feature. False, before any visit, if a key is repeated. */
function pairUnique([ofA, ofB]: readonly (readonly Keyed[])[], visitor: PairVisitor): boolean {
  const count = (pieces: readonly Keyed[]): number => pieces.reduce((sum, { keys }) => sum + keys.length, 0);
  const countA = count(ofA);
  // Those of A by their position, and after them those that only B has.
  const numbers = new Map<string, number>();
  for (const { keys } of ofA) for (const key of keys) numbers.set(key, numbers.size);
  if (numbers.size < countA) return false;
  const [partnerPieces, partners] = [new Int32Array(countA).fill(-1), new Int32Array(countA)];
  const onlyInB: Member[] = [];
  for (const [piece, placed] of ofB.entries()) {
    for (let feature = 0; feature < placed.keys.length; feature++) {
      const number = numbers.get(placed.keys[feature]);
      if (number === undefined) {
        numbers.set(placed.keys[feature], numbers.size);
        onlyInB.push({ placed, feature });
      } else if (number >= countA || partnerPieces[number] >= 0) return false;
      else {
        partnerPieces[number] = piece;
        partners[number] = feature;
      }
    }
  }
  let number = 0;
  for (const placed of ofA) {
    for (let feature = 0; feature < placed.keys.length; feature++, number++) {
      const key = placed.keys[feature];
      if (partnerPieces[number] < 0) visitor.only("onlyInA", placed, feature, key);
      else visitor.both(placed, feature, ofB[partnerPieces[number]], partners[number], key);
    }
  }
  for (const { placed, feature } of onlyInB) visitor.only("onlyInB", placed, feature, placed.keys[feature]);
  return true;
}

function pairPartition(sides: readonly (readonly Keyed[])[], visitor: PairVisitor): void {
  if (pairUnique(sides, visitor)) return;
  const groups = new Map<string, [Member[], Member[]]>();
  sides.forEach((pieces, side) => {
    for (const placed of pieces) {
      placed.keys.forEach((key, feature) => {
        const group = groups.get(key) ?? [[], []];
        group[side].push({ placed, feature });
        groups.set(key, group);
      });
    }
  });
  for (const [key, group] of groups) {
    const isRepeated = group[0].length > 1 || group[1].length > 1;
    if (isRepeated) visitor.repeated();
    const [ofA, ofB] = isRepeated ? pairByPlace(group[0], group[1], key, visitor) : group;
    ofA.forEach(({ placed, feature }, i) => {
      if (i < ofB.length) visitor.both(placed, feature, ofB[i].placed, ofB[i].feature, key);
      else visitor.only("onlyInA", placed, feature, key);
    });
    for (const { placed, feature } of ofB.slice(ofA.length)) visitor.only("onlyInB", placed, feature, key);
  }
}

function partitionCount(sides: readonly Side[]): number {
  const sizes = sides.map(({ input }) => input.files.reduce((sum, file) => sum + (statOf(file)?.size ?? 0), 0));
  // A table on a server has no size that we know.
  if (sizes.includes(0)) return MOST_PARTITIONS / 4;
  return Math.min(MOST_PARTITIONS, Math.max(FEWEST_PARTITIONS, Math.ceil(Math.max(...sizes) / PARTITION_BYTES)));
}

/** How many features from the cursor on come before the one with `key`; undefined if it is not near. */
function countBefore({ placed, feature }: Cursor, keyOf: KeyOf, key: string): number | undefined {
  for (let ahead = 1; placed && ahead < LOOK_AHEAD && feature + ahead < placed.batch.rows.length; ahead++) {
    if (keyOf(placed.batch, feature + ahead) === key) return ahead;
  }
  return undefined;
}

/** Where a few features were added or dropped, sets only those aside, and goes on side by side. */
async function pairAroundGaps(
  cursors: readonly Cursor[],
  pairing: Pairing,
  keys: readonly KeyOf[],
  stores: readonly Partitions[],
  visitor: PairVisitor,
): Promise<void> {
  for (let gaps = 0, misses = 0; gaps < MOST_GAPS && misses < LOOK_AHEAD; gaps++) {
    const heads = cursors.map(({ placed, feature }, side) => (placed ? keys[side](placed.batch, feature) : ""));
    const counts = cursors.map((cursor, side) => countBefore(cursor, keys[side], heads[1 - side]) ?? Infinity);
    const fewest = Math.min(...counts);
    misses = fewest === Infinity ? misses + 1 : 0;
    for (const [side, cursor] of cursors.entries()) {
      const count = fewest === Infinity ? 1 : side === counts.indexOf(fewest) ? fewest : 0;
      if (cursor.placed) stores[side].add(cursor.placed, cursor.feature, (cursor.feature += count), keys[side]);
    }
    if (await pairInStep(cursors[0], cursors[1], pairing, visitor)) return;
  }
}

async function pairThroughPartitions(
  cursors: readonly Cursor[],
  pairing: Pairing,
  keys: readonly KeyOf[],
  count: number,
  visitor: PairVisitor,
  signal: AbortSignal | undefined,
): Promise<void> {
  const scratch = new Scratch();
  const stores = cursors.map(() => new Partitions(count, scratch));
  try {
    if (pairing.by !== "attributes") await pairAroundGaps(cursors, pairing, keys, stores, visitor);
    for (const [side, cursor] of cursors.entries()) {
      await cursor.drain((placed, first) => stores[side].add(placed, first, placed.batch.rows.length, keys[side]));
      stores[side].finish();
    }
    for (let partition = 0; partition < count; partition++) {
      pairPartition(
        stores.map((store) => store.read(partition)),
        visitor,
      );
      // Lets a signal through.
      await setImmediate();
      throwIfAborted(signal);
    }
  } finally {
    for (const store of stores) store.close();
    scratch.remove();
  }
}

export async function pairFeatures(
  sides: readonly [Side, Side],
  pairing: Pairing,
  visitor: PairVisitor,
  signal?: AbortSignal,
): Promise<void> {
  const cursors = sides.map((side) => new Cursor(side.batches()));
  const { keys } = pairing;
  try {
    if (!(await pairInStep(cursors[0], cursors[1], pairing, visitor)) && keys) {
      return await pairThroughPartitions(cursors, pairing, keys, partitionCount(sides), visitor, signal);
    }
    for (const [side, kind] of (["onlyInA", "onlyInB"] as const).entries()) {
      await cursors[side].drain((placed, first) => {
        for (let feature = first; feature < placed.batch.rows.length; feature++) {
          visitor.only(kind, placed, feature, keys?.[side](placed.batch, feature));
        }
      });
    }
  } finally {
    for (const cursor of cursors) await cursor.close();
  }
}
