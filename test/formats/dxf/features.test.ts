import { expect, test } from "vitest";
import { block, drawing, rewrite, sampler } from "./support.js";

async function featuresOf(parts, input = {}) {
  const { text, warnings } = await rewrite(drawing(parts), { input, output: "out.geojson" });
  return Object.assign(JSON.parse(text).features, { warnings });
}

/** The geometries as WKT, which keeps arcs. */
async function shapesOf(entities) {
  const { text } = await rewrite(drawing({ entities }), { output: "out.csv" });
  return text.match(/[A-Z]+ ?\(.*\)/g);
}

test("entities have their layer, handle, text and block attributes, and paper space is left out", async () => {
  const features = await featuresOf(sampler(0, 0));
  const byHandle = Object.fromEntries(features.map((one) => [one.properties.handle, one]));
  expect(features.map(({ properties }) => properties.entity).join(" ")).toBe(
    "LINE LINE ARC LWPOLYLINE POLYLINE INSERT MTEXT HATCH SPLINE ELLIPSE DIMENSION",
  );
  expect(byHandle.A1).toMatchObject({
    properties: { layer: "Straße", ART: null },
    geometry: {
      coordinates: [
        [0, 0, 112.5],
        [10, 0, 113.25],
      ],
    },
  });
  expect(byHandle.A5).toMatchObject({ properties: { block: "TREE", ART: "Eiche" }, geometry: { coordinates: [4, 4] } });
  expect(byHandle.A6.properties.text).toBe("Grün\nŁ°");
  expect(byHandle.A7.geometry.coordinates).toHaveLength(2);
  // The middle of a parabola lies half as high as its control point.
  expect(byHandle.A8.geometry.coordinates[8]).toEqual([4, 4]);
});

test.each([
  ["the header's code page", "9 $DWGCODEPAGE|3 ANSI_1251", "\xc4\xee\xec", {}],
  ["UTF-8 since 2007", "9 $ACADVER|1 AC1021|9 $DWGCODEPAGE|3 ANSI_1252", Buffer.from("Дом").toString("latin1"), {}],
  ["the encoding that is given", "9 $DWGCODEPAGE|3 ANSI_1252", "\x84\xae\xac", { encoding: "cp866" }],
])("text is read in %s", async (_, header, text, input) => {
  const [feature] = await featuresOf({ header, entities: `0 TEXT|10 0|20 0|1 ${text}` }, input);
  expect(feature.properties.text).toBe("Дом");
});

test("attributes that repeat, or are named like a field, are all kept", async () => {
  const attributes = ["NR|1 1", "NR|1 2", "Layer|1 3"].map((rest) => `0 ATTRIB|10 0|20 0|2 ${rest}`).join("|");
  const [{ properties }] = await featuresOf({ entities: `0 INSERT|8 L|2 b|10 0|20 0|${attributes}|0 SEQEND` });
  expect(properties).toMatchObject({ layer: "L", NR: "1", NR_2: "2", attribute_Layer: "3" });
});

test("arcs stay arcs, mirrored axes are resolved, and faces are polygons", async () => {
  const corners = ["0|20 0", "1|20 0", "0|20 1"].map((rest) => `0 VERTEX|70 192|10 ${rest}`).join("|");
  const entities = [
    "0 LWPOLYLINE|10 0|20 0|42 1|10 2|20 0|10 2|20 5",
    "0 LWPOLYLINE|10 1|20 0|42 1|10 3|20 0|210 0|220 0|230 -1",
    "0 SOLID|10 0|20 0|11 1|21 0|12 0|22 1|13 1|23 1",
    `0 POLYLINE|70 64|${corners}|0 VERTEX|70 128|10 0|20 0|71 1|72 -2|73 3|0 SEQEND`,
  ];
  const shapes = await shapesOf(entities.join("|"));
  expect(shapes.map((shape) => shape.replace(/ ?([(,]) ?/g, "$1"))).toEqual([
    "COMPOUNDCURVE(CIRCULARSTRING(0 0,1 -1,2 0),(2 0,2 5))",
    "CIRCULARSTRING(-1 0,-2 -1,-3 0)",
    "POLYGON((0 0,1 0,1 1,0 1,0 0))",
    "POLYGON((0 0,1 0,0 1,0 0))",
  ]);
});

test("a plan inside a block is read, and a solid has no geometry", async () => {
  const blocks = block("plan", "0 POINT|10 500|20 600");
  const features = await featuresOf({ blocks, entities: "0 INSERT|2 plan|10 0|20 0|0 3DSOLID|1 data" });
  expect(features.map(({ geometry }) => geometry?.coordinates)).toEqual([[500, 600], undefined, undefined]);
  expect(features.warnings).toContain("no-geometry");
});

test("blanks that pad the lines are no part of a name", async () => {
  const padded = drawing(sampler(0, 0)).replace(/\r?\n/g, "  $&");
  const { text } = await rewrite(padded, { output: "out.geojson" });
  const features = JSON.parse(text).features.map(({ properties }) => properties);
  expect(features.find(({ handle }) => handle === "A1").layer).toBe("Straße");
  expect(features.find(({ entity }) => entity === "INSERT").block).toBe("TREE");
});
