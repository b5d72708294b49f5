import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { datumflow, folder } from "../support/cli.js";
import { parcels } from "../support/jobs.js";
import { askPython } from "../support/python.js";

const openpyxl = (script, ...args) => askPython(["-c", script, ...args]);

const COMPARE = `
import json, re, sys, openpyxl, pyproj
before, after = (openpyxl.load_workbook(path) for path in sys.argv[1:3])
move = pyproj.Transformer.from_crs(sys.argv[3], sys.argv[4], always_xy=True).transform
numbers = lambda cells: [float(n) for cell in cells for n in re.findall(r"-?[\\d.]+", str(cell.value))]
changed, points, worst, restyled = set(), 0, 0, 0
for old, new in zip(before, after):
    restyled += old.merged_cells.ranges != new.merged_cells.ranges or old.dimensions != new.dimensions
    for row, other in zip(old.rows, new.rows):
        restyled += sum(a._style != b._style or a.data_type != b.data_type for a, b in zip(row, other))
        pairs = [(a, b) for a, b in zip(row, other) if a.value != b.value]
        changed |= {old.title + "!" + a.column_letter for a, _ in pairs}
        given, found = numbers(a for a, _ in pairs), numbers(b for _, b in pairs)
        for i in range(0, len(given), 2):
            points += 1
            worst = max(worst, *(abs(a - b) for a, b in zip(move(*given[i : i + 2]), found[i : i + 2])))
print(json.dumps({"sheets": before.sheetnames == after.sheetnames, "changed": sorted(changed), "points": points, "worst": worst, "restyled": restyled}))`;

test.each([
  ["steinfurt_wea_gk3", "EPSG:31467", "EPSG:25832", [], 225, ["table1!J", "table1!K"]],
  [
    "kanaldaten",
    "EPSG:25832",
    "EPSG:25833",
    ["--x", "xkkor", "--y", "ykoor", "--no-area-check"],
    519,
    ["auslaesse!B", "auslaesse!C", "schaechte!B", "schaechte!C", "teilgebiet!A"],
  ],
])("openpyxl finds only the coordinates of %s changed, and PROJ agrees", (name, from, to, flags, points, changed) => {
  const [source, output] = [join(TEST_DATA, `xlsx/${name}.xlsx`), join(folder(), "out.xlsx")];
  expect(datumflow(["convert", source, output, "--from", from, "--to", to, ...flags]).status).toBe(0);
  const { worst, ...found } = openpyxl(COMPARE, source, output, from, to);
  expect(found).toEqual({ sheets: true, changed, points, restyled: 0 });
  expect(worst).toBeLessThan(1e-4);
});

test("openpyxl and GDAL read a new workbook with its types", () => {
  const cwd = folder({ "in.csv": "x,y,day,n,note\n9,51,2024-02-29,7,=1+1\n", "parcels.geojson": parcels(3) });
  datumflow(["convert", "in.csv", "a.xlsx", "--types", "day=date,n=integer"], { cwd });
  const cells = `import json, sys, openpyxl
print(json.dumps([[c.data_type, str(c.value)] for c in openpyxl.load_workbook(sys.argv[1]).active[2]]))`;
  expect(openpyxl(cells, join(cwd, "a.xlsx")).map(String)).toEqual([
    "n,9",
    "n,51",
    "d,2024-02-29 00:00:00",
    "n,7",
    "s,=1+1",
  ]);
  datumflow(["convert", "parcels.geojson", "b.xlsx"], { cwd });
  const listing = execFileSync("ogrinfo", ["-al", "b.xlsx"], { cwd, encoding: "utf8" });
  expect(listing).toMatch(/WKT \(String\) = POLYGON \(\(3473757.125 .*id \(Integer\) = 3.*Flurstück 3/s);
});
