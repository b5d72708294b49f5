// What no conversion can beat: starting Node, and copying the input with a flush.
import { existsSync } from "node:fs";
import { outputFolder, type Contender } from "./measure.js";

const COPY = `
const fs = require("fs"), path = require("path"), [folder, ...files] = process.argv.slice(1);
for (const file of files) {
  const [from, to] = [fs.openSync(file), fs.openSync(path.join(folder, path.basename(file)), "w")];
  const block = Buffer.allocUnsafe(1 << 19);
  for (let length; (length = fs.readSync(from, block)) > 0; ) fs.writeSync(to, block, 0, length);
  fs.fdatasyncSync(to);
}`;

export function flushedCopy(input: string): Contender {
  const folder = outputFolder("copy");
  const parts = new Set([input, ...["shx", "dbf"].map((part) => input.replace(/shp$/, part))]);
  return { folder, command: [process.execPath, "-e", COPY, folder, ...[...parts].filter((part) => existsSync(part))] };
}
