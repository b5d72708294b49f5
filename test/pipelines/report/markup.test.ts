import fc from "fast-check";
import { expect, it } from "vitest";
import { Cells } from "../../../pipelines/report/html/cells.js";
import { element, elementWith } from "../../../pipelines/report/html/markup.js";
import { guarded, prose } from "../../../pipelines/report/html/page.js";
import { grouped, listed, withSign } from "../../../pipelines/report/html/text.js";

it("no text adds a tag or ends an attribute", () => {
  const pieces = fc.constantFrom("<", ">", '"', "&", "`", "--", "a", "</p>", "<!--", "\0", " ");
  fc.assert(
    fc.property(fc.string({ unit: pieces }), (text) => {
      const { source } = elementWith("p", { title: text }, text, [[text]], prose(text));
      expect(source.replace(/<\/?code( class="flag")?>/g, "")).toMatch(/^<p title="[^"<>]*">[^<>]*<\/p>$/);
    }),
  );
});

it("shows entities as written, and marks control characters and changes of direction", () => {
  expect(element("p.a.b", "&lt;", "\u202e\u0007ä\n", 0, false, null).source).toBe(
    '<p class="a b">&amp;lt;\ufffd\ufffdä\n0</p>',
  );
});

it("writes numbers and lists for people", () => {
  expect([grouped(1234), grouped(1234567.891, 2), grouped(-0.01, 1), withSign(0.26), withSign(-3)]).toEqual([
    "1234",
    "1\u202f234\u202f567.89",
    "0.0",
    "+0.3",
    "−3.0",
  ]);
  expect(["a", "ab", "abcd", "abcde"].map((letters) => listed([...letters]))).toEqual([
    "a",
    "a and b",
    "a, b, c and d",
    "a, b, c and 2 more",
  ]);
});

it("draws cells as runs, with borders only between them", () => {
  const cells = new Cells(3, 2, (column, row) => ["##.", ".#."][row][column] === "#");
  expect(cells.area(Boolean)).toBe("M0 0h2v1h-2zM1 1h1v1h-1z");
  expect(cells.border(Boolean)).toBe("M0 1h1M1 1v1M2 0v2");
});

it("puts a note in the place of a drawing that fails", async () => {
  const note = await guarded(() => Promise.reject(new Error("no ink")));
  expect(note.source).toContain("The map could not be drawn: no ink");
});
