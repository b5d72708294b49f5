// What a user sees: each diagnosis and refusal with its message, exit code and absent output; point and explain.
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { datumflow, folder } from "../support/cli.js";
import { evenGrid, NO_GRIDS, slopedGeoid } from "../support/operations.js";

const run = (line, options = {}) => datumflow(line.split(" "), { env: { ...process.env, ...NO_GRIDS }, ...options });

const GK = "3500000,5500000";
const BESSEL =
  'GEOGCS["GCS_Bessel_1841",DATUM["D_Bessel_1841",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]';

describe("convert refuses", () => {
  it.each([
    ["swapped axes", "5500000,3500000", "--from 31467 --to 25832", 1, /feature 1.*axes look swapped[^]*--x and --y/],
    ["swapped degrees", "50,9", "--from 4326 --to 25832", 1, /axes look swapped[^]*longitude before latitude/],
    ["another zone", "4390000,5300000", "--from 31467 --to 4314", 1, /belongs to zone 4[^]*--from EPSG:31468/],
    ["a missing prefix", "500000,5500000", "--from 4647 --to 4326", 1, /lacks the zone prefix 32[^]*EPSG:25832/],
    ["a missing GK prefix", "500000,5500000", "--from 31467 --to 4326", 1, /lacks the zone prefix 3[^]*add 3000000/],
    ["a surplus prefix", "32500000,5500000", "--from 25832 --to 4326", 1, /has the zone prefix 32[^]*EPSG:4647/],
    ["GK read as UTM", GK, "--from 25832 --to 4326", 1, /has the zone prefix 3[^]*EPSG:31467/],
    ["metres as degrees", GK, "--from 4326 --to 25832", 1, /looks like metres[^]*EPSG:31467/],
    ["degrees as metres", "9,50", "--from 25832 --to 4326", 1, /looks like longitude and latitude[^]*EPSG:4326/],
    [
      "a point far outside",
      "3500000,100000",
      "--from 31467 --to 4314",
      1,
      /degrees outside the area[^]*--no-area-check/,
    ],
    ["a latitude out of range", "120,95", "--from 4326 --to 3857", 1, /out of range/],
    ["a point that cannot be projected", "0,90", "--from 4326 --to 3395", 1, /cannot be projected/],
    [
      "a point off the grid",
      "9,50\n4,50",
      "--from 4314 --to 4258",
      1,
      /feature 2.*off the grid BETA2007[^]*--on-error skip/,
    ],
    [
      "data that no operation covers",
      "2,49",
      "--from 4314 --to 4258",
      1,
      /No operation.*EPSG:15948[^]*--allow-ballpark/,
    ],
    ["an unknown datum", "127,37", "--from bessel.prj --to 4326", 1, /not recognised[^]*--allow-ballpark/],
    ["an unknown CRS", GK, "--to 25832", 1, /does not say which CRS[^]*--from[^]*EPSG:31467/],
    ["too coarse an operation", "7,49.4", "--from 4314 --to 4258 --accuracy 0.1", 1, /0\.1 m was asked[^]*SeTa2016/],
    ["a missing grid", "7,49.4", "--from 4314 --to 4258 --operation EPSG:9310", 1, /SeTa2016\.gsb[^]*--grid-dir/],
    ["a grid file that is not there", GK, "--from 31467 --to 25832 --grid no.gsb", 1, /no\.gsb was not found/],
    ["a geoid as a datum shift", GK, "--from 31467 --to 25832 --grid geoid.gtx", 2, /vertical grid[^]*--geoid/],
    ["an unknown operation", GK, "--from 31467 --to 25832 --operation EPSG:1", 2, /not a current datum operation/],
    ["an operation of other datums", GK, "--from 31467 --to 25832 --operation 1314", 2, /OSGB36.*not on the way/],
    ["an operation and a grid", GK, "--from 31467 --to 25832 --operation 1776 --grid own.gsb", 2, /only one/],
    ["a missing epoch", "9,50", "--from 9000 --to 25832", 1, /depends on time[^]*--epoch/],
    [
      "an unreadable epoch",
      "9,50,1,soon",
      "--from 9000 --to 25832 --epoch-field t",
      1,
      /feature 1.*"soon".*not an epoch/,
    ],
    ["a move without velocity", "9,50", "--from 9000 --to 9000 --epoch 2000 --to-epoch 2010", 2, /velocity[^]*--plate/],
    ["a missing geoid", "9,50,300", "--from 4937 --to EPSG:25832+7837", 1, /de_bkg_gcg2016\.tif[^]*--geoid/],
    ["heights of an unknown kind", `${GK},300`, "--from 31467 --to EPSG:25832+7837", 1, /--from EPSG:31467\+7837/],
    ["a geoid without a use", "9,50,300", "--from 4937 --to 25832 --geoid geoid.gtx", 2, /no change of heights/],
    ["UTM at the pole", "0,89", "--from 4326 --to utm", 1, /beyond UTM/],
  ])("%s", (_name, rows, flags, status, message) => {
    const header = ["x", "y", "z", "t"].slice(0, rows.split("\n")[0].split(",").length).join();
    const files = {
      "bessel.prj": BESSEL,
      "geoid.gtx": slopedGeoid(),
      "in.csv": `${header}\n${rows}\n`,
      "own.gsb": evenGrid([8, 49, 10, 51]),
    };
    const cwd = folder(files);
    const result = run(`convert in.csv out.csv ${flags}`, { cwd });
    expect([result.status, result.stdout, result.stderr]).toEqual([status, "", expect.stringMatching(message)]);
    expect(readdirSync(cwd).sort()).toEqual(Object.keys(files));
  });

  it("a change of datum in a project stage", () => {
    const config = {
      version: 1,
      input: { path: "in.csv", crs: "EPSG:31467" },
      stages: [{ project: { to: 25832 } }],
      output: { path: "out.csv" },
    };
    const cwd = folder({ "in.csv": `x,y\n${GK}\n`, "job.json": JSON.stringify(config) });
    expect(run("run job.json", { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/DHDN to ETRS89[^]*reproject/),
    });
    expect(readdirSync(cwd).sort()).toEqual(["in.csv", "job.json"]);
  });
});

describe("point", () => {
  // One of the AdV's test points for BeTA2007.
  const [FLAGS, RESULT] = ["--from EPSG:4314 --to EPSG:4258", "7.482506019 53.498461143"];

  it("prints the point, and states the operation beside it", () => {
    const stderr = "operation: EPSG:15948 DHDN to ETRS89 (8), accuracy 0.9 m, grid BETA2007.gsb\n";
    expect(run(`point ${FLAGS} 7.483333333333 53.5 12`)).toMatchObject({
      status: 0,
      stdout: `${RESULT} 12.0000\n`,
      stderr,
    });
  });

  it("reads angles by their hemispheres, and writes them", () => {
    expect(run(`point ${FLAGS} 53°30'N 7°29'E --dms --precision 3`).stdout).toBe(`7°28'57.022"E 53°29'54.460"N\n`);
  });

  it("takes negative numbers", () => {
    expect(run("point --from 4326 --to utm -75 0").stdout).toBe("500000.0000 0.0000\n");
  });

  it("filters lines, keeping comments and what follows the point", () => {
    const input =
      "# wells\r\n7.483333333333 53.5 A 1\n\n7,483333333333;53,5\n7.483333333333,53.5,3\n7 29 0 E\t53 30 0 N";
    expect(run(`point ${FLAGS}`, { input }).stdout).toBe(
      `# wells\n${RESULT} A 1\n\n${RESULT}\n${RESULT} 3.0000\n${RESULT}\n`,
    );
  });

  it("takes a fourth column as the epoch", () => {
    const flags = "point --from 7912 --to 7931";
    const alone = run(`${flags} 9 50 100 --epoch 2020.5`).stdout.trim();
    expect(run(flags, { input: "9 50 100 2000\n9 50 100 2020.5\n" }).stdout.split("\n")[1]).toBe(`${alone} 2020.5`);
  });

  it.each([
    [`${FLAGS}`, "9 50\n9 north\n", 1, /line 2: "9 north" is not a point/],
    [`${FLAGS}`, "9 50\n9 50\n4 50\n", 1, /line 3: .*off the grid/],
    [`${FLAGS} 9`, "", 2, /is not a point/],
    [`${FLAGS} 9 50 high`, "", 2, /neither Z nor an epoch/],
    ["--from 4326 --to 25832 9 50 --dms", "", 2, /target in degrees/],
  ])("refuses %s with %j", (flags, input, status, message) => {
    expect(run(`point ${flags}`, { input })).toMatchObject({
      status,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });
});

describe("explain", () => {
  it("shows the steps, the accuracy, and the alternatives with their grids", () => {
    const { status, stdout } = run("explain --from EPSG:31467 --to EPSG:25832");
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/EPSG:15948[^]*0\.9 m[^]*2\. Grid shift[^]*EPSG:9338[^]*BWTA2017/),
    ]);
  });

  it("gives JSON, for a place", () => {
    const found = JSON.parse(run("explain --from 4314 --to 4258 --at 7,49.4 --json").stdout);
    const saarland = { code: "EPSG:9310", accuracy: 0.01, coverage: 1, obstacle: "missing-grid" };
    expect(found).toMatchObject({ operation: { code: "EPSG:15948", accuracy: 0.9 }, steps: { length: 3 } });
    expect(found.alternatives[0]).toMatchObject(saarland);
  });

  it("picks a UTM zone as convert does", () => {
    expect(JSON.parse(run("explain --from 4326 --to utm --at=-3.7,40.4 --json").stdout).to.code).toBe("EPSG:32630");
  });

  it("needs no epoch to explain an operation that does", () => {
    const found = JSON.parse(run("explain --from 9000 --to 25832 --json").stdout);
    expect(found.operation).toMatchObject({ code: "EPSG:8405", accuracy: 0.1, needsEpoch: true });
  });
});
