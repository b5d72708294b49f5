// The large numbers in a table's fields. They may be coordinates, which no transformation reaches there.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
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
  const numbers: number[] = [];
  for (let match; (match = LARGE_NUMBER.exec(text));) {
    const number = Number(match[1]);
    numbers.push(number < IN_MILLIMETRES ? number : number / 1000);
  }
  return numbers;
}

function numbersOfRow(batch: Batch, row: number): FieldNumbers["rows"][number] {
  const [numbers, fields]: [number[], string[]] = [[], []];
  propertiesOf(batch, row).forEach((value, field) => {
    if (value === null) return;
    for (const number of largeNumbersIn(valueText(value).slice(0, MOST_CHARACTERS))) {
      numbers.push(number);
      fields.push(field);
    }
  });
  return { numbers, fields };
}

export function fieldNumbersOf(sample: readonly Batch[], layer?: string): FieldNumbers {
  const sampled = sample.flatMap((batch) => spread([...batch.rows.keys()], MOST_ROWS).map((row) => ({ batch, row })));
  const rows = spread(sampled, MOST_ROWS).map(({ batch, row }) => numbersOfRow(batch, row));
  return { layer, rows: rows.filter(({ numbers }) => numbers.length > 1) };
}
