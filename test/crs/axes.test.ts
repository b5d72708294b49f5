import { describe, expect, it } from "vitest";
import { read } from "../../pipelines/streams/read.js";
import { folder } from "../support/cli.js";
import { faultOf, featuresThrough, featureText, through } from "../formats/geojson/support.js";

const table = (crs, more = {}, input = {}) => ({ from: "in.txt", input: { crs: `${crs}`, ...input }, ...more });
const LAMBERT = "PktNr          Y            X         H\n1001    428950.120   434200.480   472.500\n";

describe("columns X and Y in a projected system", () => {
  it.each([[4326], [undefined]])("are warned of if Y comes first and both readings fit (to %s)", async (to) => {
    const { report } = await through(LAMBERT, table(31287, { to }));
    expect(report.warnings).toMatchObject([{ code: "axis-order", message: expect.stringContaining("--x Y --y X") }]);
  });

  it("are warned of in a stream", async () => {
    const codes = [];
    const path = `${folder({ "in.txt": LAMBERT })}/in.txt`;
    await read(path, { crs: "EPSG:31287", onWarning: ({ code }) => codes.push(code) }).toArray();
    expect(codes).toEqual(["axis-order"]);
  });

  it("are read as the remedy says", async () => {
    const { text, warnings } = await through(LAMBERT, table(31287, { to: 4326 }, { x: "Y", y: "X" }));
    expect(JSON.parse(text).features[0].geometry.coordinates).toEqual([13.719200061, 47.806549802]);
    expect(warnings).toEqual([]);
    expect((await through(LAMBERT, table(31287, {}, { x: "X", y: "Y" }))).warnings).toEqual([]);
  });

  it.each([
    ["Y;X\n3500000;5500000\n", 31467],
    ["X;Y\n5500000;3500000\n", 31467],
    ["Y-Koord;X-Koord\n625000;480000\n", 31287],
    ["Y;X\n600000;200000\n", 21781],
    ["Y;X\n2000;340000\n", 31256],
  ])("stop the run where only the other reading fits: %j in %s", async (text, crs) => {
    for (const to of [4326, undefined]) {
      const fault = await faultOf(text, table(crs, { to, onError: "skip" }));
      expect(fault).toMatchObject({ code: "swapped-axes", remedy: expect.stringMatching(/--x "?Y/) });
    }
  });

  it.each([
    ["Y;X\n5500000;500000\n", 25832],
    ["X;Y\n428950;434200\n", 31287],
    ["Hochwert;Rechtswert\n434200;428950\n", 31287],
    ["Y;X\n50;9\n", 4326],
  ])("pass in silence where the evidence agrees: %j in %s", async (text, crs) => {
    expect((await through(text, table(crs))).warnings).toEqual([]);
  });

  it("may be exchanged by an affine stage", async () => {
    const stages = [
      {
        affine: {
          matrix: [
            [0, 1],
            [1, 0],
          ],
        },
      },
    ];
    const [{ geometry }] = await featuresThrough("Y;X\n3500000;5500000\n", table(31467, { stages }));
    expect(geometry.coordinates).toEqual([3500000, 5500000]);
  });
});

it.each([
  ["5500000,3500000", 31467, "swapped-axes", "look swapped"],
  ["4500000,5500000", 31467, "wrong-zone", "EPSG:31468"],
  ["32500000,5500000", 25832, "surplus-zone-prefix", "EPSG:4647"],
  ["9,50", 25832, "degrees-as-metres", "EPSG:4326"],
  ["3500000,5500000", 4326, "not-degrees", "EPSG:31467"],
  ["50,9", 4258, "swapped-axes", "look swapped"],
  ["500000,100000", 25832, "outside-area", "--from"],
])("a change of format diagnoses %s in %s", async (coordinates, crs, code, words) => {
  const { report } = await through(`{"type":"Point","coordinates":[${coordinates}]}`, { input: { crs: `${crs}` } });
  expect(report.warnings).toMatchObject([{ code, message: expect.stringContaining(words) }]);
  expect(report.warnings[0].message).not.toContain("--no-area-check");
});

describe("longitudes from 0 to 360", () => {
  const POINTS = "id,lon,lat\n1,350.5,38.7\n2,359.9,51.5\n3,10,50\n4,200.5,21.3\n";
  const shape = (type, coordinates) => featureText(JSON.stringify({ type, coordinates }));
  const box = (west, east) =>
    shape("Polygon", [
      [
        [west, 0],
        [east, 0],
        [east, 9],
        [west, 9],
        [west, 0],
      ],
    ]);

  it.each([
    [3857, (6378137 * Math.PI) / 180],
    [4326, 1],
  ])("are brought into the west for %s", async (to, perDegree) => {
    const { text, report } = await through(POINTS, table(4326, { to }));
    const eastings = JSON.parse(text).features.map(({ geometry }) => geometry.coordinates[0]);
    expect(eastings).toEqual([-9.5, -0.1, 10, -159.5].map((degrees) => expect.closeTo(degrees * perDegree, 3)));
    expect(report.warnings).toMatchObject([{ code: "longitudes-0-360", count: 3 }]);
  });

  it("choose the UTM zone", async () => {
    expect((await through("lon,lat\n351,38\n", table(4326, { to: "utm" }))).text).toContain("EPSG::32629");
  });

  it("are warned of where they pass into GeoJSON unchanged", async () => {
    expect((await through(POINTS, table(4326))).warnings).toEqual(["longitudes-0-360"]);
  });

  it("are cut at the antimeridian, and not at Greenwich", async () => {
    const track = shape("LineString", [
      [170, 0],
      [190, 0],
      [359, 0],
      [1, 0],
    ]);
    const [line, polygon] = await featuresThrough(`${track}\n${box(170, 190)}\n`, { to: 4326 });
    expect(line.geometry.coordinates.map((part) => part.map(([x]) => x))).toEqual([
      [170, 180],
      [-180, -170, -1, 1],
    ]);
    expect(polygon.geometry.type).toBe("MultiPolygon");
  });

  it("do not turn a wide box inside out", async () => {
    for (const text of [box(0, 360), box(100, 300)])
      expect(await faultOf(text, { to: 3857 })).toMatchObject({ code: "ambiguous-edge" });
  });

  it.each([
    ["lon,lat\n-70,40\n213,50\n", 3857],
    ["lon,lat\n9,50\n209,50\n", 25832],
  ])("are not assumed against the evidence: %j to %s", async (text, to) => {
    const fault = await faultOf(text, table(4326, { to }));
    expect(fault).toMatchObject({ code: "out-of-range", remedy: expect.stringContaining("0 to 360") });
  });
});
