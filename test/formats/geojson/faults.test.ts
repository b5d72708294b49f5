import { describe, expect, test } from "vitest";
import { MAX_FIELDS, MAX_NESTING } from "../../../src/formats/limits.js";
import { collectionText, faultOf, featureText, POINT, through } from "./support.js";

const GOOD = featureText(POINT, '{"a":"}\\"","b":null}');
const geometry = (type, coordinates) => featureText(`{"type":"${type}","coordinates":${coordinates}}`);

describe("a bad feature is named, and costs only itself", () => {
  test.each([
    ["too shallow", geometry("Polygon", "[[1,2],[3,4]]"), "bad-geometry"],
    ["too deep", geometry("Point", "[[1,2]]"), "bad-geometry"],
    ["one number", geometry("LineString", "[[1,2],[3]]"), "bad-geometry"],
    ["text for a number", geometry("Point", '["1","2"]'), "bad-geometry"],
    ["null for a number", geometry("Point", "[null,2]"), "bad-geometry"],
    ["NaN", geometry("Point", "[NaN,2]"), "bad-geometry"],
    ["overflow", geometry("Point", "[1e999,2]"), "bad-geometry"],
    ["no coordinates", featureText('{"type":"Point"}'), "bad-geometry"],
    ["an unknown type", geometry("Circle", "[1,2]"), "bad-feature"],
    ["two geometries", featureText(POINT, "{}", `,"geometry":${POINT}`), "bad-feature"],
    ["a misspelt geometry", GOOD.replace("geometry", "Geometry"), "bad-feature"],
    ["no object", "null", "bad-feature"],
    ["too many fields", featureText(POINT, `{${Array(MAX_FIELDS + 1).fill('"a":1')}}`), "too-many-fields"],
  ])("%s", async (_, bad, code) => {
    const content = collectionText([GOOD, bad, GOOD]);
    expect(await faultOf(content, { chunkSize: 1 })).toMatchObject({ code, feature: 2, line: 3 });
    expect((await through(content, { onError: "skip" })).text).toBe(collectionText([GOOD, GOOD]));
  });
});

describe("broken JSON fails a collection, even when errors are skipped, and its line is named", () => {
  test.each([
    ["a stray quote", featureText(POINT, '{"a":"5" nail"}')],
    ["a missing brace", GOOD.slice(0, -1)],
    ["an extra brace", GOOD.replace("null}", "null}}")],
    ["a missing comma", GOOD + GOOD],
    ["a trailing comma", featureText(POINT, '{"a":1,}')],
    ["a bad escape", featureText(POINT, '{"a":"C:\\data"}')],
    ["a leading zero", geometry("Point", "[07,51]")],
  ])("%s", async (_, bad) => {
    const fault = await faultOf(collectionText([GOOD, `${bad}`, GOOD]), { onError: "skip" });
    expect(fault.code).toBe("bad-json");
    expect(fault.line).toBe(bad === GOOD.slice(0, -1) ? 4 : 3);
  });
});

test.each([1, 1 << 20])("a broken line of NDJSON costs only itself (chunks of %i)", async (chunkSize) => {
  const content = ["a title", GOOD, GOOD.slice(0, 30), GOOD, GOOD.slice(0, -1), GOOD, ""].join("\n");
  const { text, report } = await through(content, { from: "in.ndjson", onError: "skip", chunkSize });
  expect(text).toBe(collectionText([GOOD, GOOD, GOOD]));
  expect(report.counts.rejected).toBe(3);
});

test("a file that is cut anywhere fails, even when errors are skipped", async () => {
  const collection = collectionText([GOOD], "", ',"n":[1]').trimEnd();
  const sequence = `\x1e${GOOD}\n\x1e${GOOD}`;
  for (const [whole, first] of [
    [collection, 1],
    [sequence, GOOD.length + 3],
  ]) {
    for (let length = first; length < whole.length; length++) {
      expect((await faultOf(whole.slice(0, length), { onError: "skip" }))?.code, whole.slice(0, length)).toBe(
        "truncated",
      );
    }
  }
});

test("bytes that are not UTF-8 are never replaced", async () => {
  const late = Buffer.from(featureText(POINT, '{"a":"ü"}'), "latin1");
  const content = Buffer.concat([Buffer.from(`${featureText(POINT, '{"a":"ü"}')}\n`.repeat(5000)), late]);
  expect(await faultOf(content)).toMatchObject({
    code: "bad-encoding",
    line: 5001,
    remedy: expect.stringContaining("--encoding"),
  });
});

test.each([
  ["in properties", featureText(POINT, `{"a":${"[".repeat(1e5)}${"]".repeat(1e5)}}`)],
  ["in collections", '{"type":"GeometryCollection","geometries":['.repeat(MAX_NESTING) + "]}".repeat(MAX_NESTING)],
  ["without end", "[".repeat(1e6)],
])("deep nesting is refused %s", async (_, content) => expect((await faultOf(content)).code).toBe("too-deep"));

test.each([
  ["", /empty/],
  ["<html>", /not GeoJSON/],
  ['{"type":"Topology","objects":{}}', /TopoJSON/],
  ['{"spatialReference":{"wkid":4326},"features":[]}', /Esri JSON/],
  ['{"type":"FeatureCollection"}', /no array/],
  [collectionText([GOOD]).repeat(2), /More JSON follows/],
])("%j is refused by name", async (content, reason) => expect((await faultOf(content)).reason).toMatch(reason));
