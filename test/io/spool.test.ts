import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Spool } from "../../src/io/spool.js";
import { folder } from "../support/cli.js";

it.each([
  [100, false],
  [300_000, true],
])("gives back pieces of %i bytes in order, and uses a file only for many bytes", async (size, usesFile) => {
  const file = {
    path: join(folder(), "scratch"),
    size: 0,
    async append(bytes) {
      appendFileSync(file.path, bytes);
      file.size += bytes.length;
    },
  };
  const spool = new Spool({ scratch: async () => file });
  const reused = Buffer.alloc(size);
  const numbers = [1, 2, 3, 4, 5, 6];
  for (const n of numbers) await spool.add({ bytes: [reused.fill(n), Uint8Array.of(n)], meta: { n } });
  const found = [];
  for await (const { bytes, meta } of spool.encodedChunks())
    found.push([meta.n, reused.fill(meta.n).equals(bytes[0]), ...bytes[1]]);
  expect([found, file.size > 0]).toEqual([numbers.map((n) => [n, true, n]), usesFile]);
});
