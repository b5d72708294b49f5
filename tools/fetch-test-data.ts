// Downloads the public files that tools/test-data.tsv lists, from their repositories on GitHub. Files that are already
// there are kept. Usage: npm run test-data [-- MIRROR_URL]
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { fromBufferPromise } from "yauzl";
import { TEST_DATA } from "./test-data-folder.js";

const SERVER = process.argv.at(2) ?? "https://raw.githubusercontent.com";

/** `path` is "ARCHIVE!MEMBER" for a file in a zip; `sha256` has the first 16 digits; `crs` is a .prj's true system. */
const FILES = readFileSync(new URL("test-data.tsv", import.meta.url), "utf8")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => {
    const [file, repository, commit, path, sha256, crs] = line.split("\t");
    return { file, repository, commit, path, sha256, crs };
  });

async function unzip(archive: Buffer, member: string): Promise<Buffer> {
  const zip = await fromBufferPromise(archive);
  for await (const entry of zip.eachEntry()) {
    if (entry.fileName === member) return buffer(await zip.openReadStreamPromise(entry));
  }
  throw new Error(`the archive has no ${member}`);
}

async function download({ repository, commit, path, sha256 }: (typeof FILES)[number]): Promise<Buffer> {
  const [outer, member = ""] = path.split("!");
  const url = `${SERVER}/${repository}/${commit}/${outer.split("/").map(encodeURIComponent).join("/")}`;
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  const body = Buffer.from(await response.arrayBuffer());
  const bytes = member ? await unzip(body, member) : body;
  if (!createHash("sha256").update(bytes).digest("hex").startsWith(sha256)) throw new Error(`${url} has other content`);
  return bytes;
}

/** The AdV's test points for BeTA2007, which PROJ's gie file holds as "accept" and "expect" lines, some of them twice. */
function beta2007Points(): string {
  const codes: Record<string, number> = {
    "DE_DHDN_Lat-Lon": 4314,
    DE_DHDN_3GK2: 31466,
    DE_DHDN_3GK3: 31467,
    DE_DHDN_3GK4: 31468,
    DE_DHDN_3GK5: 31469,
    "ETRS89_Lat-Lon": 4258,
    ETRS89_UTM32: 25832,
    ETRS89_UTM33: 25833,
  };
  const gie = readFileSync(join(TEST_DATA, "gie/proj/DHDN_ETRS89.gie"), "utf8");
  const pairs = gie.matchAll(/^accept +(\S+) +(\S+) +# (DE_DHDN\S+)\s+expect +(\S+) +(\S+) +# (\S+)/gm);
  const rows = [...pairs].map(([, x, y, from, east, north, to]) => [codes[from], x, y, codes[to], east, north].join());
  const header = "src_epsg,src_east_or_lon,src_north_or_lat,dst_epsg,dst_east_or_lon,dst_north_or_lat";
  return [header, ...new Set(rows), ""].join("\n");
}

function prjIndex(): string {
  const rows = FILES.filter(({ crs }) => crs).map(({ file, crs }) => `${basename(file)},${crs}`);
  return ["file,right_code", ...rows, ""].join("\n");
}

async function provide(file: string, make: () => Promise<Buffer> | string): Promise<void> {
  const target = join(TEST_DATA, file);
  if (existsSync(target)) return;
  try {
    const content = await make();
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content);
  } catch (error) {
    console.error(`${file}: ${String(error)}`);
    process.exitCode = 1;
  }
}

for (const entry of FILES) await provide(entry.file, () => download(entry));
await provide("gie/beta2007_official_points.csv", beta2007Points);
await provide("prj/index.csv", prjIndex);
console.log(
  process.exitCode ? "Some files are missing. Run this again to retry them." : `The data is in ${TEST_DATA}.`,
);
