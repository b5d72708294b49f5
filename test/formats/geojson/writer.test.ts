import { readFileSync } from "node:fs";
import validation from "geojson-validation";
import { describe, expect, test } from "vitest";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { collectionText, crsMember, featuresThrough, featureText, POINT, through } from "./support.js";

const UTM = `,${crsMember(32632)}`;
const polygon = (rings) => JSON.stringify({ type: "Polygon", coordinates: rings });
const CLOCKWISE = [
  [0, 0],
  [0, 4],
  [4, 4],
  [0, 0],
];

describe("GeoJSON to GeoJSON", () => {
  const properties = '{"z":1.50,"2":12345678901234567890,"1":"007","__proto__":{"a":1E3},"A":"\\u00fc","a":1,"a":2}';
  const rich = (position) =>
    collectionText(
      [
        `{"id":9007199254740993,"title":"x","geometry":{"note":[1.0],"coordinates":${position},"type":"Point"},"properties":${properties},"type":"Feature"}`,
        featureText(
          `{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":${position},"k":1}],"k":2}`,
          "null",
        ),
        featureText("null", "{}", ',"rejected":false'),
      ],
      ',"name":"n"@,"meta":{"v":1.0}',
      ',"total":3.0',
    );

  test("changes nothing without a stage", async () => {
    const content = rich("[5.00e5,0.0,12.50,3]").replace("@", UTM);
    expect((await through(content)).text).toBe(content);
  });

  test("changes only x, y and the CRS when it reprojects", async () => {
    const { text } = await through(rich("[5.00e5,0.0,12.50,3]").replace("@", UTM), { to: "EPSG:4326" });
    expect(text).toBe(rich("[9,0,12.50,3]").replace("@", ""));
  });

  test("keeps the text of Z in a ring that it turns round", async () => {
    const ring = "[[500000,0,1.0],[500000,9,2.0],[500009,9,3.0],[500000,0,1.0]]";
    const { text } = await through(collectionText([featureText(`{"type":"Polygon","coordinates":[${ring}]}`)], UTM), {
      to: "EPSG:4326",
    });
    expect(text.match(/\d\.0\]/g).join("")).toBe("1.0]3.0]2.0]1.0]");
  });

  test("recomputes every bbox", async () => {
    const line = '{"type":"LineString","bbox":[0,0,0,1,1,1],"coordinates":[[500000,0,5],[500000,0,-2]]}';
    const features = [featureText(line, "{}", ',"bbox":[0,0,1,1]'), featureText("null", "{}", ',"bbox":[0,0,1,1]')];
    const { text } = await through(collectionText(features, `${UTM},"bbox":[0,0,1,1]`), { to: "EPSG:4326" });
    const {
      bbox,
      features: [first, second],
    } = JSON.parse(text);
    expect([bbox, first.bbox, first.geometry.bbox, second.bbox]).toEqual([
      [9, 0, 9, 0],
      [9, 0, 9, 0],
      [9, 0, -2, 9, 0, 5],
      undefined,
    ]);
  });

  test("keeps the rest of a feature whose properties a stage changes", async () => {
    const content = featureText(POINT, '{"a":1.50,"b":2}', ',"id":"x","note":1.0');
    const { text } = await through(content, { stages: [{ select: { drop: ["b"] } }] });
    expect(text).toBe(collectionText([content.replace(',"b":2', "")]));
  });

  test("rounds to a precision", async () => {
    const { text } = await through('{"type":"Point","coordinates":[7.123456789,51.0000004]}', {
      output: { precision: 6 },
    });
    expect(text).toContain("[7.123457,51]");
  });
});

describe("sequences", () => {
  const content = collectionText([featureText()], UTM);

  test("of RFC 8142 have a record separator, and NDJSON has none", async () => {
    expect((await through(POINT, { into: "out.geojsons" })).text).toBe(`\x1e${featureText()}\n`);
    expect((await through(POINT, { into: "out.ndjson" })).text).toBe(`${featureText()}\n`);
  });

  test("state another CRS than WGS 84 on each feature, and read it back", async () => {
    const { text, warnings } = await through(content, { into: "out.ndjson" });
    expect([text, warnings]).toEqual([`${featureText(POINT, "{}", UTM)}\n`, ["degrees-as-metres", "sequence-crs"]]);
    expect((await through(text, { from: "in.ndjson" })).text).toBe(content);
  });

  test("of rejects read back without the reason", async () => {
    const rejects = `${folder()}/rejects.ndjson`;
    await through(content.replace("[7,51]", "[7]"), { onError: "skip", rejects });
    expect((await through(readFileSync(rejects, "utf8").replace("[7]", "[7,51]"))).text).toBe(content);
  });
});

describe("from other formats", () => {
  const fromCsv = (wkt, input = { crs: "EPSG:4326" }) =>
    through(`wkt,name\n"${wkt}","a""ü€\\"\n`, { from: "in.csv", input });

  test("M is dropped with a count, and Z stays", async () => {
    const { text, report } = await fromCsv("LINESTRING ZM (1 2 3 4,5 6 7 8)");
    expect(text).toBe(
      collectionText([featureText('{"type":"LineString","coordinates":[[1,2,3],[5,6,7]]}', '{"name":"a\\"ü€\\\\"}')]),
    );
    expect(report.warnings).toMatchObject([{ code: "m-dropped", count: 1 }]);
  });

  test("an unknown CRS is warned of", async () =>
    expect((await fromCsv("POINT (1 2)", {})).warnings).toContain("unknown-crs"));

  test("a custom CRS is stated as WKT, which reads back", async () => {
    const { text } = await fromCsv("POINT (1000 0)", { crs: "+proj=tmerc +lon_0=7.5 +x_0=1000 +datum=WGS84" });
    expect((await featuresThrough(text, { to: "EPSG:4326" }))[0].geometry.coordinates).toEqual([7.5, 0]);
  });

  test("geojson-validation accepts each type", async () => {
    const all =
      "POINT (1 2),MULTIPOINT (1 2),LINESTRING (1 2,3 4),MULTILINESTRING ((1 2,3 4)),POLYGON ((0 0,0 1,1 1,0 0)),MULTIPOLYGON (((0 0,0 1,1 1,0 0)))";
    const collection = JSON.parse((await fromCsv(`GEOMETRYCOLLECTION (${all})`)).text);
    expect(collection.features[0].geometry.geometries).toHaveLength(6);
    expect(validation.valid(collection, true)).toEqual([]);
  });

  test("rings in WGS 84 are wound as RFC 7946 asks", async () => {
    const [{ geometry }] = JSON.parse((await fromCsv("POLYGON ((0 0,0 4,4 4,0 0),(1 2,2 3,1 3,1 2))")).text).features;
    expect(geometry.coordinates).toEqual([
      CLOCKWISE.toReversed(),
      [
        [1, 2],
        [1, 3],
        [2, 3],
        [1, 2],
      ],
    ]);
  });
});

test("a change of format alone leaves winding and wide geometries as they are", async () => {
  const features = [
    featureText(polygon([CLOCKWISE])),
    featureText('{"type":"LineString","coordinates":[[-179,0],[179,0]]}'),
  ];
  expect((await through(collectionText(features), { into: "out.ndjson" })).text).toBe(`${features.join("\n")}\n`);
});

test("the collection's own members are warned of where they cannot be kept", async () => {
  const licensed = (licence) => collectionText([featureText()], `,"licence":"${licence}"`);
  for (const into of ["out.ndjson", "out.csv"]) {
    expect((await through(licensed("CC0"), { into })).warnings).toContain("collection-members-dropped");
  }
  const dir = folder({ "a.json": licensed("CC0"), "b.json": licensed("ODbL") });
  const { warnings } = await convert(`${dir}/*.json`, `${dir}/merged.geojson`);
  expect(warnings.map(({ code }) => code)).toContain("collection-members-dropped");
});

test.each([
  ["LineString", "[[9,50,null,12],[9,50,3,13]]", 25832, "[[500000,5538630.7027,null,12],[500000,5538630.7027,3,13]]"],
  ["Point", "[9,50,null,0.5]", undefined, "[9,50,null,0.5]"],
])("M stays beside a null Z in a %s", async (type, coordinates, to, expected) => {
  const { text, warnings } = await through(`{"type":"${type}","coordinates":${coordinates}}`, { to });
  expect(text).toContain(expected);
  expect(warnings).toEqual([]);
});
