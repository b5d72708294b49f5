// Expected coordinates are PROJ's (cs2cs), or follow from a change of the zone prefix alone.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { diff } from "../../../analysis/diff/diff.js";
import { migrate } from "../../../analysis/migrate/migrate.js";
import { runJob } from "../../../pipelines/runner/run-job.js";
import { folder } from "../../support/cli.js";
import { collection, converted, envelope, line, nas, point } from "../../support/gml.js";
import { convert } from "../../support/run.js";

const UTM = "500000 5538630.702744";
const TO_DEGREES = { to: "EPSG:4258" };
/** EPSG:4647 is EPSG:25832 with 32,000 km added to the eastings. */
const TO_PREFIXED = { to: "EPSG:4647" };
const OFF_GRID = "3500000 4700000";

test.each([
  ["EPSG:25832", "EPSG:4258", "9 50"],
  ["http://www.opengis.net/gml/srs/epsg.xml#25832", "http://www.opengis.net/gml/srs/epsg.xml#4258", "9 50"],
  ["urn:ogc:def:crs:EPSG::25832", "urn:ogc:def:crs:EPSG::4258", "50 9"],
  ["urn:x-ogc:def:crs:EPSG:6.9:25832", "urn:x-ogc:def:crs:EPSG:6.9:4258", "50 9"],
  ["http://www.opengis.net/def/crs/EPSG/0/25832", "http://www.opengis.net/def/crs/EPSG/0/4258", "50 9"],
  ["urn:adv:crs:ETRS89_UTM32", "urn:adv:crs:ETRS89_Lat-Lon", "50 9"],
])("keeps the spelling of %s, with the axis order that it implies", async (old, name, pos) => {
  const there = await converted(collection([point(UTM, old)]), TO_DEGREES);
  expect(there.text).toBe(collection([point(pos, name)]));
  expect((await converted(there.text, { to: "EPSG:25832" })).text).toBe(
    collection([point("500000 5538630.7027", old)]),
  );
});

test("a URN of a Gauss-Krüger system is northing first, unless the user says otherwise", async () => {
  const [name, to] = ["urn:ogc:def:crs:EPSG::31467", "EPSG:5677"];
  const expected = collection([point("3500000 5540000", "urn:ogc:def:crs:EPSG::5677")]);
  expect((await converted(collection([point("5540000 3500000", name)]), { to })).text).toBe(expected);
  const swapped = collection([point("3500000 5540000", name)]);
  await expect(converted(swapped, { to: "EPSG:25832" })).rejects.toThrow(/swap/i);
  expect((await converted(swapped, { to, input: { axisOrder: "east-north" } })).text).toBe(expected);
});

test("says that the order under a short geographic code is assumed", async () => {
  expect((await converted(collection([point("9 50", "EPSG:4258")]), { to: "EPSG:25832" })).codes).toEqual([
    "axis-order-assumed",
  ]);
});

test("keeps every other byte, in GML 2's notations and around comments", async () => {
  const document = (x, code) =>
    collection([
      `<a><Point xmlns="http://www.opengis.net/gml" srsName = 'EPSG:${code}'><coord><X>${x}.5</X> <Y>5500000</Y><Z>1.50</Z></coord></Point></a>`,
      `<a><gml:LineString srsName="EPSG:${code}"><gml:coordinates decimal="," cs=";" ts="|">${x},5;5500000|${x};5500001</gml:coordinates></gml:LineString></a>`,
      `<a><gml:LineString srsName="EPSG:${code}"><gml:coordinates>\r\n${x}, 5500000,7.0 ${x}, 5500001,8.0</gml:coordinates></gml:LineString></a>`,
      line(`\t${x} 5500000<!-- 1 2 -->&#10;<![CDATA[${x} 5500001]]>\n`, `EPSG:${code}`),
      "<pos>500000 5500000</pos><!-- <gml:pos>1 2</gml:pos> --><note>EPSG:25832 &amp; ä</note>",
    ]);
  const { text, report } = await converted(document(500000, 25832), TO_PREFIXED);
  expect(text).toBe(document(32500000, 4647));
  expect(report.inputs[0].counts.written).toBe(5);
});

test.each([
  ["ISO-8859-1", (text) => Buffer.from(text, "latin1")],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-8", (text) => Buffer.from(`\ufeff${text}`)],
])("keeps the encoding %s, and reads its text", async (encoding, encode) => {
  const document = (x, name) =>
    encode(collection([`${point(`${x} 5500000`, name)}<Straße>Müller</Straße>`]).replace("UTF-8", encoding));
  const source = document(500000, "EPSG:25832");
  expect((await converted(source, TO_PREFIXED)).bytes).toEqual(document(32500000, "EPSG:4647"));
  expect((await converted(source, { output: "out.geojson" })).text).toContain('"Straße":"Müller"');
});

test("reads and writes gzip, also with several systems", async () => {
  const dir = folder({ "a.xml.gz": gzipSync(collection([point(UTM, "EPSG:25832"), point(`32${UTM}`, "EPSG:4647")])) });
  await convert(join(dir, "a.xml.gz"), join(dir, "b.xml.gz"), TO_DEGREES);
  expect(gunzipSync(readFileSync(join(dir, "b.xml.gz"))).toString()).toBe(
    collection(Array(2).fill(point("9 50", "EPSG:4258"))),
  );
});

test("an envelope that fitted its feature fits it again, and the collection's holds all", async () => {
  const box = envelope("400000 5500000", "600000 5600000", "EPSG:25832");
  const { text } = await converted(
    collection([box + line("400000 5500000 600000 5600000"), point("500000 5600000")], { head: box }),
    TO_DEGREES,
  );
  const [outerLower, outerUpper, lower, upper, list, top] = [
    ...text.matchAll(/(?:Corner|posList|pos)>([\d. ]+)</g),
  ].map((match) => match[1].split(" ").map(Number));
  expect([...lower, ...upper]).toEqual(list);
  // The northern edge bulges, and is highest on the central meridian.
  expect(outerUpper[1]).toBe(top[1]);
  expect(outerLower[0]).toBeLessThan(lower[0]);
  expect(text).not.toContain("25832");
});

test("an answer without features keeps its placeholder envelope", async () => {
  const document = (name) => collection([], { head: envelope("-1 -1", "0 0", name) });
  expect((await converted(document("EPSG:25832"), TO_DEGREES)).text).toBe(document("EPSG:4258"));
});

test("NAS: the header's system is the default, and local ones and heights stay and are counted", async () => {
  const others = [
    point("1 2", "urn:adv:crs:LOKAL_1"),
    point("3 4", "urn:adv:crs:LOKAL_1"),
    point("254.320", "urn:adv:crs:DE_DHHN92_NH"),
  ];
  const source = nas(
    ["ETRS89_UTM32", "LOKAL_1"],
    [point(UTM), point(`32${UTM}`), ...others, "<drehwinkel>1.5</drehwinkel>"],
  );
  const { text, warnings, codes } = await converted(source, { to: "EPSG:25833" });
  const moved = point("70134.498 5555901.554");
  expect(text).toBe(nas(["ETRS89_UTM33", "LOKAL_1"], [moved, moved, ...others, "<drehwinkel>1.5</drehwinkel>"]));
  expect(codes).toEqual(["system-kept", "directions-kept"]);
  expect(warnings[0].message).toMatch(/: 2 in urn:adv:crs:LOKAL_1, 1 in urn:adv:crs:DE_DHHN92_NH/);
});

test("NAS: Gauss-Krüger eastings have no zone number", async () => {
  const there = await converted(nas(["DE_DHDN_Lat-Lon"], [point("50 9")]), { to: "EPSG:31467" });
  expect(there.text).toBe(nas(["DE_DHDN_3GK3"], [point("500000 5540279.542")]));
  const coded = await converted(there.text, { output: "out.geojson" });
  expect(coded.text).toContain("[3500000,5540279.542]");
});

test("several systems give the same bytes whatever the chunks, and each feature counts once", async () => {
  const features = Array.from({ length: 900 }, (_, i) =>
    i % 3 ? point(UTM, "EPSG:25832") : point(`32${UTM}`, "EPSG:4647"),
  );
  const expected = collection(features.map(() => point("9 50", "EPSG:4258")));
  for (const chunkSize of [1024, 1 << 20]) {
    const { text, report } = await converted(collection(features), { ...TO_DEGREES, chunkSize });
    expect(text).toBe(expected);
    expect(report.inputs.map(({ counts }) => counts.written)).toEqual([600, 300]);
  }
  const config = { input: { path: "in.gml", crs: "EPSG:25832" }, output: "out.gml" };
  const { report } = await runJob(config, folder({ "in.gml": collection(features) }), {});
  expect(report.inputs[1].error?.code).toBe("several-systems");
});

test.each([
  ["urn:adv:crs:ETRS89_UTM32*DE_DHHN92_NH", "urn:adv:crs:ETRS89_Lat-Lon*DE_DHHN92_NH", "50 9"],
  ["urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783", "urn:ogc:def:crs,crs:EPSG::4258,crs:EPSG::5783", "50 9"],
  ["EPSG:25832", "EPSG:4258", "9 50"],
])("heights under %s stay as written, also where no srsDimension tells of them", async (old, name, pos) => {
  const document = (xy, srsName) => collection([line(`${xy} 100.50 ${xy} 101.50 ${xy} 1 ${xy} 2`, srsName)]);
  expect((await converted(document(UTM, old), TO_DEGREES)).text).toBe(document(pos, name));
});

test("heights change where the target names others", async () => {
  const { text } = await converted(collection([point(`${UTM} 3.048`, "EPSG:25832+5703")]), { to: "EPSG:25832+8228" });
  expect(text).toBe(collection([point(`${UTM} 10`, "EPSG:25832+8228")]));
});

test("a CityGML prototype stays relative, and its reference point moves", async () => {
  const document = (x, name) =>
    collection([`<relativeGMLGeometry>${line("0 0 0 1 1 5")}</relativeGMLGeometry>${point(`${x} 5500000 3`)}`], {
      head: envelope(`${x} 5500000`, `${x} 5500000`, name),
    });
  expect((await converted(document(500000, "EPSG:25832"), TO_PREFIXED)).text).toBe(document(32500000, "EPSG:4647"));
});

test("axis labels follow the system", async () => {
  const document = (pos, rest) => collection([`<a><gml:Point ${rest}><gml:pos>${pos}</gml:pos></gml:Point></a>`]);
  const { text } = await converted(
    document(UTM, 'axisLabels="x y" uomLabels="m m" srsName="urn:ogc:def:crs:EPSG::25832"'),
    TO_DEGREES,
  );
  expect(text).toBe(document("50 9", 'axisLabels="Lat Long" uomLabels="deg deg" srsName="urn:ogc:def:crs:EPSG::4258"'));
});

test("coordinates without a name need --from, and then get one", async () => {
  await expect(converted(collection([point(UTM)]), TO_DEGREES)).rejects.toThrow(/does not say which CRS/);
  const { text } = await converted(collection([point(UTM)]), { ...TO_DEGREES, input: { crs: "EPSG:25832" } });
  expect(text).toBe(collection([point("9 50", "EPSG:4258")]));
});

test("a feature that cannot be moved fails the file, or under skip stays and names its old system", async () => {
  const bulge = (name) =>
    `<a><gml:Curve${name}><gml:segments><gml:ArcByBulge><gml:posList>3500000 5540000 3500001 5540000</gml:posList></gml:ArcByBulge></gml:segments></gml:Curve></a>`;
  const good = Array(20).fill(point("3500000 5540000"));
  const source = collection([...good, point(OFF_GRID), bulge("")], {
    head: envelope("3500000 5540000", "3500001 5540001", "EPSG:31467"),
  });
  await expect(converted(source, { to: "EPSG:25832" })).rejects.toThrow(/feature 21, line 23/);
  const { text, report } = await converted(source, { to: "EPSG:25832", onError: "skip" });
  expect(report.inputs[0].counts).toMatchObject({ written: 20, rejected: 2 });
  expect(text).toContain(point(OFF_GRID, "EPSG:31467"));
  expect(text).toContain(bulge(' srsName="EPSG:31467"'));
});

test("an envelope that cannot be moved stays, unless the features take their system from it", async () => {
  const head = envelope(OFF_GRID, "3500000 5540000", "EPSG:31467");
  const { text, codes } = await converted(collection([point("3500000 5540000", "EPSG:31467")], { head }), {
    to: "EPSG:25832",
  });
  expect([text.includes(head), text.includes("EPSG:25832"), codes]).toEqual([true, true, ["envelope-kept"]]);
  await expect(converted(collection([point("3500000 5540000")], { head }), { to: "EPSG:25832" })).rejects.toThrow(
    /take their CRS from it/,
  );
});

test.each([
  [{ to: "+proj=tmerc +lon_0=9.1 +ellps=GRS80 +towgs84=0,0,0" }, /names its CRS by a code/],
  [{ input: { layer: "Parcel" } }, /whole document/],
  [{ to: "EPSG:4936" }, /geocentric/],
])("refuses %j", async (config, message) => {
  await expect(converted(collection([point(UTM, "EPSG:25832")]), config)).rejects.toThrow(message);
});

test("diff finds a rewritten file equal, though a further geometry in an attribute has moved", async () => {
  const source = collection([line(`${UTM} 500010 5538640`, "EPSG:25832") + point(UTM, "EPSG:25832")]);
  const { text } = await converted(source, TO_DEGREES);
  const dir = folder({
    "a.gml": source,
    "b.gml": text,
    "c.gml": text.replace("<gml:Point", '<gml:Point gml:id="new"'),
  });
  expect((await diff(join(dir, "a.gml"), join(dir, "b.gml"))).equal).toBe(true);
  expect((await diff(join(dir, "a.gml"), join(dir, "c.gml"))).counts.attributesDiffer).toBe(1);
});

test("no coordinate stays behind under a new name: in a wrong namespace, or as a list in a pos", async () => {
  const document = (x, name) =>
    collection([point(`${x} 5500000`, name).replaceAll("gml:", ""), point(`${x} 5500000 ${x} 5500001`, name)]).replace(
      "/gml/3.2",
      "/GML",
    );
  expect((await converted(document(500000, "EPSG:25832"), TO_PREFIXED)).text).toBe(document(32500000, "EPSG:4647"));
});

test("an envelope without a name is in the file's only system; a geometry without one is not taken to be", async () => {
  const document = (x, name) =>
    collection([point(`${x} 5500000`, name)], { head: envelope(`${x} 5500000`, `${x} 5500000`) });
  expect((await converted(document(500000, "EPSG:25832"), TO_PREFIXED)).text).toBe(document(32500000, "EPSG:4647"));
  await expect(converted(collection([point(UTM, "EPSG:25832"), point(UTM)]), TO_PREFIXED)).rejects.toThrow(
    /not written|does not say/,
  );
});

test("migrate verifies a file whose heights keep their name", async () => {
  const dir = folder({ "a.gml": collection([point(`${UTM} 100`, "urn:adv:crs:ETRS89_UTM32*DE_DHHN92_NH")]) });
  const report = await migrate(dir, join(folder(), "new"), { to: "EPSG:25833", verify: true });
  expect(report.files).toMatchObject([{ action: "transformed", verification: { equal: true, features: 1 } }]);
});

const curve = (segments, name = "EPSG:31467") =>
  `<a><gml:Curve srsName="${name}"><gml:segments>${segments}</gml:segments></gml:Curve></a>`;

async function verified(document) {
  const [old, moved] = [folder({ "a.gml": document }), join(folder(), "new")];
  const { files } = await migrate(old, moved, { to: "EPSG:25832", verify: true });
  return { ...files[0].verification, a: join(old, "a.gml"), b: join(moved, "a.gml") };
}

test.each([
  ["two zones", point("2600000 5540000", "EPSG:31466")],
  ["the target", point(UTM, "EPSG:25832")],
  ["heights, which stay apart", point("3500000 5540000 99", "urn:adv:crs:DE_DHDN_3GK3*DE_DHHN92_NH")],
])("a type in several systems is compared with the one layer that it becomes: %s", async (_, other) => {
  const gk = point("3500000 5540000", "EPSG:31467");
  const { a, b, ...verification } = await verified(
    collection([`<n>1</n>${gk}`, `<n>02</n>${other}`, "<n>3</n>", gk + other, gk]),
  );
  expect(verification).toMatchObject({ equal: true, features: 5 });
  expect(await diff(b, a)).toMatchObject({ equal: true, counts: { a: 5, b: 5 } });
  const text = readFileSync(b, "utf8");
  const changed = (from, to) => diff(a, join(folder({ "b.gml": text.replace(from, to) }), "b.gml"));
  expect((await changed(/(<n>02.*?<gml:pos>)\d/, "$16")).counts.geometryDiffers).toBe(1);
  expect((await changed(/<wfs:member><Parcel gml:id="f5".*/, "")).counts.onlyInA).toBe(1);
});

test("migrate verifies geometries that features cannot have by their positions", async () => {
  const shared = '<a><gml:MultiPoint srsName="EPSG:31467"><gml:pointMember xlink:href="#p"/></gml:MultiPoint></a>';
  const bezier = curve("<gml:Bezier><gml:posList>3500000 5540000 3500005 5540001</gml:posList></gml:Bezier>");
  const { equal, features, maxDistance } = await verified(collection([shared, bezier]));
  expect([equal, features]).toEqual([true, 2]);
  expect(maxDistance).toBeGreaterThan(0);
});

test.each(["a.kml", "a.gpx", "a.KMZ"])("%s is refused with a remedy that works", async (name) => {
  const dir = folder({ [name]: "<kml/>", "a.gml": collection([point(UTM, "EPSG:25832")]) });
  const refusal = { fault: { code: "unknown-format", remedy: expect.stringContaining("ogr2ogr") } };
  await expect(convert({ path: join(dir, name) }, join(dir, "b.gpkg"))).rejects.toMatchObject(refusal);
  await expect(convert({ path: join(dir, "a.gml") }, join(dir, `new-${name}`))).rejects.toMatchObject(refusal);
});

const byCentre = (uom = "deg", end = 90, centre = "4468000 5333000") =>
  `<gml:ArcByCenterPoint><gml:pos>${centre}</gml:pos><gml:radius uom="m">100</gml:radius><gml:startAngle uom="${uom}">0</gml:startAngle><gml:endAngle uom="${uom}">${end}</gml:endAngle></gml:ArcByCenterPoint>`;
const straight = (list) => `<gml:LineStringSegment><gml:posList>${list}</gml:posList></gml:LineStringSegment>`;
const BY_BULGE =
  "<gml:ArcByBulge><gml:posList>4468000 5333000 4468100 5333000</gml:posList><gml:bulge>20</gml:bulge><gml:normal>-1</gml:normal></gml:ArcByBulge>";
const numbersIn = (text, tag) => new RegExp(`<gml:${tag}\\b[^>]*>([^<]*)`).exec(text)[1].split(" ").map(Number);
const inZone4 = (segments, to = "EPSG:25832") => converted(collection([curve(segments, "EPSG:31468")]), { to });

test.each([
  ["deg", 90],
  ["gon", 100],
  ["rad", Math.PI / 2],
])("an arc by centre point, in %s, ends on its neighbour to the last digits", async (uom, quarter) => {
  const { text, codes } = await inZone4(byCentre(uom, quarter) + straight("4468000 5333100 4468000 5333200"));
  const [[x, y], [radius], [end], next] = ["pos", "radius", "endAngle", "posList"].map((tag) => numbersIn(text, tag));
  const angle = (end / quarter) * (Math.PI / 2);
  expect(Math.hypot(x + radius * Math.cos(angle) - next[0], y + radius * Math.sin(angle) - next[1])).toBeLessThan(1e-8);
  expect(Math.hypot(x - 691104.0987, y - 5334410.7909)).toBeLessThan(0.001);
  expect(codes).toEqual(["arc-angles-assumed"]);
});

test("a bulge and a radius take the scale of the chord, and a spline's vectors its turn", async () => {
  const circle =
    '<gml:CircleByCenterPoint><gml:pos>4468000 5333000</gml:pos><gml:radius uom="m">100</gml:radius></gml:CircleByCenterPoint>';
  const spline =
    "<gml:CubicSpline><gml:posList>4468000 5333000 4468100 5333000</gml:posList><gml:vectorAtStart>1 0</gml:vectorAtStart><gml:vectorAtEnd>0 -2</gml:vectorAtEnd></gml:CubicSpline>";
  const { text, codes } = await inZone4(BY_BULGE + circle + spline);
  const [x0, y0, x1, y1] = numbersIn(text, "posList");
  const chord = Math.hypot(x1 - x0, y1 - y0);
  const [cos, sin] = [(x1 - x0) / chord, (y1 - y0) / chord];
  expect(["bulge", "normal", "radius", "vectorAtStart", "vectorAtEnd"].flatMap((tag) => numbersIn(text, tag))).toEqual(
    [chord / 5, -1, chord, cos, sin, 2 * sin, -2 * cos].map((value) => expect.closeTo(value, 3.5)),
  );
  expect(codes).toEqual([]);
  const inDegrees = await inZone4(circle, "EPSG:4258");
  expect([numbersIn(inDegrees.text, "radius"), inDegrees.codes]).toEqual([[100], ["radius-kept"]]);
});

test("such arcs are curves as features, and are verified", async () => {
  const document = collection([BY_BULGE, byCentre()].map((segment) => curve(segment, "EPSG:31468")));
  const { text } = await converted(document, { output: "out.csv" });
  expect(text).toContain("CIRCULARSTRING (4468000 5333000,4468050 5332980,4468100 5333000)");
  expect(text).toMatch(/CIRCULARSTRING \(4468100 5333000,4468070.710\d* 5333070.710\d*,4468000 5333100\)/);
  expect(await verified(document)).toMatchObject({ equal: true, features: 2 });
});

test("such arcs are refused where their numbers would be in doubt", async () => {
  await expect(inZone4(BY_BULGE, "EPSG:4258")).rejects.toThrow(/only in a conformal projection/);
  await expect(inZone4(byCentre("deg", 180), "EPSG:6933")).rejects.toThrow(/only in a conformal projection/);
  await expect(inZone4(byCentre("grad"))).rejects.toThrow(/defined by lengths/);
  const northFirst = collection([curve(byCentre("deg", 90, "5333000 4468000"), "urn:ogc:def:crs:EPSG::31468")]);
  await expect(converted(northFirst, { to: "EPSG:25832" })).rejects.toThrow(/defined by lengths/);
  const bearings = collection([curve(byCentre() + straight("4468100 5333000 4468200 5333000"), "EPSG:31468")]);
  await expect(converted(bearings, { output: "out.csv" })).rejects.toThrow(/does not meet its neighbour/);
});
