// Matches the fields of two layers, and compares the attributes of two features.
import { shortened } from "../../pipelines/report/html/text.js";
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { valueJson, type Value } from "../../src/features/values.js";
import type { Comparison, Difference } from "./model.js";
import type { Side } from "./side.js";
import { looseText, sameValue, type Leeway } from "./values.js";

type FieldDifferences = NonNullable<Difference["fields"]>;

const MOST_SHOWN_CHARACTERS = 120;

/** The declared fields and, where features may have others, those of the sample or of all features. */
export async function fieldNames({ source, layer }: Side, scansAll = false): Promise<string[]> {
  const names = new Set(layer.fields.map(({ name }) => name));
  if (!layer.openFields) return [...names];
  for await (const batch of scansAll ? source.scan() : await source.sample()) {
    for (let feature = 0; feature < batch.rows.length; feature++) {
      for (const name of propertiesOf(batch, feature).keys()) names.add(name);
    }
  }
  return [...names];
}

/** Whether a format with names of at most `bytes` may have made `short` of `long`: "populati_1", "populati10". */
function isShortened(short: string, long: string, bytes: number): boolean {
  const [letters, whole] = [short, long].map((name) => [...name.toLowerCase()]);
  const startsWith = (count: number): boolean =>
    letters.slice(0, count).every((one, i) => one === whole[i] || (one === "_" && /[^a-z\d]/.test(whole[i] ?? "a")));
  const suffix = /(_\d+|\d{1,2})$/.exec(short)?.[0].length ?? 0;
  // A cut before a character of several bytes, or after a blank, leaves fewer than `bytes`.
  const mayBeCut = Buffer.byteLength(short) >= (/^[!-~]*$/.test(long) ? bytes : bytes - 3);
  return [letters.length, letters.length - suffix].some(
    (count) => startsWith(count) && (count === whole.length || (mayBeCut && Buffer.byteLength(long) >= bytes - 1)),
  );
}

/** B's name for each field of A that it has. */
function matchNames(a: Side, b: Side, namesA: readonly string[], namesB: readonly string[]): Map<string, string> {
  const free = new Set(namesB);
  const matches = new Map(namesA.filter((name) => free.delete(name)).map((name) => [name, name]));
  if (a.format === b.format) return matches;
  const [bytesA, bytesB] = [a, b].map(({ format }) => format.holds.fieldNameBytes);
  const rules: ((nameA: string, nameB: string) => boolean)[] = [
    (nameA, nameB) => nameA.toLowerCase() === nameB.toLowerCase(),
    (nameA, nameB) => isNumbered(a, nameA, nameB) || isNumbered(b, nameB, nameA),
    (nameA, nameB) =>
      (!!bytesB && isShortened(nameB, nameA, bytesB)) || (!!bytesA && isShortened(nameA, nameB, bytesA)),
  ];
  for (const rule of rules) {
    for (const nameA of namesA.filter((name) => !matches.has(name))) {
      const nameB = [...free].find((name) => rule(nameA, name));
      if (nameB !== undefined && free.delete(nameB)) matches.set(nameA, nameB);
    }
  }
  return matches;
}

/** Whether a table of text has numbered the field because a column of coordinates has its name: "Z_2" for "Z". */
function isNumbered({ layer }: Side, name: string, original: string): boolean {
  return layer.decimalMark !== undefined && /^([xyzm]|wkt)_\d$/i.exec(name)?.[1] === original;
}

function leewayOf(a: Side, b: Side): Leeway {
  const sides = [a, b];
  const isText = sides.map(({ layer }) => layer.decimalMark !== undefined);
  return {
    emptyIsNull: isText.includes(true) || sides.some(({ format }) => format.holds.padsText),
    missingIsNull: sides.some(({ layer }) => !layer.openFields),
    trimsText: sides.some(({ format }) => format.holds.padsText),
    ignoresZones: sides.some(({ format }) => format.holds.dropsZones),
    crossesTypes: a.format !== b.format || isText.includes(true),
    isAllText: !isText.includes(false),
    marks: [a.layer.decimalMark ?? ".", b.layer.decimalMark ?? "."],
  };
}

function shown(value: Value | undefined): string | null {
  return value === undefined ? null : shortened(valueJson(value), MOST_SHOWN_CHARACTERS);
}

export class Attributes {
  readonly fields: Comparison["fields"];
  private readonly leeway: Leeway;
  private readonly inA: ReadonlyMap<string, string>;
  /** Whether A is brought into B's system, which geometries within attributes do not follow. */
  private readonly isMoved: boolean;
  private readonly times: ReadonlySet<string>;

  /** `idFields` hold a side's ids, which the other has outside its attributes. */
  private constructor(
    a: Side,
    b: Side,
    readonly inB: ReadonlyMap<string, string>,
    private readonly idFields: readonly (string | undefined)[],
  ) {
    this.leeway = leewayOf(a, b);
    this.isMoved = a.layer.changed.xy;
    this.inA = new Map([...inB].map(([nameA, nameB]) => [nameB, nameA]));
    const timeFields = [...a.layer.fields, ...b.layer.fields].filter(({ type }) => type.startsWith("date"));
    this.times = new Set(timeFields.map(({ name }) => name));
    // Where features name their own fields, one that is always null may be missing without any loss.
    const lacking = (side: Side, other: Side, matches: ReadonlyMap<string, string>, id?: string): string[] =>
      side.layer.openFields || other.layer.openFields
        ? []
        : side.layer.fields.map(({ name }) => name).filter((name) => name !== id && !matches.has(name));
    this.fields = {
      onlyInA: lacking(a, b, inB, idFields[0]),
      onlyInB: lacking(b, a, this.inA, idFields[1]),
      renamed: Object.fromEntries([...inB].filter(([nameA, nameB]) => nameA !== nameB)),
    };
  }

  static async of(a: Side, b: Side, idFields: readonly (string | undefined)[]): Promise<Attributes> {
    const [namesA, namesB] = [await fieldNames(a), await fieldNames(b)];
    let matches = matchNames(a, b, namesA, namesB);
    // The sample may lack the long name that a short one stands for.
    const hasSpare = (side: Side, names: string[]): boolean =>
      !!side.format.holds.fieldNameBytes && names.length > matches.size;
    if (hasSpare(a, namesA) || hasSpare(b, namesB)) {
      matches = matchNames(a, b, await fieldNames(a, true), await fieldNames(b, true));
    }
    return new Attributes(a, b, matches, idFields);
  }

  /** Undefined where the two agree. */
  compare(a: Batch, i: number, b: Batch, j: number): FieldDifferences | undefined {
    const areAsRead = !a.properties && !b.properties && !a.added && !b.added;
    if (areAsRead && a.records.hasSameBytes?.(a.rows[i], b.records, b.rows[j])) return undefined;
    const [ofA, ofB] = [propertiesOf(a, i), propertiesOf(b, j)];
    const found: FieldDifferences[number][] = [];
    const check = (name: string, nameB: string, one: Value | undefined, other: Value | undefined): void => {
      if (one === other || sameValue(one, other, this.leeway, this.times.has(name) || this.times.has(nameB))) return;
      if (this.isMoved && one && other && a.records.withoutCoordinates && b.records.withoutCoordinates) {
        if (sameValue(a.records.withoutCoordinates(one), b.records.withoutCoordinates(other), this.leeway, false))
          return;
      }
      found.push({ name, a: shown(one), b: shown(other) });
    };
    for (const [name, value] of ofA) {
      const nameB = this.inB.get(name) ?? name;
      if (name !== this.idFields[0] || this.inB.has(name)) check(name, nameB, value, ofB.get(nameB));
    }
    for (const [name, value] of ofB) {
      const nameA = this.inA.get(name) ?? name;
      if (!ofA.has(nameA) && (name !== this.idFields[1] || this.inA.has(name))) check(nameA, name, undefined, value);
    }
    return found.length ? found : undefined;
  }

  /** The values of the fields that both have, as a key for features of side 0 (A) or 1 (B). */
  fingerprint(side: 0 | 1, batch: Batch, feature: number): string {
    const properties = propertiesOf(batch, feature);
    const mark = this.leeway.marks[side];
    return Array.from(this.inB, (names) => looseText(properties.get(names[side]), mark)).join("\0");
  }
}
