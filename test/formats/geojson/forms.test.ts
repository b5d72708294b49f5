import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { withInput } from "../../../pipelines/input/input.js";
import { JsonText, NumberText } from "../../../src/features/values.js";
import { folder } from "../../support/cli.js";
import { collectionText, crsMember, featuresThrough, featureText, POINT, through } from "./support.js";

const ONE = featureText(POINT, '{"name":"Münster"}');
const CLEAN = collectionText([ONE]);
const quiet = { warn() {}, say() {} };
const opened = (content, use) => withInput({ path: `${folder({ "in.json": content })}/in.json` }, quiet, use);

describe("gives the same as a clean file", () => {
  test.each([
    ["a lone Feature", ONE],
    ["pretty-printed, with CR LF", JSON.stringify(JSON.parse(CLEAN), null, "\t").replaceAll("\n", "\r\n")],
    ["a bare array", `[${ONE}]`],
    ["no type on the collection", `{"features":[${ONE}]}`],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    ["UTF-16, big-endian, unmarked", Buffer.from(CLEAN, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(CLEAN, "latin1")],
    ["a closing Ctrl-Z", `${CLEAN}\x1a`],
    ["a sequence under a .geojson name", `\x1e${ONE}\n`],
    ["a type in lower case", CLEAN.replace("Point", "point").replace('"Feature"', '"feature"')],
    ["an escaped member name", CLEAN.replace('"geometry"', '"\\u0067eometry"').replace("Point", "point")],
    [
      "CRS84 by name",
      collectionText([ONE], ',"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}}'),
    ],
  ])("%s", async (_, content) => expect((await through(content)).text).toBe(CLEAN));

  test("gzip", async () => expect((await through(gzipSync(CLEAN), { from: "in.geojson.gz" })).text).toBe(CLEAN));
  test("a collection under an .ndjson name", async () => {
    expect((await through(CLEAN, { from: "in.ndjson" })).text).toBe(CLEAN);
  });
});

test("bare geometries become features", async () => {
  const { text } = await through(`${POINT}\n{"coordinates":[7,51],"type":"Point"}\n`);
  expect(text).toBe(collectionText([featureText(), featureText('{"coordinates":[7,51],"type":"Point"}')]));
});

test("missing members are added, and PHP's empty array is an empty object", async () => {
  const features = await featuresThrough(
    collectionText(['{"type":"Feature"}', `{"properties":[],"geometry":${POINT}}`]),
  );
  expect(features).toEqual([JSON.parse(featureText("null")), JSON.parse(featureText())]);
});

test("members come in any order, and numbers with exponents", async () => {
  const feature = '{"geometry":{"coordinates":[[5.0E+5,0e0],[ 500000 , 0 ]],"type":"LineString"},"type":"Feature"}';
  const [{ geometry }] = await featuresThrough(
    `{"features":[${feature}],${crsMember(32632)},"type":"FeatureCollection"}`,
    { to: "EPSG:4326" },
  );
  expect(geometry.coordinates).toEqual([
    [9, 0],
    [9, 0],
  ]);
});

describe("the CRS", () => {
  const many = Array(3000).fill(ONE);
  test.each([
    ["after many features", collectionText(many, "", `,${crsMember(25832)}`)],
    ["before trailing links", collectionText(many, "", `,${crsMember(25832)},"links":[{"href":"a"}]`)],
    ["as a draft's EPSG code", collectionText([ONE], ',"crs":{"type":"EPSG","properties":{"code":25832}}')],
    ["as a bare name", collectionText([ONE], ',"crs":"EPSG:25832"')],
    ["on each feature", `${featureText(POINT, "{}", `,${crsMember(25832)}`)}\n`.repeat(2)],
    [
      "on each geometry",
      collectionText([featureText("null"), featureText(POINT.replace("{", `{${crsMember(25832)},`))]),
    ],
  ])("is found %s", async (_, content) => {
    expect((await through(content)).text.split("\n")[0]).toBe(
      collectionText([], `,${crsMember(25832)}`).split("\n")[0],
    );
  });

  test("is unknown where the member is null", async () => {
    expect((await through(collectionText([ONE], ',"crs":null'))).warnings).toEqual(["unknown-crs"]);
  });

  test("of one feature may not differ from the others'", async () => {
    const lines = [25832, 25833].map((code) => featureText(POINT, "{}", `,${crsMember(code)}`)).concat(ONE);
    const { report } = await through(lines.join("\n"), { onError: "skip" });
    expect(report.counts).toMatchObject({ written: 1, rejected: 2 });
  });
});

test("values keep their text where a double would change it", async () => {
  const properties =
    '{"a":1.50,"b":12345678901234567890,"c":-2.5,"d":1e2,"e":[ 1, "a b" ],"f":"\\u00fc\\n","g":null,"h":true,"i":-0,"j":0.0000001}';
  await opened(featureText(POINT, properties, ',"id":7'), async (input) => {
    const [{ records }] = await input.sample();
    const text = (number) => new NumberText(number);
    const expected = [
      text("1.50"),
      text("12345678901234567890"),
      -2.5,
      text("1e2"),
      new JsonText('[1,"a b"]'),
      "ü\n",
      null,
      true,
      text("-0"),
      text("0.0000001"),
    ];
    expect([...records.properties(0).values()]).toStrictEqual(expected);
    expect([records.value(0, "c"), records.value(0, "x"), records.id(0)]).toEqual([-2.5, undefined, 7]);
  });
});

test("NaN in properties becomes null, with a count", async () => {
  const { text, report } = await through(featureText(POINT, '{"a":NaN,"b":[-Infinity],"c":"NaN"}'));
  expect(text).toContain('{"a":null,"b":[null],"c":"NaN"}');
  expect(report.warnings).toMatchObject([{ code: "non-finite-value", count: 1 }]);
});

test.each([
  ["a collection", collectionText],
  ["lines", (lines) => lines.join("\n")],
])("the sample of %s comes from all over the file", async (_, layout) => {
  const features = Array.from({ length: 20000 }, (_, i) =>
    featureText(`{"type":"Point","coordinates":[${i},0]}`, '{"a":[{},{}]}'),
  );
  const batches = await opened(layout(features), (input) => input.sample());
  const tenths = batches.flatMap(({ geometries }) => [...geometries.xy].map((x) => Math.floor(x / 2000)));
  expect(new Set(tenths).size).toBe(10);
  expect(tenths.length / 2).toBeLessThan(4000);
});
