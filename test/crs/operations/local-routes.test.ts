// Towns that lie in the box of another country's or region's operation.
import { describe, expect, it } from "vitest";
import { shift, withoutInstalledGrids } from "../../support/operations.js";

withoutInstalledGrids();

const to = "EPSG:4326";

async function messages(from: string, points: number[][], code: string, options = {}): Promise<string[]> {
  const { warnings } = await shift(from, { to, ...options }, points);
  return warnings.filter((warning) => warning.code === code).map(({ message }) => message);
}

describe("a neighbouring country's operation", () => {
  it.each([
    ["Bukoba", "EPSG:4210", [31.8, -1.33], "Uganda", "EPSG:1285"],
    ["Vladikavkaz", "EPSG:4284", [44.68, 43.02], "Georgia", "EPSG:5044"],
    ["Riga", "EPSG:4284", [24.1, 56.95], "Russia", "EPSG:1290"],
    ["Fukuoka", "EPSG:4301", [130.4, 33.6], "South Korea", "EPSG:15484"],
  ])("is warned of in %s, with a remedy that works", async (_town, from, point, country, operation) => {
    const [message] = await messages(from, [point], "operation-abroad");
    expect(message).toContain(`made for ${country}`);
    expect(message).toContain(`--operation "${operation}"`);
    expect(await shift(from, { to, operation }, [point])).toMatchObject({ codes: [operation], warned: [] });
  });

  it.each([
    ["Kampala", "EPSG:4210", [32.58, 0.31]],
    ["Tbilisi", "EPSG:4284", [44.8, 41.7]],
    ["Anadyr", "EPSG:4284", [177.5, 64.73]],
    ["Busan", "EPSG:4301", [129.07, 35.18]],
    ["El Paso", "EPSG:4267", [-106.49, 31.76]],
    ["Bratislava", "EPSG:4156", [17.11, 48.15]],
  ])("is not suspected in %s", async (_town, from, point) => {
    expect(await messages(from, [point], "operation-abroad")).toEqual([]);
  });
});

describe("a part of the data with an operation of its own", () => {
  const [cagliari, rome, milan] = [
    [9.11, 39.22],
    [12.5, 41.9],
    [9.19, 45.46],
  ];

  it("is warned of, with the distance", async () => {
    const found = await messages("EPSG:4265", [cagliari, rome, milan], "better-operation-partial");
    expect(found).toEqual([expect.stringMatching(/EPSG:1662.* 6\.3\d m from EPSG:1660/)]);
    expect(await messages("EPSG:4265", [rome, milan], "better-operation-partial")).toEqual([]);
  });

  it("is never sent to the faulty set for Kosovo", async () => {
    const { warnings } = await shift("EPSG:3906", { to }, [
      [21.16, 42.66],
      [21.43, 42],
      [20.46, 44.8],
    ]);
    expect(JSON.stringify(warnings)).not.toMatch(/EPSG:914[23]/);
    expect(warnings[0].message).toMatch(/^EPSG:9486.* --accuracy 1 and --on-error skip/);
  });

  it("helps to outvote that set where no other covers all the data", async () => {
    const { codes, warned } = await shift("EPSG:3906", { to }, [
      [21.16, 42.66],
      [20.74, 42.21],
    ]);
    expect([codes, warned]).toEqual([["EPSG:3962"], ["operation-outvoted"]]);
  });
});

it("names the grids between two datums that otherwise only both count as WGS 84", async () => {
  const denver = [[-105, 39.7]];
  const found = await messages("EPSG:4269", denver, "better-grid-missing", { to: "EPSG:6318" });
  expect(found).toEqual([expect.stringContaining("us_noaa_nadcon5_nad83_2007_nad83_2011_conus.tif")]);
  expect(await messages("EPSG:4269", denver, "better-grid-missing")).toEqual([]);
});
