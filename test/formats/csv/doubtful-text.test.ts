import { describe, expect, test } from "vitest";
import { read } from "./support.js";

const ROWS = "id,lon,lat\n1,9.5,54.5\n2,9.6,54.6\n";

describe("a server's words", () => {
  test.each([
    "Internal Server Error",
    "\n502 Bad Gateway\n",
    "ERROR: canceling statement due to statement timeout\n",
    '{"message":"Internal server error"}',
    '{\n  "code": 500,\n  "message": "Oops"\n}\n',
    "<br />\n<b>Fatal error</b>: Allowed memory size exhausted\n",
    "java.io.IOException: Broken pipe\n\tat org.example.Export.run(Export.java:12)\n",
    "The query timed out\n",
    "3,9.7,54.Internal Server Error\n",
  ])("fail the input at its end: %j", async (end) => {
    await expect(read(ROWS + end)).rejects.toMatchObject({ code: "server-error" });
  });

  test.each([
    "Internal Server Error",
    "Forbidden\n",
    "error code: 1020",
    "Zugriff verweigert\n",
    "503 Service Unavailable\nTry again later.\n",
  ])("are no empty table: %j", async (text) => {
    await expect(read(text)).rejects.toMatchObject({ code: "server-error" });
  });

  test.each([
    [`${ROWS}Internal Server Error,9.7,54.7\n`, 3],
    [`${ROWS}\nError: ±2 m\n`, 2],
    [`${ROWS}Note: the error is one sigma\n`, 2],
    ['lon,lat,log\n9.5,54.5,"tried\nBad Gateway\n"\n', 1],
    ["lon,lat,log\n9.5,54.5,500 Internal Server Error\n", 1],
    ["error,lon,lat\n", 0],
  ])("are not seen in data: %j", async (text, count) => {
    expect((await read(text)).points).toHaveLength(count);
  });
});

test.each([
  "Nr X Y Z Code",
  "Nr  Rechtswert  Hochwert  Z  Code",
  "    Nr             X             Y         Z    Code",
])("an aligned list is read by its columns under the offset header %j", async (header) => {
  const { points, rows } = await read(
    [
      header,
      "1001   3534100.120   5686200.480   112.500   11",
      "1002   3534251.660   5686205.310             12",
      "1003   3534261.660   5686215.310   113.200   11\n",
    ].join("\n"),
  );
  expect([points[1], rows[1]]).toEqual([[3534251.66, 5686205.31], { Nr: "1002", Code: "12" }]);
});

test.each([
  'id,coordinates\n1,"54.79, 9.43"\n',
  'id;Koordinaten\n1;"54,79, 9,43"\n2;"54,79, 9,43"\n',
  'Koordinaten;id\n"54,79 9,43";1\n"54,79 9,43";2\n',
  'id\tGPS\n1\t"54,79; 9,43"\n2\t"54,79; 9,43"\n',
  "id;Koordinaten\n1;54,79 9,43\n2;54,79 9,43\n",
])("a column of pairs is found: %j", async (text) => {
  expect((await read(text)).points[0]).toEqual([9.43, 54.79]);
});

test("a name of two words does not move the coordinates, and the remedy reads them", async () => {
  const text =
    "Punkt Nr    X            Y\n1001   3534100.120   5686200.480  12.5\n1002   3534251.660   5686205.310  13.5\n";
  await expect(read(text)).rejects.toThrow("--x 2 --y 3 takes 3534100.120 and 5686200.480");
  expect((await read(text, { x: 2, y: 3 })).points[0]).toEqual([3534100.12, 5686200.48]);
});

test("a header that is a whole column out of line is in doubt", async () => {
  const text = `         Nr            X             Y          Z\n${"1001   3534100.120   5686200.480   112.500\n".repeat(2)}`;
  await expect(read(text)).rejects.toMatchObject({ code: "ambiguous-columns" });
});
