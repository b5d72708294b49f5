// Cuts the registry's large tables into the parts that src/crs/registry/parts.ts describes.
import { readFileSync } from "node:fs";
import { GUESSED_CODES } from "../../src/crs/guess.js";
import { ABROAD } from "../../src/crs/operations/abroad.js";
import { OPERATIONS } from "../../src/crs/operations/catalogue.js";
import { WGS84_DATUM } from "../../src/crs/registry/datums.js";
import {
  COMMON_PART,
  FIRST_LETTER,
  ownPartOf,
  partOfKey,
  placeOfKey,
  ROW_NUMBER,
} from "../../src/crs/registry/parts.js";
import type { PartIndex } from "../../src/crs/registry/parts.js";
import type { Row, Table } from "../../src/crs/registry/table.js";
import { DATUMS, SYSTEMS } from "../../src/crs/registry/tables.js";
import { packagePath } from "../../src/package-root.js";

/** The datums by which a row is looked for. It lies in the first one's part; without any, in the common part. */
type DatumsOf<Column extends string> = (row: Row<Column>) => readonly string[];

function cut<Column extends string>(table: Table<Column>, count: number, datumsOf: DatumsOf<Column>): string[][] {
  const lines = readFileSync(packagePath(table.file), "utf8").split("\n").slice(1);
  const parts = Array.from({ length: count }, () => "\n");
  const keys: Record<string, string> = {};
  const elsewhere: Record<string, number[]> = {};
  table.all().forEach((row, number) => {
    const [key, datums] = [row[table.columns[0]], datumsOf(row)];
    const place = placeOfKey(key);
    const isCommon =
      datums.length === 0 || (key && !place) || datums.some((id) => ownPartOf(id, count) === COMMON_PART);
    const part = isCommon ? COMMON_PART : ownPartOf(datums[0], count);
    parts[part] += `${lines[number]}${ROW_NUMBER}${number}\n`;
    if (part === COMMON_PART) return;
    if (place) {
      const [block, at] = place;
      const letters = (keys[block] ?? "").padEnd(at, String.fromCharCode(FIRST_LETTER + COMMON_PART));
      keys[block] = letters.slice(0, at) + String.fromCharCode(FIRST_LETTER + part) + letters.slice(at + 1);
    }
    for (const id of datums) {
      if (ownPartOf(id, count) !== part && !(elsewhere[id] ??= []).includes(part)) elsewhere[id].push(part);
    }
  });
  const index: PartIndex = { count, keys, elsewhere };
  return [
    [`${table.file}.index`, JSON.stringify(index)],
    ...parts.map((text, part) => [`${table.file}.${part}`, text]),
  ];
}

/** For a table that is read only by its keys, which are no codes. */
function cutByHash({ file }: { readonly file: string }, count: number): string[][] {
  const index: PartIndex = { count, elsewhere: {} };
  const parts = Array.from({ length: count }, () => "\n");
  readFileSync(packagePath(file), "utf8")
    .split("\n")
    .slice(1, -1)
    .forEach((line, number) => {
      parts[partOfKey(index, line.split("\t")[0])] += `${line}${ROW_NUMBER}${number}\n`;
    });
  return [[`${file}.index`, JSON.stringify(index)], ...parts.map((text, part) => [`${file}.${part}`, text])];
}

/** Each part's name and text. */
export function tableParts(): string[][] {
  const guessed = GUESSED_CODES.map((code) => SYSTEMS.require(`EPSG:${code}`));
  const commonDatums = new Set(guessed.map(({ datum }) => datum));
  const ends = OPERATIONS.all().flatMap(({ source, target }) => [source, target]);
  const uses = new Map<string, number>();
  for (const id of ends) uses.set(id, (uses.get(id) ?? 0) + 1);
  // An operation lies with its busier datum, whose operations then stay together. WGS 84's would fill one huge part.
  const weight = (id: string): number => (id === WGS84_DATUM ? 0 : (uses.get(id) ?? 0));
  return [
    ...cut(SYSTEMS, 64, ({ id, datum, parts }) =>
      guessed.some((row) => row.id === id) ? [] : [datum || SYSTEMS.require(parts.split("+")[0]).datum],
    ),
    ...cutByHash(ABROAD, 32),
    ...cut(DATUMS, 16, ({ id }) => (commonDatums.has(id) ? [] : [id])),
    ...cut(OPERATIONS, 60, ({ role, source, target }) =>
      role === "" || role === "height" ? [source, target].filter(Boolean).sort((a, b) => weight(b) - weight(a)) : [],
    ),
  ];
}
