import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { collection, point, SCRIPT } from "../pipelines/report/support.js";
import { launchChromium } from "../support/browser.js";
import { datumflow, folder, ROOT } from "../support/cli.js";
import { parcel, readJson, TO_UTM } from "../support/jobs.js";

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

/** Opens `url`. `trouble` gathers errors, dialogs, and requests for anything but what `allowed` begins; those are held back. */
async function open(url, allowed = url) {
  const page = await browser.newPage({ viewport: { width: 1000, height: 700 } });
  onTestFinished(() => page.close());
  const trouble = [];
  page.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => (trouble.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
  // A blob or data URL holds the page's own bytes.
  const isAllowed = (request) => [allowed, "blob:", "data:"].some((start) => request.url().startsWith(start));
  page.on("request", (request) => isAllowed(request) || trouble.push(`request: ${request.url()}`));
  await page.route("**", (route) => (isAllowed(route.request()) ? route.continue() : route.abort()));
  await page.goto(url);
  return { page, trouble };
}

async function expectNoOverflow(page) {
  for (const width of [320, 375, 660]) {
    await page.setViewportSize({ width, height: 700 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  }
}

const LONG = "Flurstücksverzeichnis".repeat(6);
const hostile = (feature) => ({ ...feature, properties: { name: SCRIPT, [LONG]: LONG } });
const PARCELS = collection("EPSG:31467", [parcel(1), parcel(2), parcel(3, { offGrid: true })].map(hostile));
const SITE = collection(
  "EPSG:25832",
  [point([821_000, 5_433_000]), point([824_000, 5_435_000]), point([822_000, 5_436_000])].map(hostile),
);
const SKIP = [...TO_UTM, "--on-error", "skip"];

it.each([
  ["a run with rejects", ["convert", `gk/${LONG}.geojson`, "out.geojson", ...SKIP], 3],
  ["several inputs", ["convert", "gk/*.geojson", "out/{name}.geojson", ...SKIP], 3],
  ["a failed run", ["convert", "gk/*.geojson", "out/{name}.geojson", ...TO_UTM], 1],
  ["distortion", ["distortion", "site.geojson", "--ellipsoidal-height", "1100"], 0],
  ["design-ldp", ["design-ldp", "site.geojson", "--ellipsoidal-height", "1100"], 0],
])("the report of %s loads nothing, shows data as text, and fits a phone", async (_name, args, status) => {
  const zone4 = collection("EPSG:31468", [hostile(point([4_450_000, 5_450_000]))]);
  const cwd = folder({ [`gk/${LONG}.geojson`]: PARCELS, "gk/zone4.geojson": zone4, "site.geojson": SITE });
  expect(datumflow([...args, "--report", "report.html"], { cwd }).status).toBe(status);
  const { page, trouble } = await open(pathToFileURL(join(cwd, "report.html")).href);

  expect(await page.locator("main").innerText()).toContain(SCRIPT);
  expect(await page.locator("script, img").count()).toBe(0);
  // Only the style sheet gives a map its border, so the policy has let it through.
  expect(
    await page
      .locator("svg.map")
      .first()
      .evaluate((map) => getComputedStyle(map).borderTopWidth),
  ).toBe("1px");
  await expectNoOverflow(page);
  expect(trouble).toEqual([]);
});

/** Runs in the page. Draws the areas alone, and counts the pixels around the middle that they leave bare. */
async function barePixelsAt(zoom) {
  const map = await window.shownMap;
  if (!map.loaded()) await map.once("idle");
  // The outlines that smooth the edges would also hide a seam.
  map.setPaintProperty("areas", "fill-antialias", false).setLayoutProperty("borders", "visibility", "none");
  await map.jumpTo({ zoom }).once("idle");
  const side = Math.min(600, 80 * 2 ** (zoom - 12));
  const copy = new OffscreenCanvas(side, side).getContext("2d");
  map.redraw();
  copy.drawImage(map.getCanvas(), (side - innerWidth) / 2, (side - innerHeight) / 2);
  return copy.getImageData(0, 0, side, side).data.filter((value, i) => i % 4 === 3 && value < 255).length;
}

it("the web-map example opens from disk, has no seams at three zooms, and shows attributes as text", async () => {
  const cwd = folder();
  cpSync(join(ROOT, "examples/web-map"), cwd, { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  expect(datumflow(["run", "pipeline.yaml"], { cwd }).status).toBe(0);
  const layer = readJson(cwd, "out/land-use.geojson");
  for (const { properties } of layer.features) properties.name = SCRIPT;
  writeFileSync(join(cwd, "out/land-use.geojson"), JSON.stringify(layer));
  expect(datumflow(["convert", "out/land-use.geojson", "out/land-use.pmtiles", "--overwrite"], { cwd }).status).toBe(0);
  execFileSync(process.execPath, ["prepare.js"], { cwd });

  const { page, trouble } = await open(pathToFileURL(join(cwd, "index.html")).href, pathToFileURL(cwd).href);
  for (const zoom of [11, 13, 15]) expect(await page.evaluate(barePixelsAt, zoom)).toBe(0);
  await page.mouse.click(520, 380);
  expect(await page.locator(".maplibregl-popup-content").innerText()).toContain(SCRIPT);
  await expectNoOverflow(page);
  expect(trouble).toEqual([]);
});

/** Serves dist/ on the loopback address, since a browser imports no module from disk. */
async function serveBuild() {
  const server = createServer(({ url }, response) => {
    const file = join(ROOT, "dist", basename(url));
    const isModule = url.endsWith(".js") && existsSync(file);
    response.setHeader("content-type", isModule ? "text/javascript" : "text/html");
    response.end(isModule ? readFileSync(file) : "<!doctype html><title>geodesy</title>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

it("datumflow/geodesy runs in a browser", async () => {
  const { page, trouble } = await open(await serveBuild());
  // As text, so that the test runner leaves the import alone.
  const [x, y] = await page.evaluate(`import("./geodesy.js").then(({ createProjection, DEGREE, GRS80 }) => {
    const utm32 = { method: "transverse-mercator", longitudeOfOrigin: 9, scale: 0.9996, falseEasting: 500000 };
    const point = Float64Array.of(12 * DEGREE, 55 * DEGREE, 0, NaN);
    createProjection(utm32, GRS80).forward(point);
    return [...point];
  })`);
  // cs2cs EPSG:4258 EPSG:25832
  expect(x).toBeCloseTo(691_875.632, 3);
  expect(y).toBeCloseTo(6_098_907.825, 3);
  expect(trouble).toEqual([]);
});
