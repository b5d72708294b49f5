import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { collectionText, crsMember, faultOf, featuresThrough, featureText, through } from "./support.js";

const ARCGIS_ERROR = '{"error":{"code":498,"message":"Invalid token","details":[]}}';
const EMPTY = '{"type":"FeatureCollection","features":[],"totalFeatures":0,"crs":null}';

describe("an answer that is no data fails even when errors are skipped", () => {
  it.each([
    ["ArcGIS", ARCGIS_ERROR, "Invalid token"],
    ["GeoServer", '{"version":"2.0.0","exceptions":[{"code":"noApplicableCode","text":"No layer"}]}', "No layer"],
    ["RFC 9457", '{"type":"about:blank","title":"Forbidden","status":403,"detail":"No access"}', "No access"],
    ["OGC API", '{"code":"NotFound","description":"No collection"}', "No collection"],
    ["a list", '[{"error":"Too many requests"}]', "Too many requests"],
    ["a collection", '{"type":"FeatureCollection","features":[],"error":{"message":"Timeout"}}', "Timeout"],
    ["the end of a sequence", `${featureText()}\n${ARCGIS_ERROR}\n`, "Invalid token"],
    ["words after a sequence", `${featureText()}\nInternal Server Error\n`, "Internal Server Error"],
    ["other words after it", `${featureText()}\nThe query timed out`, "The query timed out"],
    ["a message after it", `${featureText()}\n{"message":"Try later"}\n`, "Try later"],
    ["a string after it", `${featureText()}\n"Bad Gateway"\n`, "Bad Gateway"],
    ["a page after it", `${featureText()}\n<html><title>504 Time-out</title></html>\n`, "504 Time-out"],
    ["WFS", "<ows:ExceptionReport><ows:ExceptionText>Bad filter</ows:ExceptionText>", "Bad filter"],
    ["a proxy", "<html><head><title>502 Bad Gateway</title></head></html>", "502 Bad Gateway"],
  ])("%s", async (_name, text, message) => {
    const fault = await faultOf(text, { onError: "skip" });
    expect(fault).toMatchObject({ code: "server-error", reason: expect.stringContaining(`"${message}"`) });
  });

  it.each([
    ['{"version":0.6,"elements":[{"type":"node","lat":1,"lon":2}]}', "Overpass"],
    ['{"message":"Forbidden"}', "Forbidden"],
    ['[{"lat":1,"lon":2}]', "no feature"],
    ["{}", "no feature"],
  ])("other JSON: %s", async (text, words) => {
    const fault = await faultOf(text, { onError: "skip" });
    expect(fault).toMatchObject({ code: "not-geojson", reason: expect.stringContaining(words) });
  });

  it("leaves the old output", async () => {
    const dir = folder({ "in.json": ARCGIS_ERROR, "out.geojson": "old" });
    const run = convert(join(dir, "in.json"), join(dir, "out.geojson"), { onError: "skip", overwrite: true });
    await expect(run).rejects.toThrow("Invalid token");
    expect(readFileSync(join(dir, "out.geojson"), "utf8")).toBe("old");
  });

  it("a feature may have a member named error", async () => {
    expect(await featuresThrough(featureText(undefined, "{}", ',"error":"2 m"'))).toHaveLength(1);
  });
});

describe("a page of a longer answer", () => {
  const NEXT = '"links":[{"rel":"self"},{"rel":"next","href":"?offset=2"}]';
  it.each([
    ['"properties":{"exceededTransferLimit":true}', true],
    ['"exceededTransferLimit":true', true],
    ['"numberMatched":5000,"numberReturned":2', true],
    ['"totalFeatures":3', true],
    [NEXT, true],
    [`"numberMatched":"unknown",${NEXT}`, true],
    [`"numberMatched":2,${NEXT}`, false],
    ['"totalFeatures":"unknown"', false],
    ['"exceededTransferLimit":false,"error":null', false],
  ])("%s is warned of: %s", async (members, isPartial) => {
    const features = [featureText(), featureText()];
    for (const text of [collectionText(features, `,${members}`), collectionText(features, "", `,${members}`)])
      expect((await through(text)).warnings).toEqual(isPartial ? ["partial-answer"] : []);
  });
});

describe("an empty answer", () => {
  it("converts without a CRS", async () => {
    const { features, crs } = JSON.parse((await through(EMPTY, { to: 25832 })).text);
    expect([features, crs.properties.name]).toEqual([[], "urn:ogc:def:crs:EPSG::25832"]);
  });

  it.each([[25832], [undefined]])("does not spoil a merge to %s", async (to) => {
    const full = collectionText([featureText('{"type":"Point","coordinates":[5e5,55e5]}')], `,${crsMember(25832)}`);
    const dir = folder({ "a.json": EMPTY, "b.json": full });
    await convert(join(dir, "*.json"), join(dir, "all.geojson"), { to });
    const { features, crs } = JSON.parse(readFileSync(join(dir, "all.geojson"), "utf8"));
    expect([features.length, crs.properties.name]).toEqual([1, "urn:ogc:def:crs:EPSG::25832"]);
  });
});
