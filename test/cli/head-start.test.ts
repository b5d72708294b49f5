// For a large file the command starts a thread before it knows the job.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folder, ROOT } from "../support/cli.js";

const rows = Array.from({ length: 20_000 }, (_, i) => `${3420000.5 + 7 * i},${5300000.25 + ((i * 7919) % 5e5)},`);
const LARGE = `x,y,note\n${rows.map((row) => `${row}${"n".repeat(900)}\n`).join("")}`;

function convert(cwd, output, ...flags) {
  const args = [join(ROOT, "dist/cli.cjs"), "convert", "in.csv", output, "--from", "31467", "--to", "25832", ...flags];
  return spawnSync(process.execPath, args, { cwd, encoding: "utf8", timeout: 60_000 });
}

it("the thread that was started first gives the bytes of the main one", () => {
  const cwd = folder({ "in.csv": LARGE });
  expect([convert(cwd, "threads.csv").status, convert(cwd, "alone.csv", "--workers", "0").status]).toEqual([0, 0]);
  expect(readFileSync(join(cwd, "threads.csv")).equals(readFileSync(join(cwd, "alone.csv")))).toBe(true);
});

it("a command that never uses that thread ends all the same", () => {
  const cwd = folder({ "in.csv": LARGE, "out.csv": "kept" });
  expect(convert(cwd, "out.csv")).toMatchObject({ status: 2, stderr: expect.stringContaining("--overwrite") });
  expect(convert(cwd, "new.csv", "--help")).toMatchObject({ status: 0, stdout: expect.stringContaining("Usage:") });
});
