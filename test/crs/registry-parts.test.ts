import { expect, it } from "vitest";
import { ABROAD } from "../../src/crs/operations/abroad.js";
import { OPERATIONS } from "../../src/crs/operations/catalogue.js";
import { COMMON_PART, partOfKey, partsOfDatum, ROW_NUMBER } from "../../src/crs/registry/parts.js";
import { DATUMS, SYSTEMS } from "../../src/crs/registry/tables.js";
import { packageText } from "../../src/package/files.js";
import { tableParts } from "../../tools/build/table-parts.js";

const files = new Map(tableParts());

it.each([
  [SYSTEMS.file, [1]],
  [DATUMS.file, []],
  [ABROAD.file, []],
  [OPERATIONS.file, [1, 2]],
])("the parts of %s hold each row once, and the index leads to it by its key and its datums", (file, datumColumns) => {
  const index = JSON.parse(files.get(`${file}.index`));
  const [rows, unreachable] = [[], []];
  for (let part = 0; part < index.count; part++) {
    for (const numbered of files.get(`${file}.${part}`).split("\n").slice(1, -1)) {
      const [line, number] = numbered.split(ROW_NUMBER);
      const cells = line.split("\t");
      const datums = datumColumns.map((column) => cells[column]).filter(Boolean);
      const isFound =
        (!cells[0] || partOfKey(index, cells[0]) === part) &&
        datums.every((datum) => partsOfDatum(index, datum).includes(part)) &&
        (part === COMMON_PART || !/\t(link|member|frame)\t/.test(line));
      if (!isFound) unreachable.push(line);
      rows.push({ line, number: Number(number) });
    }
  }
  expect(unreachable).toEqual([]);
  const joined = rows.sort((one, other) => one.number - other.number).map(({ line }) => `${line}\n`);
  expect(joined.join("") === packageText(file).replace(/.*\n/, "")).toBe(true);
});
