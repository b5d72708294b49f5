import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { migrate } from "../../../analysis/migrate/migrate.js";
import { folder } from "../../support/cli.js";
import { DatumflowError } from "../../../src/features/errors.js";
import { wktCells } from "../../support/curves.js";
import { fuzz } from "../../support/fuzz.js";
import { collection, converted, envelope, line, nas, point } from "../../support/gml.js";

const SPOT = point("500000 5500000", "EPSG:25832");
const list = (tag, numbers) => `<gml:${tag}><gml:posList>${numbers}</gml:posList></gml:${tag}>`;
const within = (tags, inner) => tags.split(" ").reduceRight((text, tag) => `<gml:${tag}>${text}</gml:${tag}>`, inner);
const TRIANGLE = within("Polygon exterior", list("LinearRing", "0 0 4 0 0 4 0 0"));
const ARC_AND_LINE = within("Curve segments", list("Arc", "0 0 1 1 2 0") + list("LineStringSegment", "2 0 0 0"));

async function features(document, input = {}) {
  return JSON.parse((await converted(document, { input, output: "out.geojson" })).text).features;
}

test.each([
  [within("MultiSurface surfaceMember", TRIANGLE), "MULTIPOLYGON (((0 0,4 0,0 4,0 0)))"],
  [
    within("Surface patches PolygonPatch exterior Ring curveMember", ARC_AND_LINE),
    "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,1 1,2 0),(2 0,0 0)))",
  ],
  [
    `<gml:OrientableCurve orientation="-">${within("baseCurve", list("LineString", "0 0 1 2"))}</gml:OrientableCurve>`,
    "LINESTRING (1 2,0 0)",
  ],
  [within("Curve segments", list("Circle", "1 0 0 1 -1 0")), "CIRCULARSTRING (1 0,0 1,-1 0,0 -1,1 0)"],
  [
    within("MultiGeometry geometryMembers", within("Point pos", "1 2") + TRIANGLE),
    "GEOMETRYCOLLECTION (POINT (1 2),POLYGON ((0 0,4 0,0 4,0 0)))",
  ],
  [
    within("LineString", within("pos", "1 2 3") + within("pointProperty Point pos", "4 5 6")),
    "LINESTRING Z (1 2 3,4 5 6)",
  ],
])("reads geometry %#", async (geometry, wkt) => {
  expect(wktCells((await converted(collection([`<g>${geometry}</g>`]), { output: "out.csv" })).text)).toEqual([wkt]);
});

test("a solid takes the surfaces that it refers to, once, and wins over a footprint", async () => {
  const solid = within("Solid exterior CompositeSurface", '<gml:surfaceMember xlink:href="#w"/>');
  const wall = within("MultiSurface surfaceMember", TRIANGLE.replace("Polygon", 'Polygon gml:id="w"'));
  const building = `<lod0FootPrint>${TRIANGLE.replaceAll("4", "9")}</lod0FootPrint><lod2Solid>${solid}</lod2Solid><boundedBy><Wall><lod2MultiSurface>${wall}</lod2MultiSurface></Wall></boundedBy>`;
  const [{ geometry, properties }] = await features(collection([building]));
  expect(geometry.coordinates.flat(3)).toEqual([0, 0, 4, 0, 0, 4, 0, 0]);
  expect(Object.keys(properties)).toEqual(["gml_id", "lod0FootPrint", "boundedBy"]);
  await expect(features(collection([`<g>${solid}</g>`]))).rejects.toThrow(/feature 1: .*outside the feature/);
});

test("types fields by their values, and keeps nested and repeated properties as JSON", async () => {
  const first = `${SPOT}<key>0125</key><n>1</n><area uom="m2">2.5</area><ok>true</ok><of xlink:href="#a"/><of xlink:href="#b"/><life><Span><from>x &amp; y</from></Span></life>`;
  const second = `${SPOT}<key>7</key><n xsi:nil="true"/><area>3</area><of xlink:href="#c"/>`;
  expect((await features(collection([first, second]))).map(({ properties }) => properties)).toEqual([
    {
      gml_id: "f1",
      key: "0125",
      n: 1,
      area: 2.5,
      area_uom: "m2",
      ok: true,
      of_href: ["#a", "#b"],
      life: { Span: { from: "x & y" } },
    },
    { gml_id: "f2", key: "7", n: null, area: 3, area_uom: null, ok: null, of_href: ["#c"], life: null },
  ]);
});

test("has a layer for each feature type, and for each system that a type is in", async () => {
  const document = collection([SPOT, point("32500000 5500000", "EPSG:4647")]).replace(
    "</wfs:F",
    "<wfs:member><Owner/></wfs:member></wfs:F",
  );
  await expect(features(document)).rejects.toMatchObject({
    fault: { choices: ["Parcel_EPSG_25832", "Parcel_EPSG_4647", "Owner"] },
  });
  expect(await features(document, { layer: "Parcel_EPSG_4647" })).toMatchObject([
    { geometry: { coordinates: [32500000, 5500000] } },
  ]);
  expect(await features(document, { layer: "owner" })).toMatchObject([{ geometry: null }]);
});

test("a geometry in a local system is never taken for one in the layer's", async () => {
  const [, local] = await features(nas(["ETRS89_UTM32"], [point("500000 5500000"), point("1 2", "LOKAL")]));
  expect(local).toMatchObject({ geometry: null, properties: { at: { Point: { "@srsName": "LOKAL", pos: "1 2" } } } });
});

test("a file may be one feature", async () => {
  const lone = `<Parcel xmlns:gml="http://www.opengis.net/gml" gml:id="a">${SPOT}</Parcel>`;
  expect(await features(lone)).toMatchObject([{ properties: { gml_id: "a" }, geometry: { type: "Point" } }]);
});

const REPORT =
  "<ows:ExceptionReport><ows:Exception><ows:ExceptionText>No such type</ows:ExceptionText></ows:Exception></ows:ExceptionReport>";

test.each([
  [REPORT, /server's error answer, not GML: "No such type"/],
  [collection([SPOT]).replace("</wfs:FeatureCollection>", REPORT), /server's error answer.*No such type/],
  ["<!DOCTYPE html><html><title>502 Bad Gateway</title><br></html>", /server's error answer.*502/],
  [collection([SPOT]).slice(0, -30), /incomplete/],
  ['<?xml version="1.0"?><!-- <a> --><kml/>', /KML, not GML/],
  ["<settings><pos>1 2</pos></settings>", /root <settings>, not GML/],
  ["x,y", /no XML/],
  [collection([line("500000 5500000 500001 5500001 7", "EPSG:25832")]), /5 numbers/],
  [collection([point("500000 NaN", "EPSG:25832")]), /no number/],
])("refuses input %# as a document and as features", async (document, message) => {
  for (const output of ["out.gml", "out.geojson"])
    await expect(converted(document, { output })).rejects.toThrow(message);
});

test.each([
  ['numberMatched="5" numberReturned="1"', ["partial-answer"]],
  ['numberMatched="unknown" next="page2"', ["partial-answer"]],
  ['numberMatched="1" next="page2"', []],
  ['numberMatched="unknown"', []],
])("a WFS answer with %s draws %j", async (attributes, expected) => {
  for (const output of ["out.gml", "out.gpkg"])
    expect((await converted(collection([SPOT], { attributes }), { output })).codes).toEqual(expected);
});

test("fuzz: damaged GML is refused, or only its numbers and names change", async () => {
  const ring = within(
    "Polygon exterior Ring curveMember Curve segments",
    list("Arc", "500000 5500000 500001 5500001 500000 5500000"),
  );
  const sample = nas(
    ["ETRS89_UTM32"],
    [
      `${envelope("500000 5500000", "500001 5500001")}<g>${ring}</g><n a="1">text</n>`,
      point("32500000 5500000 1", "EPSG:4647"),
    ],
  );
  const insertions = fc.constantFrom(
    ...'<>/"&9 -e,',
    "<a/>",
    "<!---->",
    "<gml:pos/>",
    ' srsName="x"',
    ' srsDimension="3"',
  );
  const masked = (text) => text.replace(/urn:adv:crs:\w+|EPSG:\d+| srsName="[^"]*"|[-\d.e]+/g, "");
  await fuzz([fc.nat(sample.length), insertions, fc.nat(2), fc.boolean()], async (at, insertion, cut, asDocument) => {
    const damaged = sample.slice(0, at) + insertion + sample.slice(at + cut);
    try {
      const { text } = await converted(damaged, {
        to: "EPSG:25833",
        ...(!asDocument && { output: "out.ndjson", input: { layer: "AX_Punkt_ETRS89_UTM32" } }),
      });
      if (asDocument) expect(masked(text)).toBe(masked(damaged));
      return "accepted";
    } catch (error) {
      if (error instanceof DatumflowError && error.code !== "internal") return "refused";
      throw error;
    }
  });
}, 600_000);

test.each(["roads_layer", "GarbageCollection", "Member", "Point"])("%s can be a feature type", async (type) => {
  const document = collection([SPOT], { type }).replace("gml:id", "fid");
  expect(await features(document, { layer: type })).toMatchObject([
    { properties: { gml_id: "f1" }, geometry: { type: "Point" } },
  ]);
});

test("migrate says that a rejected feature stays in the document", async () => {
  const old = folder({ "a.gml": collection(["5540000", "4700000"].map((y) => point(`3500000 ${y}`, "EPSG:31467"))) });
  const report = await migrate(old, join(folder(), "new"), { to: "EPSG:25832", onError: "skip" });
  expect(JSON.stringify(report)).toContain("1 of its features stay in the output with their old coordinates");
});
