// All lines and rings of an input, with an index of their vertices.
import Flatbush from "flatbush";
import { extentOf, POINT, POLYGON, type Extent, type Geometries } from "../../features/geometries.js";

/** Neighbours along a path lie close together, so the index needs only one box for so many. */
export const RUN = 16;
export const [LINE, SHELL, HOLE] = [0, 1, 2];

export interface Paths {
  readonly xy: Float64Array;
  /** Where each path's vertices start, and where the last one's end. */
  readonly starts: readonly number[];
  /** By path: LINE, SHELL or HOLE, and the number of its feature. */
  readonly kinds: readonly number[];
  readonly features: readonly number[];
}

export async function gatherPaths(batches: AsyncIterable<Geometries>): Promise<Paths> {
  const blocks: Float64Array[] = [];
  const [starts, kinds, features]: number[][] = [[0], [], []];
  let [count, filled] = [0, 0];
  for await (const { xy, featureParts, partTypes, partRings, ringVertices, count: inBatch } of batches) {
    const block = new Float64Array(xy.length);
    let used = 0;
    for (let feature = 0; feature < inBatch; feature++, count++) {
      for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
        for (let ring = partRings[part]; ring < partRings[part + 1] && partTypes[part] !== POINT; ring++) {
          const path = xy.subarray(2 * ringVertices[ring], 2 * ringVertices[ring + 1]);
          block.set(path, used);
          used += path.length;
          starts.push((filled + used) / 2);
          kinds.push(partTypes[part] !== POLYGON ? LINE : ring === partRings[part] ? SHELL : HOLE);
          features.push(count);
        }
      }
    }
    blocks.push(used === block.length ? block : block.slice(0, used));
    filled += used;
  }
  const xy = new Float64Array(filled);
  for (let block = blocks.pop(); block; block = blocks.pop()) xy.set(block, (filled -= block.length));
  return { xy, starts, kinds, features };
}

/** Calls `visit` with the first path of each feature, and the one after its last. */
export function forEachFeature({ features }: Paths, visit: (first: number, end: number) => void): void {
  for (let first = 0, end = 1; end <= features.length; end++) {
    if (features[end] === features[first]) continue;
    visit(first, end);
    first = end;
  }
}

export class VertexIndex {
  /** Where each run of vertices starts, and where the last one ends. */
  readonly runStarts: number[] = [];
  private readonly tree: Flatbush | undefined;

  constructor(private readonly paths: Paths) {
    const { xy, starts } = paths;
    for (let path = 0; path + 1 < starts.length; path++) {
      for (let start = starts[path]; start < starts[path + 1]; start += RUN) this.runStarts.push(start);
    }
    const runs = this.runStarts.push(xy.length / 2) - 1;
    if (runs === 0) return;
    this.tree = new Flatbush(runs);
    for (let run = 0; run < runs; run++) {
      this.tree.add(...(extentOf(xy, this.runStarts[run], this.runStarts[run + 1]) as Extent));
    }
    this.tree.finish();
  }

  within([west, south, east, north]: Extent): number[] {
    const { xy } = this.paths;
    const found: number[] = [];
    for (const run of this.tree?.search(west, south, east, north) ?? []) {
      for (let vertex = this.runStarts[run]; vertex < this.runStarts[run + 1]; vertex++) {
        const x = xy[2 * vertex];
        const y = xy[2 * vertex + 1];
        if (x >= west && x <= east && y >= south && y <= north) found.push(vertex);
      }
    }
    return found;
  }
}
