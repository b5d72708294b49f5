import { expect, test } from "vitest";
import { castValue } from "../../src/features/cast.js";
import { NumberText } from "../../src/features/values.js";
import { stage } from "../../transforms/select.js";
import { pointFeature, runStage } from "../support/stage.js";

const ROW = pointFeature([1, 2], { a: "1", b: "x", c: "2.5" });

test.each([
  [{ keep: ["c", "a"] }, { c: "2.5", a: "1" }],
  [{ drop: ["b"] }, { a: "1", c: "2.5" }],
  [{ rename: { a: "b", b: "a" } }, { b: "1", a: "x", c: "2.5" }],
  [
    { keep: ["n", "c"], rename: { a: "n" }, cast: { n: "integer", c: "real" } },
    { n: 1, c: 2.5 },
  ],
  [{ keep: [] }, {}],
])("%j", async (options, expected) => {
  const { features } = await runStage(stage, options, [ROW]);
  expect(Object.entries(features[0].properties)).toEqual(Object.entries(expected));
  expect(features[0].geometry).toEqual(ROW.geometry);
});

test("the layer's fields and its epoch field follow", async () => {
  const fields = [
    { name: "a", type: "string", width: 4 },
    { name: "c", type: "string", width: 9 },
  ];
  const context = { epoch: { field: "c" }, layer: { fields, openFields: false } };
  const { layer } = await runStage(stage, { rename: { c: "year" }, cast: { c: "real" } }, [ROW], context);
  expect(layer.fields).toEqual([fields[0], { name: "year", type: "real" }]);
  expect(layer.epoch).toEqual({ field: "year" });
});

test("a cast that would lose something, or a clash of names, rejects the feature", async () => {
  expect((await runStage(stage, { cast: { c: "integer" } }, [ROW])).rejected).toMatchObject([{ code: "bad-value" }]);
  expect((await runStage(stage, { rename: { a: "b" } }, [ROW])).rejected).toMatchObject([{ code: "field-clash" }]);
});

test.each([
  [{ drop: ["d"] }, /no field "d"/],
  [{ keep: ["a"], cast: { b: "real" } }, /not kept/],
  [{}, /nothing to do/],
])("%j is refused", (options, reason) => expect(runStage(stage, options, [ROW])).rejects.toThrow(reason));

test.each([
  ["007", "integer", 7],
  ["12345678901234567890", "integer", new NumberText("12345678901234567890")],
  ["1,234.50", "real", new NumberText("1234.50")],
  ["1,234", "real", undefined],
  [" ", "real", null],
  [1.5, "string", "1.5"],
  ["Ja", "boolean", true],
  ["29.2.2024", "date", "2024-02-29"],
  ["2023-02-29", "date", undefined],
  ["01/02/2024", "date", undefined],
  ["9:05", "time", "09:05:00"],
  ["2008/12/25 11:22:33+01", "datetime", "2008-12-25T11:22:33+01:00"],
])("%j as %s is %j", (value, type, expected) => expect(castValue(value, type)).toEqual(expected));
