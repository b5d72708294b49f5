import { withInput } from "../pipelines/input/input.js";
import { propertiesOf, valueOf } from "../src/features/batch.js";
import { firstVertex } from "../src/features/geometries.js";
import { valueNumber, valueText } from "../src/features/values.js";

const SILENT = { warn: () => undefined, say: () => undefined };

/** Each feature's ordinates by its "id" or else its position, sorted: indexes and winding rules change their order. */
async function eachFeature(path: string, visit: (id: number, ordinates: number[]) => void): Promise<number> {
  let count = 0;
  await withInput({ path }, SILENT, async (input) => {
    for await (const batch of input.scan()) {
      const { geometries } = batch;
      for (let feature = 0; feature < geometries.count; feature++, count++) {
        const [start, end] = [firstVertex(geometries, feature), firstVertex(geometries, feature + 1)];
        const id = valueNumber(valueOf(batch, feature, "id"));
        visit(Number.isNaN(id) ? count : id, Array.from(geometries.xy.subarray(2 * start, 2 * end).toSorted()));
      }
    }
  });
  return count;
}

/** The largest difference between two files in any ordinate, in their units. Fails unless their features match. */
export async function largestDifference(ours: string, theirs: string): Promise<number> {
  const expected: number[][] = [];
  const count = await eachFeature(theirs, (id, ordinates) => (expected[id] = ordinates));
  let largest = 0;
  const seen = await eachFeature(ours, (id, ordinates) => {
    if (ordinates.length !== expected[id]?.length) throw new Error(`Feature ${id} of ${ours} differs in its vertices.`);
    ordinates.forEach((value, index) => (largest = Math.max(largest, Math.abs(value - expected[id][index]))));
  });
  if (seen !== count) throw new Error(`${ours} has ${seen} features, and ${theirs} has ${count}.`);
  return largest;
}

async function attributesOf(path: string): Promise<string[]> {
  const rows: string[] = [];
  await withInput({ path }, SILENT, async (input) => {
    for await (const batch of input.scan()) {
      for (const feature of batch.rows.keys())
        rows.push([...propertiesOf(batch, feature)].flat().map(valueText).join("\0"));
    }
  });
  return rows;
}

/** The same for the numbers in the fields of two files in one order. Any other difference gives NaN. */
export async function largestFieldDifference(ours: string, theirs: string): Promise<number> {
  const expected = await attributesOf(theirs);
  let largest = 0;
  for (const [feature, row] of (await attributesOf(ours)).entries()) {
    if (row === expected[feature]) continue;
    const [own, other] = [row, expected[feature]].map((text) => text.split("\0"));
    const gaps = own.map((cell, i) => (cell === other[i] ? 0 : Math.abs(Number(cell) - Number(other[i]))));
    largest = Math.max(largest, ...gaps, own.length === other.length ? 0 : NaN);
  }
  return largest;
}
