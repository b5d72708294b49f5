// The column that holds every value of two others, as merged inputs need it.
import { isDeepStrictEqual } from "node:util";
import { DOUBLE, FLOAT, INT32, INT64, OPTIONAL, REPEATED, type Column } from "../../src/formats/geoparquet/schema.js";
import { decimalColumn, fieldColumn, MOST_DECIMAL_DIGITS } from "./columns.js";

/** The LogicalType UNKNOWN, as Thrift: a column of which its writer saw only nulls. */
const ONLY_NULLS = "bc0000";

export function hasOnlyNulls({ logicalType }: Column): boolean {
  return logicalType === ONLY_NULLS;
}

/** Whether its children count by their place, since each program has its own names for the inner parts of a list. */
function isWrapper({ meaning: { kind }, repetition, name }: Column): boolean {
  return kind === "list" || kind === "map" || (repetition === REPEATED && ["list", "bag"].includes(name));
}

/** The place among the children of `group` of what is at `place` in `other`; -1 if it has no such child. */
export function placeIn(group: Column, other: Column, place: number): number {
  if (isWrapper(group)) return place < group.children.length ? place : -1;
  return group.children.findIndex(({ name }) => name === other.children[place].name);
}

/** Whether the same bytes are the same values in both leaves. */
export function isSameLeaf(a: Column, b: Column): boolean {
  const isUnknown =
    a.meaning.kind === "plain" && (a.logicalType !== b.logicalType || a.convertedType !== b.convertedType);
  return (
    a.type === b.type &&
    (a.typeLength ?? 0) === (b.typeLength ?? 0) &&
    isDeepStrictEqual(a.meaning, b.meaning) &&
    !isUnknown
  );
}

/** Whether both have one type. Only their own names, and whether they may be null, are left aside. */
export function isAlike(a: Column, b: Column): boolean {
  const isAlikeAt = (child: Column, place: number): boolean =>
    placeIn(b, a, place) === place &&
    child.repetition === b.children[place].repetition &&
    isAlike(child, b.children[place]);
  return isSameLeaf(a, b) && a.children.length === b.children.length && a.children.every(isAlikeAt);
}

function integerOf({
  type,
  meaning,
  logicalType,
}: Column): { readonly bits: number; readonly isSigned: boolean } | undefined {
  if (meaning.kind === "integer") return meaning;
  if (meaning.kind !== "plain" || logicalType !== undefined || (type !== INT32 && type !== INT64)) return undefined;
  return { bits: type === INT32 ? 32 : 64, isSigned: true };
}

/** Of integers and decimals: the most digits before the point, and after it. */
function digitsOf(column: Column): readonly [whole: number, scale: number] | undefined {
  const { meaning } = column;
  if (meaning.kind === "decimal") return [meaning.precision - meaning.scale, meaning.scale];
  const integer = integerOf(column);
  return integer && [Math.ceil(Math.log10(2) * (integer.bits - Number(integer.isSigned))), 0];
}

function commonInteger(a: Column, b: Column): Column | undefined {
  const [one, other] = [integerOf(a), integerOf(b)];
  if (!one || !other) return undefined;
  if (one.isSigned === other.isSigned) return one.bits >= other.bits ? a : b;
  const bits = Math.max(...[one, other].map(({ bits, isSigned }) => (isSigned ? bits : 2 * bits)));
  return bits <= 64 ? fieldColumn({ name: a.name, type: "integer", bits }) : undefined;
}

function commonDecimal(a: Column, b: Column): Column | undefined {
  const [one, other] = [digitsOf(a), digitsOf(b)];
  if (!one || !other) return undefined;
  const [whole, scale] = [Math.max(one[0], other[0]), Math.max(one[1], other[1])];
  const meaning = { kind: "decimal", scale, precision: whole + scale };
  const own = [a, b].find((column) => isDeepStrictEqual(column.meaning, meaning));
  return own ?? (whole + scale <= MOST_DECIMAL_DIGITS ? decimalColumn(a.name, whole + scale, scale) : undefined);
}

function fitsDouble(column: Column): boolean {
  return column.type === FLOAT || column.type === DOUBLE || (integerOf(column)?.bits ?? 64) <= 32;
}

function commonLeaf(a: Column, b: Column): Column | undefined {
  if (isSameLeaf(a, b)) return a;
  const [one, other] = [a.meaning, b.meaning];
  if ("digits" in one && "digits" in other)
    return one.kind === other.kind && one.isUtc === other.isUtc ? (one.digits >= other.digits ? a : b) : undefined;
  const exact = commonInteger(a, b) ?? commonDecimal(a, b);
  return exact ?? (fitsDouble(a) && fitsDouble(b) ? fieldColumn({ name: a.name, type: "real" }) : undefined);
}

/** The column where some rows lack it. A bare list has no way to say so. */
export function orMissing(column: Column): Column | undefined {
  return column.repetition === REPEATED ? undefined : { ...column, repetition: OPTIONAL };
}

function commonGroup(a: Column, b: Column): Column | undefined {
  if (a.meaning.kind !== b.meaning.kind || isWrapper(a) !== isWrapper(b)) return undefined;
  if (isWrapper(a) && a.children.length !== b.children.length) return undefined;
  const children = [
    ...a.children.map((child, i) =>
      placeIn(b, a, i) < 0 ? orMissing(child) : commonColumn(child, b.children[placeIn(b, a, i)]),
    ),
    ...b.children.filter((_child, i) => placeIn(a, b, i) < 0).map(orMissing),
  ];
  return children.every((child) => child !== undefined) ? { ...a, children } : undefined;
}

/** It has the name of `a`. Undefined if no type holds both. */
export function commonColumn(a: Column, b: Column): Column | undefined {
  if ((a.repetition === REPEATED) !== (b.repetition === REPEATED)) return undefined;
  if (hasOnlyNulls(b)) return orMissing(a) ?? (hasOnlyNulls(a) ? a : undefined);
  if (hasOnlyNulls(a)) return orMissing({ ...b, name: a.name });
  if ((a.type === undefined) !== (b.type === undefined)) return undefined;
  const common = a.type === undefined ? commonGroup(a, b) : commonLeaf(a, b);
  return common && { ...common, name: a.name, repetition: Math.max(a.repetition, b.repetition) };
}
