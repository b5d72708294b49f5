// The large numbers in a table's fields. They may be coordinates, which no transformation reaches there.
import type { Input } from "../../pipelines/input/input.js";
import { propertiesOf } from "../../src/features/batch.js";
import { valueText } from "../../src/features/values.js";
import { spread } from "../../src/spread.js";

/** Of some rows of one layer, the numbers in their order, and the field of each. */
export interface FieldNumbers {
  /** Where the file has several. */
  readonly layer?: string;
  readonly rows: readonly { readonly numbers: readonly number[]; readonly fields: readonly string[] }[];
}

const MOST_ROWS = 12;
/** Enough for the first vertices of a geometry as text. */
const MOST_CHARACTERS = 200;
const LARGE_NUMBER = /(?<![\d.])0*([1-9]\d{4,10})(?!\d)/g;
/** From here on, a number can be a coordinate only in millimetres, as survey lists of fixed columns have them. */
const IN_MILLIMETRES = 1e8;

/** The whole metres of all that could be a projected coordinate. */
export function largeNumbersIn(text: string): number[] {
  return Array.from(text.matchAll(LARGE_NUMBER), ([, digits]) => Number(digits)).map((number) =>
    number < IN_MILLIMETRES ? number : number / 1000,
  );
}

export async function fieldNumbersOf(input: Input, layer?: string): Promise<FieldNumbers> {
  const sampled = (await input.sample()).flatMap((batch) =>
    spread([...batch.rows.keys()], MOST_ROWS).map((row) => ({ batch, row })),
  );
  const rows = spread(sampled, MOST_ROWS).map(({ batch, row }) => {
    const found = [...propertiesOf(batch, row)].flatMap(([field, value]) =>
      largeNumbersIn(value === null ? "" : valueText(value).slice(0, MOST_CHARACTERS)).map((number) => ({
        field,
        number,
      })),
    );
    return { numbers: found.map(({ number }) => number), fields: found.map(({ field }) => field) };
  });
  return { layer, rows: rows.filter(({ numbers }) => numbers.length > 1) };
}
