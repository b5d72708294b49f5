import fs, { appendFileSync, truncateSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { Spool } from "../../src/io/spool.js";
import { folder } from "../support/cli.js";

function scratchFile() {
  const file = {
    path: join(folder(), "scratch"),
    size: 0,
    async append(bytes) {
      appendFileSync(file.path, bytes);
      file.size += bytes.length;
    },
  };
  return file;
}

it.each([
  [100, false],
  [300_000, true],
])("gives back pieces of %i bytes in order, and uses a file only for many bytes", async (size, usesFile) => {
  const file = scratchFile();
  const spool = new Spool({ scratch: async () => file });
  const reused = Buffer.alloc(size);
  const numbers = [1, 2, 3, 4, 5, 6];
  for (const n of numbers) await spool.add({ bytes: [reused.fill(n), Uint8Array.of(n)], meta: { n } });
  const found = [];
  for await (const { bytes, meta } of spool.encodedChunks())
    found.push([meta.n, reused.fill(meta.n).equals(bytes[0]), ...bytes[1]]);
  expect([found, file.size > 0]).toEqual([numbers.map((n) => [n, true, n]), usesFile]);
});

async function spooled(bytes) {
  const file = scratchFile();
  const spool = new Spool({ scratch: async () => file });
  await spool.add({ bytes: [bytes], meta: null });
  return {
    file,
    first: async () => {
      for await (const chunk of spool.encodedChunks()) return Buffer.from(chunk.bytes[0]);
    },
  };
}

it("reads on where the system gives fewer bytes than were asked for", async () => {
  const bytes = Buffer.alloc(2 << 20, "0123456");
  const { first } = await spooled(bytes);
  const { readSync } = fs;
  const spy = vi
    .spyOn(fs, "readSync")
    .mockImplementation((file, buffer, offset, length, at) =>
      readSync(file, buffer, offset, Math.ceil(length / 2), at),
    );
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  expect((await first()).equals(bytes)).toBe(true);
  expect(spy.mock.calls.length).toBeGreaterThan(2);
});

it("fails if the scratch file has lost its end", async () => {
  const { file, first } = await spooled(Buffer.alloc(2 << 20));
  truncateSync(file.path, file.size - 1);
  await expect(first()).rejects.toThrow("shorter than what was written");
});
