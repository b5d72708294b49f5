// The values of one field, for each feature of a batch.
import type { Value } from "./values.js";

/** Few values, each of which some feature has, and for each feature the index of its own. */
export class CodedColumn {
  constructor(
    readonly values: readonly Value[],
    readonly codes: Uint32Array,
  ) {}
}

/** In a Float64Array NaN is null, and all else is finite. Writers print the last two forms without making values. */
export type Column = readonly Value[] | Float64Array | CodedColumn;

export function valueAt(column: Column, feature: number): Value {
  if (column instanceof CodedColumn) return column.values[column.codes[feature]];
  if (column instanceof Float64Array) return Number.isNaN(column[feature]) ? null : column[feature];
  return column[feature];
}

export function constantColumn(value: Value, count: number): Column {
  return new CodedColumn(count > 0 ? [value] : [], new Uint32Array(count));
}

/** The column of some of the features. */
export function partOfColumn(column: Column, features: readonly number[]): Column {
  if (column instanceof Float64Array) return Float64Array.from(features, (feature) => column[feature]);
  if (!(column instanceof CodedColumn)) return features.map((feature) => column[feature]);
  const values: Value[] = [];
  const newCodes: (number | undefined)[] = new Array<undefined>(column.values.length);
  const codes = features.map(
    (feature) => (newCodes[column.codes[feature]] ??= values.push(valueAt(column, feature)) - 1),
  );
  return new CodedColumn(values, Uint32Array.from(codes));
}
