import fc from "fast-check";
import { expect, it } from "vitest";
import { JsonFgRewriter } from "../../../readers/geojson/json-fg.js";
import { DatumflowError } from "../../../src/features/errors.js";
import { fuzz } from "../../support/fuzz.js";
import { collectionText, faultOf, featuresThrough, featureText, POINT, through } from "./support.js";

const uri = (code) => `"http://www.opengis.net/def/crs/EPSG/0/${code}"`;
const point = (coordinates, more = "") => `{"type":"Point","coordinates":[${coordinates}]${more}}`;
const placed = (place, more = "", geometry = "null") => featureText(geometry, '{"a":"ü"}', `,"place":${place}${more}`);
const stating = (system) => `,"coordRefSys":${system}`;
const UTM = point("500000,5500000");

// GDAL 3.12 gives this position.
it.each([
  ["the collection", collectionText([placed(UTM)], stating(uri(25832)))],
  ["the collection's end", collectionText([placed(UTM)], "", stating('"[EPSG:25832]"'))],
  ["the feature", collectionText([placed(UTM, stating(uri(25832)))], stating(uri(25833)))],
  ["the place", placed(point("500000,5500000", stating(uri(25832))))],
  ["a bare geometry", point("500000,5500000", stating(uri(25832)))],
  ["a reference", placed(UTM, stating(`{"type":"Reference","href":${uri(25832)}}`))],
  ["a feature with a stand-in", placed(UTM, stating(uri(25832)), POINT)],
  ["a system with the northing first", placed(point("5500000,500000"), stating(uri(3044)))],
])("a place is transformed from the coordRefSys of %s", async (_name, text) => {
  const result = await through(text, { to: 4326 });
  expect(JSON.parse(result.text).features[0].geometry).toEqual({ type: "Point", coordinates: [9, 49.652542924] });
  expect(result.text).not.toMatch(/place|coordRefSys/);
});

it.each([
  [uri(4258), [9, 50, 7], "crs:EPSG::4258"],
  [uri(9518), [9, 50, 7], "crs:EPSG::9518"],
  [`[${uri(4258)},${uri(7837)}]`, [9, 50, 7], "EPSG::"],
  ['"http://www.opengis.net/def/crs/OGC/0/CRS84"', [50, 9, 7], '"a":"ü"'],
])("the axes of %s come in the authority's order", async (system, coordinates, stated) => {
  const { text } = await through(placed(point("50, 9, 7"), stating(system)));
  expect(JSON.parse(text).features[0].geometry.coordinates).toEqual(coordinates);
  expect(text).toContain(stated);
});

it.each([
  [placed('{"type":"Prism","base":{},"upper":3}', stating(uri(25832))), "Prism"],
  [placed(UTM, stating('{"type":"PROJJSON","value":{}}')), "coordRefSys"],
  [placed(UTM, ',"measures":{"enabled":true}'), "measures"],
  [collectionText([...Array(400).fill(featureText()), placed(UTM)]), "place"],
])("what is not read is refused by name (%#)", async (text, word) => {
  expect(await faultOf(text)).toMatchObject({ code: "json-fg", reason: expect.stringContaining(word) });
});

it("features keep their lines, and a place in another system is rejected", async () => {
  const features = [placed(UTM, "", '{"type":"Point",\n"coordinates":[9,49]}'), placed(UTM, stating(uri(25833)))];
  const fault = await faultOf(collectionText(features, stating(uri(25832))));
  expect(fault).toMatchObject({ code: "mixed-crs", feature: 2, line: 4 });
});

it("a place that is no geometry stays a foreign member", async () => {
  const [feature] = await featuresThrough(placed('{"name":"Bonn"}', "", POINT));
  expect(feature).toMatchObject({ place: { name: "Bonn" }, geometry: JSON.parse(POINT) });
});

it("damaged JSON-FG gives one of our errors or text with as many lines", async () => {
  const text = `${placed(point("5500000,\n500000"), stating(`[${uri(3044)},${uri(7837)}]`), POINT)}\n`.repeat(2);
  const piece = fc.constantFrom("", "{", "}", "[", "]", '"', ",", "null", "NaN", "\\", "\n");
  await fuzz([fc.nat(text.length), fc.nat(30), piece], (at, length, inserted) => {
    const damaged = text.slice(0, at) + inserted + text.slice(at + length);
    let rewritten;
    try {
      rewritten = new JsonFgRewriter({}).rewrite(Buffer.from(damaged)).toString();
    } catch (error) {
      expect(error).toBeInstanceOf(DatumflowError);
      return "refused";
    }
    expect(rewritten.split("\n")).toHaveLength(damaged.split("\n").length);
    return "accepted";
  });
});
