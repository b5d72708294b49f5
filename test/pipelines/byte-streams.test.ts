import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { PassThrough, Readable, Writable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { DatumflowError, defineStage, fromFeatures, read, reproject, run, stage, write } from "../../index.js";
import { folder } from "../support/cli.js";
import { parcel, parcels, REPROJECT, tree } from "../support/jobs.js";

const COUNT = 800;
const lines = (count, prefix = "", bad = 0) =>
  Array.from(
    { length: count },
    (_, i) => `${prefix}${JSON.stringify(parcel(i + 1, { offGrid: i + 1 === bad }))}\n`,
  ).join("");
const table = (count) =>
  `id;name;x;y\n${Array.from({ length: count }, (_, i) => `${i};"Flurstück\n${i}";${3450000 + i},25;${5400000 + i},5\n`).join("")}`;
const TEXTS = {
  ndjson: lines(COUNT),
  geojsonseq: lines(COUNT, "\x1e"),
  geojson: parcels(COUNT),
  csv: `${table(4 * COUNT)}\nSource: the land registry\n`,
};

function* cut(content, size) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
const flowing = (content, size = 10_007) => Readable.from(cut(content, size));

async function convert(source, options, format, ...stages) {
  const sink = new PassThrough();
  const written = pipeline(read(source, options), ...stages, write(sink, { format, onWarning() {} }));
  return (await Promise.all([buffer(sink), written]))[0];
}
const toUtm = (source, format, options) =>
  convert(source, { crs: 31467, ...options }, format, reproject({ to: 25832 }));

async function byRun(content, from, to) {
  const baseDir = folder({ [`features.${from}`]: content });
  await run(
    { input: { path: `features.${from}`, crs: 31467 }, stages: REPROJECT, output: `out/features.${to}` },
    { baseDir },
  );
  return readFileSync(join(baseDir, `out/features.${to}`));
}

/** Makes an empty folder the temporary one. */
function scratch() {
  const dir = folder();
  for (const name of ["TMPDIR", "TEMP"]) vi.stubEnv(name, dir);
  return dir;
}

it.each(Object.keys(TEXTS))("%s comes out before its input ends, as a run writes it", async (format) => {
  const bytes = Buffer.from(TEXTS[format]);
  const [source, sink] = [new PassThrough(), new PassThrough()];
  const parts = [];
  sink.on("data", (part) => parts.push(part));
  const done = pipeline(
    read(source, { crs: 31467 }),
    reproject({ to: 25832 }),
    write(sink, { format, onWarning() {} }),
  );
  source.write(bytes.subarray(0, -5000));
  await expect.poll(() => Buffer.concat(parts).length, { timeout: 20_000 }).toBeGreaterThan(bytes.length / 2);
  source.end(bytes.subarray(-5000));
  await done;
  const expected = String(await byRun(bytes, format, format));
  expect(String(Buffer.concat(parts))).toBe(expected);
  expect(String(await toUtm(flowing(bytes, 331), format))).toBe(expected);
});

it("takes every kind of source and target", async () => {
  const bytes = Buffer.from(TEXTS.ndjson);
  const dir = folder({ "a b.ndjson": bytes });
  const url = pathToFileURL(join(dir, "a b.ndjson"));
  const expected = String(await byRun(bytes, "ndjson", "ndjson"));
  const generated = (async function* () {
    yield TEXTS.ndjson;
  })();
  const sources = [
    url,
    url.href,
    bytes,
    Uint8Array.from(bytes).buffer,
    new Blob([bytes]),
    new Blob([bytes]).stream(),
    generated,
  ];
  for (const source of [...sources, flowing(gzipSync(bytes))])
    expect(String(await toUtm(source, "ndjson"))).toBe(expected);
  const { readable, writable } = new TransformStream();
  const into = (target) =>
    pipeline(read(url, { crs: 31467 }), reproject({ to: 25832 }), write(target, { format: "ndjson", onWarning() {} }));
  expect((await Promise.all([text(readable), into(writable)]))[0]).toBe(expected);
  await into(pathToFileURL(join(dir, "out")));
  expect(readFileSync(join(dir, "out"), "utf8")).toBe(expected);
});

it("spools what it cannot stream, and leaves nothing", async () => {
  const latin = Buffer.from(TEXTS.csv, "latin1");
  const [fgb, csv] = [await byRun(TEXTS.ndjson, "ndjson", "fgb"), await byRun(latin, "csv", "csv")];
  const dir = scratch();
  expect((await toUtm(flowing(TEXTS.ndjson), "flatgeobuf")).equals(fgb)).toBe(true);
  expect(JSON.parse(await convert(flowing(fgb), {}, "geojson")).features).toHaveLength(COUNT);
  expect((await toUtm(flowing(latin), "csv", { onWarning() {} })).equals(csv)).toBe(true);
  expect(tree(dir)).toEqual([]);
});

it.each([3, COUNT])("gives all %i features to a stage that must see them first", async (count) => {
  const shared = () => stage("simplify", { tolerance: 1, sharedBorders: true });
  const expected = await convert(
    join(folder({ "a.ndjson": lines(count) }), "a.ndjson"),
    { crs: 31467 },
    "ndjson",
    shared(),
  );
  const dir = scratch();
  expect(String(await convert(flowing(lines(count)), { crs: 31467 }, "ndjson", shared()))).toBe(String(expected));
  expect(tree(dir)).toEqual([]);
});

it("runs a custom stage that is async and gives several features", async () => {
  const twice = defineStage({ name: "twice", transform: async (one) => (one.properties.id % 3 ? [one, one] : null) });
  const output = await convert(
    flowing(TEXTS.ndjson),
    { crs: 31467 },
    "geojson",
    stage(twice),
    reproject({ to: 25832 }),
  );
  const ids = Array.from({ length: COUNT }, (_, i) => i + 1).flatMap((id) => (id % 3 ? [id, id] : []));
  expect(JSON.parse(output).features.map(({ properties }) => properties.id)).toEqual(ids);
});

describe("what follows the features", () => {
  const collection = (coordinates, tail) => {
    const point = JSON.stringify({ type: "Feature", properties: {}, geometry: { type: "Point", coordinates } });
    return flowing(`{"type":"FeatureCollection","features":[${Array(1500).fill(point)}],${tail}}`);
  };
  const crs = (code) => `"crs":{"type":"name","properties":{"name":"EPSG:${code}"}}`;

  it("is waited for where the coordinates are no degrees", async () => {
    expect(String(await convert(collection([500000, 5500000], crs(25832)), {}, "geojson"))).toContain("25832");
  });

  it("fails the stream if it names another CRS, unless that is spooled", async () => {
    await expect(convert(collection([9, 50], crs(4314)), {}, "geojson")).rejects.toMatchObject({ code: "late-crs" });
    expect(String(await convert(collection([9, 50], crs(4314)), { spool: true }, "geojson"))).toContain("4314");
    const source = flowing(`${table(4000)}\nNote: UTM zone 33\n`.replaceAll(";345", ";45"));
    await expect(convert(source, { crs: 25832 }, "csv")).rejects.toMatchObject({ code: "zone-mismatch" });
  });

  it("is warned of", async () => {
    const codes = [];
    await convert(
      collection([9, 50], `"numberMatched":9999,${crs(4326)}`),
      { onWarning: ({ code }) => codes.push(code) },
      "geojson",
    );
    expect(codes).toEqual(["partial-answer", "late-members"]);
  });
});

it.each(["ndjson", "geojson", "csv"])("%s that breaks off fails as its file does", async (format) => {
  const content = (format === "csv" ? table(6000) : TEXTS[format]).slice(0, -14);
  const { fault } = await byRun(content, format, format).catch((error) => error);
  await expect(toUtm(flowing(content), format)).rejects.toMatchObject({
    fault: { code: fault.code, line: fault.line },
  });
});

it("a wrong argument is a DatumflowError", async () => {
  const locked = new ReadableStream();
  locked.getReader();
  const sources = [
    undefined,
    5,
    "",
    {},
    Promise.resolve(),
    locked,
    new URL("https://example.invalid/a"),
    new Writable(),
  ];
  const calls = [
    ...sources.map((source) => () => read(source)),
    ...[null, {}, Readable.from([]), new PassThrough()].map((target) => () => write(target)),
    ...[read, write, stage].map((make) => () => make("a.csv", "csv")),
    ...[stage, reproject, defineStage],
  ];
  for (const call of calls) expect(call).toThrow(DatumflowError);
  const refused = { code: "bad-argument" };
  await expect(convert(Readable.from([parcel(1)]), {}, "csv")).rejects.toMatchObject(refused);
  await expect(pipeline(flowing("a"), write(new PassThrough(), { format: "csv" }))).rejects.toMatchObject(refused);
  await expect(pipeline(Readable.from([{}]), fromFeatures())).rejects.toMatchObject(refused);
});

describe("in an HTTP handler", () => {
  async function serve({ format = "ndjson", onError = () => undefined } = {}) {
    const outcomes = [];
    const server = createServer((incoming, response) => {
      pipeline(
        read(incoming, { crs: 31467 }),
        reproject({ to: 25832 }),
        write(response, { format, onWarning() {} }),
      ).then(
        () => outcomes.push("done"),
        (error) => (outcomes.push(error), onError(error, response)),
      );
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    const { port } = server.address();
    return { port, outcomes, post: (body) => fetch(`http://127.0.0.1:${port}`, { method: "POST", body }) };
  }

  it("a late failure breaks the answer off", async () => {
    const { post, outcomes } = await serve();
    await expect(post(lines(6000, "", 5900)).then((answer) => answer.text())).rejects.toThrow();
    await expect.poll(() => outcomes).toMatchObject([{ fault: { feature: 5900, line: 5900 } }]);
  });

  it("an early failure can be answered, and is never a success", async () => {
    const { post } = await serve({ onError: (error, response) => response.end(error.code) });
    const answer = await post(lines(6000, "", 1));
    expect([answer.status, await answer.text()]).toEqual([500, expect.stringMatching(/^(off-grid|outside)/)]);
    await expect((await serve()).post("")).rejects.toThrow();
  });

  it.each(["ndjson", "flatgeobuf"])("a client that hangs up on %s leaves no litter", async (format) => {
    const dir = scratch();
    const { port, outcomes } = await serve({ format });
    const client = request({ host: "127.0.0.1", port, method: "POST" }).on("error", () => undefined);
    client.write(TEXTS.ndjson);
    await expect.poll(() => tree(dir).length, { timeout: 20_000 }).toBeGreaterThan(1);
    client.destroy();
    await expect.poll(() => [outcomes, tree(dir)], { timeout: 20_000 }).toEqual([[expect.any(DatumflowError)], []]);
  });

  it(
    "a client that reads only after it has sent all, as a browser does, is answered",
    { timeout: 60_000 },
    async () => {
      const { port } = await serve();
      const feature = JSON.stringify({ ...parcel(1), properties: { note: "x".repeat(10_000) } });
      const client = request({ host: "127.0.0.1", port, method: "POST" });
      const answered = once(client, "response");
      await new Promise((resolve) => client.end(`${feature}\n`.repeat(4000), resolve));
      const received = (await text((await answered)[0])).trimEnd().split("\n");
      expect([received.length, new Set(received).size]).toEqual([4000, 1]);
    },
  );
});

it("refuses a whole form, whose first files would pass for titles, and a whole Response", async () => {
  const form = new FormData();
  for (const name of ["a.csv", "b.csv"]) form.append("file", new Blob(["id,x,y\n1,3500000,5500000\n"]), name);
  for (const options of [{}, { format: "csv" }])
    await expect(toUtm(new Response(form).body, "csv", options)).rejects.toThrow("multipart/form-data");
  expect(() => read(new Response("") as never)).toThrow("Give its body.");
});
