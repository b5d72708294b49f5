import { expect, it } from "vitest";
import { createTransformer, type TransformerOptions } from "../../src/crs/transformer.js";
import { withoutInstalledGrids } from "../support/operations.js";

withoutInstalledGrids();

const GERMAN = { from: 31467, to: 25832 };
const create = (options: unknown) => createTransformer(options as TransformerOptions);
const refusal = (words: string) => ({ fault: { code: "bad-argument" }, message: expect.stringContaining(words) });

it.each([
  [{ helmert: { tx: 598.1, ty: 73.7, tz: 418.2 } }, 'Unknown key "tx" in "helmert"'],
  [{ helmert: [598.1, 73.7, 418.2] }, '"helmert" must be an object'],
  [{ helmert: { translation: [1, 2, 3], rotations: [1, 1, 1] } }, 'Did you mean "rotation"?'],
  [{ helmert: { translation: [1, 2, 3, 4, 5, 6, 7] } }, '"helmert.translation" must be three numbers'],
  [{ offset: { lon: 1, unit: "arcsec" } }, 'Unknown key "lon"'],
  [{ acuracy: 0.1 }, 'Did you mean "accuracy"?'],
  [{ grids: ["state.gsb"] }, 'Did you mean "grid"?'],
  [{ accuracy: "1 cm" }, "a number of metres"],
  [{ allowBallpark: "false" }, "true or false"],
  [{ sample: [3500000, 5500000] }, "a list of points"],
  [{ to: null }, '"from" and "to"'],
])("refuses %j", async (options, words) => {
  await expect(create({ ...GERMAN, ...options })).rejects.toMatchObject(refusal(words));
});

it("explains a call in the manner of proj4js", async () => {
  await expect(create("EPSG:31467")).rejects.toMatchObject(refusal("createTransformer({"));
  const { forward } = await create(GERMAN);
  for (const point of [{ x: 3500000, y: 5500000 }, 3500000, undefined])
    expect(() => forward(point as never)).toThrow("Give an array");
  expect(() => forward(["3500000", 5500000] as never)).toThrow('["3500000", 5500000] is not a point');
});

it("warns of a program's other settings, and passes over what is undefined", async () => {
  const { warnings } = await create({ ...GERMAN, id: 7, title: "Parcels", grid: undefined, other: undefined });
  expect(warnings.map(({ code }) => code)).toEqual(["unknown-option", "unknown-option"]);
});
