// All that is settled before a connection is made.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { checkCollisions } from "../../../pipelines/job/check-paths.js";
import { expandJob } from "../../../pipelines/job/expand.js";
import { outputsOf } from "../../../pipelines/job/model.js";
import { admitter } from "../../../pipelines/queue/confine.js";
import { UsageError } from "../../../src/features/errors.js";
import { withoutPassword } from "../../../src/features/passwords.js";
import { addressOf } from "../../../src/formats/postgis/address.js";
import { parseTableName, spelled } from "../../../src/formats/postgis/names.js";
import { passwordFor } from "../../../src/formats/postgis/password-file.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";

const URL = "postgresql://etl@db.invalid/gis";

it("the URL goes before the variables", () => {
  const env = { PGHOST: "other", PGPORT: "6000", PGUSER: "nobody", PGSSLMODE: "require" };
  const address = { host: "::1", port: "6000", user: "a@b", password: "p@/#:", dbname: "g i", sslmode: "disable" };
  expect(addressOf("postgres://a%40b:p@/#:@[::1]/g%20i?sslmode=disable", env)).toEqual(address);
  expect(addressOf("postgresql:///gis", env)).toMatchObject({ host: "other", user: "nobody", sslmode: "require" });
});

it("a URL is understood or refused, and its password is never shown", async () => {
  const password = fc.string({ unit: fc.constantFrom(..."ab1@:/#?=&% ") }).map((text) => `SECRET${text}SECRET`);
  await fuzz([password, fc.constantFrom("", "?sslmode=require", "?colour=red", "?port=0")], (secret, query) => {
    const url = `postgresql://etl:${secret}@db.invalid/gis${query}`;
    expect(withoutPassword(url)).not.toContain("SECRET");
    try {
      expect(addressOf(url, {}).host).toBe("db.invalid");
      return "accepted";
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      expect(error.message).not.toContain("SECRET");
      return "refused";
    }
  });
});

it.each([
  "postgresql://db/gis?user=etl&password=SECRET",
  'Unknown key "postgresql://etl:SECRET@db/gis" here',
  "/home/PG:host=db password='SECRET' dbname=gis",
  "/home/postgis:/etl:SECRET@db/gis",
])("%s is shown without its password", (text) => {
  expect(withoutPassword(text)).toMatch(/^(?!.*SECRET).*gis/);
});

it("a line of JSON with two URLs stays whole", () => {
  const line = JSON.stringify(["postgresql://etl@db:5432/a", "postgresql://etl@db:5432/b"]);
  expect(withoutPassword(line)).toBe(line);
});

it("the password file's first matching line counts", () => {
  const passfile = join(folder(), "pgpass");
  writeFileSync(passfile, "#*:*:*:*:no\r\nother:*:*:*:no\r\n*:5432:gis:etl:a\\:b\\\\\r\n*:*:*:*:late\r\n", {
    mode: 0o600,
  });
  expect(passwordFor({ ...addressOf(URL, {}), passfile })).toBe("a:b\\");
});

it("a name from data stays one name", () => {
  const name = fc.string({ unit: fc.constantFrom(...'a."; ü'), minLength: 1, maxLength: 20 });
  fc.assert(
    fc.property(name, (table) => void expect(parseTableName(`s.${spelled(table)}`)).toEqual({ schema: "s", table })),
  );
  for (const layer of ["a.b.c", "a.", "x".repeat(64)])
    expect(() => parseTableName(layer)).toThrow(/cannot be the name/);
});

it("placeholders give each input a table and rejects of its own, and one name merges", async () => {
  const dir = folder({ "a.1.csv": "", "b.csv": "" });
  const job = (layer) => expandJob({ input: "*.csv", output: { path: URL, layer }, onError: "skip" }, dir);
  const each = await job("raw.{name}");
  expect(each.groups.map((group) => [outputsOf(group)[0].layer, group.specs[0].rejects.path])).toEqual([
    ['raw."a.1"', join(dir, "raw.a.1.rejects.ndjson")],
    ["raw.b", join(dir, "raw.b.rejects.ndjson")],
  ]);
  expect((await job("all")).groups).toMatchObject([{ merged: [{ path: URL, layer: "all" }] }]);
  await expect(job(undefined)).rejects.toThrow(/no table is named/);
});

it("tables collide by their names, however the URL is spelled", async () => {
  const check = async (input, ...output) => checkCollisions(await expandJob({ input, output }, folder()));
  const table = (layer, path = URL) => ({ path, layer });
  await check(table("a"), table("b"), table("s.b"));
  const again = table("public.b", "postgres://other:pw@DB.invalid:5432/gis");
  await expect(check(table("a"), table("b"), again)).rejects.toThrow(/Two tables collide/);
  await expect(check(table("b"), again)).rejects.toMatchObject({ code: "output-is-input" });
});

it("a confined worker takes a database only when told to, and never a file in its URL", () => {
  expect(() => admitter(".")(URL)).toThrow(/--allow-databases/);
  expect(() => admitter(".", true)(URL)).not.toThrow();
  expect(() => admitter(".", true)(`${URL}?passfile=elsewhere`)).toThrow(/names a file/);
});
