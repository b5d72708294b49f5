import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { createTransformer } from "../../index.js";
import { folder, ROOT } from "../support/cli.js";
import { parcel, tree } from "../support/jobs.js";

const SERVER = `
import { createServer } from "node:http";
import { pipeline } from "node:stream/promises";
import { read, reproject, write } from "${pathToFileURL(join(ROOT, "dist/index.js")).href}";
const server = createServer({ requestTimeout: 0 }, (request, response) => {
  const report = (error) => process.send({ code: error?.code, megabytes: process.resourceUsage().maxRSS / 1024 });
  pipeline(read(request, { crs: 31467 }), reproject({ to: 25832 }), write(response, { format: "ndjson", onWarning() {} })).then(report, report);
}).listen(0, "127.0.0.1", () => process.send(server.address().port));`;

/** The server has a process and a temporary folder of its own, so that its memory and its litter show. */
async function serve() {
  const [cwd, scratch] = [folder({ "server.mjs": SERVER }), folder()];
  const child = fork("server.mjs", { cwd, execArgv: [], env: { ...process.env, TMPDIR: scratch, TEMP: scratch } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const told = async () => (await once(child, "message"))[0];
  const port = await told();
  return { port, scratch, told, post: () => request({ host: "127.0.0.1", port, method: "POST" }) };
}

const LINES = 4000;
const block = (bad) =>
  Array.from({ length: LINES }, (_, i) => `${JSON.stringify(parcel(i + 1, { offGrid: i + 1 === bad }))}\n`).join("");

it("1 GB of NDJSON is reprojected in flat memory", { timeout: 900_000 }, async () => {
  const { post, told, scratch } = await serve();
  const bytes = Buffer.from(block());
  const { forward } = await createTransformer({ from: 31467, to: 25832 });
  const corner = forward(parcel(LINES).geometry.coordinates[0][0]).map((value) => expect.closeTo(value, 3));
  const peakAfter = async (size) => {
    const [client, blocks, outcome] = [post(), Math.ceil(size / bytes.length), told()];
    const sent = pipeline(Array(blocks).fill(bytes), client);
    const [answer] = await once(client, "response");
    let [lines, tail, sawSpool] = [0, Buffer.alloc(0), false];
    for await (const part of answer) {
      for (let at = -1; (at = part.indexOf(10, at + 1)) >= 0;)
        if (++lines % 100_000 === 0) sawSpool ||= tree(scratch).length > 2;
      tail = Buffer.concat([tail, part.subarray(-1000)]).subarray(-1000);
    }
    await sent;
    const last = JSON.parse(tail.toString().trimEnd().split("\n").at(-1));
    expect([lines, last.geometry.coordinates[0][0], sawSpool]).toEqual([blocks * LINES, corner, false]);
    const { code, megabytes } = await outcome;
    expect([code, tree(scratch)]).toEqual([undefined, []]);
    return megabytes;
  };
  const [small, large] = [await peakAfter(1e8), await peakAfter(1e9)];
  console.log(`peak memory: ${Math.round(small)} MB after 100 MB, ${Math.round(large)} MB after 1 GB`);
  expect(large).toBeLessThan(Math.min(1.25 * small, 300));
});

it("a client that stops reading and then hangs up leaves no litter, and the server goes on", async () => {
  const { port, post, told, scratch } = await serve();
  const [client, outcome] = [post().on("error", () => undefined), told()];
  client.on("response", (answer) => answer.on("error", () => undefined));
  await new Promise((resolve) => client.write(block().repeat(60), resolve));
  // The start of the stream, and the spool of its rest.
  expect(tree(scratch)).toHaveLength(4);
  client.destroy();
  expect(await outcome).toMatchObject({ code: expect.stringMatching(/^(broken-pipe|truncated)$/) });
  await expect.poll(() => tree(scratch)).toEqual([]);
  const answer = await fetch(`http://127.0.0.1:${port}`, { method: "POST", body: block() });
  expect((await answer.text()).split("\n")).toHaveLength(LINES + 1);
});

it.each(["--http1.1", "--http1.0"])("curl %s sees that an answer has failed after its start", async (version) => {
  const { port } = await serve();
  const cwd = folder({ good: block(), bad: block(LINES) });
  const send = (name) =>
    promisify(execFile)(
      "curl",
      [version, "-sS", "--noproxy", "*", "-o", "answer", "--data-binary", `@${name}`, `http://127.0.0.1:${port}`],
      { cwd },
    );
  await send("good");
  await expect(send("bad")).rejects.toMatchObject({ stderr: expect.stringMatching(/reset|transfer closed/) });
});
