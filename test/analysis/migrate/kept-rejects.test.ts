// GML, DXF and workbooks keep a rejected feature in the old CRS. `verify` must not take that for a difference.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { check } from "../../../analysis/diff/diff.js";
import { KeptRejects } from "../../../analysis/diff/kept-rejects.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { block, drawing } from "../../formats/dxf/support.js";
import { partsOf, zipOf } from "../../formats/xlsx/support.js";
import { collection, envelope, point } from "../../support/gml.js";
import { holding, migrateIn } from "../../support/holding.js";

/** The second and the last are off BeTA2007. */
const PLACES = [
  [3534100.12, 5686200.48],
  [3500000.5, 4200000.5],
  [3534200.12, 5686300.48],
  [3534300.12, 5686400.48],
  [3500000.5, 4100000.5],
];
const GK3 = "EPSG:31467";
const gmlPoints = (srsName) => PLACES.map((xy) => point(xy.join(" "), srsName));
const dxfPoints = PLACES.map(([x, y], i) => `0 POINT|5 A${i}|8 0|10 ${x}|20 ${y}|30 0|`);
const rows = [["name", "east", "north"], ...PLACES.map((xy, i) => [`p${i}`, ...xy])];
const CLOTHOID = `<along><gml:Curve srsName="${GK3}"><gml:segments><gml:Clothoid/></gml:segments></gml:Curve></along>`;
const INHERITED = `<gml:boundedBy><gml:Envelope srsName="${GK3}"><gml:lowerCorner>3534100 5686200</gml:lowerCorner><gml:upperCorner>3534400 5686500</gml:upperCorner></gml:Envelope></gml:boundedBy>`;

const FILES = {
  "named.gml": () => collection(gmlPoints(GK3)),
  "inherited.gml": () => collection(gmlPoints(""), { head: INHERITED }),
  "no-ids.gml": () => collection(gmlPoints(GK3)).replace(/ gml:id="\w+"/g, ""),
  "unreadable.gml": () => collection(gmlPoints(GK3).with(1, CLOTHOID).with(4, point("1 two", GK3))),
  "two-zones.gml": () => collection(gmlPoints(GK3).with(2, point("4450000.5 5500000.5", "EPSG:31468"))),
  "zone-rejected.gml": () =>
    collection(
      gmlPoints(GK3)
        .with(1, point("4450000.5 4200000.5", "EPSG:31468"))
        .with(2, point("4450000.5 5500000.5", "EPSG:31468")),
    ),
  "type-rejected.gml": () => collection(gmlPoints(GK3)).replace(/<Parcel( gml:id="f[25]".*)Parcel>/g, "<Buoy$1Buoy>"),
  "points.dxf": () => drawing({ entities: dxfPoints.join("") }, "\n"),
  "unreadable.dxf": () => drawing({ entities: dxfPoints.with(1, "0 POINT|5 A1|8 0|10 one|20 2|").join("") }, "\n"),
  "solid.dxf": () => drawing({ entities: dxfPoints.with(1, "0 3DSOLID|5 A1|8 0|").join("") }, "\n"),
  "reference.dxf": () =>
    drawing(
      {
        blocks: block("X", "1 other.dwg", 4),
        entities: dxfPoints.with(1, `0 INSERT|5 A1|8 0|2 X|10 ${PLACES[0][0]}|20 ${PLACES[0][1]}|`).join(""),
      },
      "\n",
    ),
  "ole.dxf": () =>
    drawing(
      { entities: dxfPoints.with(1, "0 OLE2FRAME|5 A1|8 0|10 3534100|20 5686200|11 3534110|21 5686210|").join("") },
      "\n",
    ),
  "half-damaged.dxf": () =>
    drawing(
      {
        entities: dxfPoints
          .with(1, "0 TEXT|5 A1|8 0|10 3534100|20 5686200|40 1|1 a|72 5|11 3500000|21 4200000|")
          .join(""),
      },
      "\n",
    ),
  "half-damaged.gml": () =>
    collection(gmlPoints(GK3).with(1, envelope("3500000 4200000", "3534100 5686200", GK3) + gmlPoints(GK3)[0])),
  "rows.xlsx": () => zipOf(partsOf({ points: rows })),
  "unreadable.xlsx": () => zipOf(partsOf({ points: rows.with(2, ["p1", "unknown", 5686200.5]) })),
};
const OPTIONS = { assume: GK3, onError: "skip", verify: true };

it.each(Object.keys(FILES))("%s: its rejects are left to do by hand, and all else is verified", async (name) => {
  const record = await migrateIn(holding({ [name]: await FILES[name]() }), OPTIONS);
  expect(new Set(record.toDo.map(({ kind }) => kind).filter((kind) => kind !== "check"))).toEqual(new Set(["rejects"]));
  expect(record).toMatchObject({ status: "done-with-rejects", counts: { rejected: 2 }, verification: { equal: true } });
  // What cannot be moved may also have no shape as a feature, and then agrees with its input.
  expect(record.verification.features).toBe(/solid|reference|ole|unreadable.gml/.test(name) ? 4 : 3);
});

it.each(["named.gml", "points.dxf"])("%s: a wrong coordinate after a reject is still found", async (name) => {
  const baseDir = holding({ [name]: await FILES[name]() });
  await migrateIn(baseDir, OPTIONS);
  const path = join(baseDir, "new", name);
  writeFileSync(path, readFileSync(path, "latin1").replace(/\b534112\./, "534113."), "latin1");
  const options = {
    stages: [{ reproject: { to: 25832 } }],
    onError: "skip",
    keptRejects: new KeptRejects(parseCrs("25832")),
  };
  const { differences } = await check({ path: join(baseDir, "old", name), assumeCrs: GK3 }, path, options);
  expect(differences).toMatchObject([{ kind: "geometry", a: 3, b: 3 }]);
});
