// The command beside a real server: what breaks in mid-load, passwords, the queue and the nightly job.
import { cpSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { datumflow, folder, ROOT } from "../support/cli.js";
import { databases, points } from "../support/database.js";
import { contents, parcels, start, until } from "../support/jobs.js";
import { PASSWORD } from "../support/postgres.js";
import { startRedis, startWorker } from "./queue-support.js";

const database = databases();
const SECRET = PASSWORD.slice(0, 6);

/** Starts to replace one old row, and waits until the server has taken half of the new ones. It pauses there. */
async function halfLoaded(seconds) {
  const db =
    database(`CREATE TABLE t (id int, name text, geom geometry(Polygon, 31467)); INSERT INTO t VALUES (0, 'old');
    CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(${seconds}); RETURN NEW; END';
    CREATE TRIGGER pause BEFORE INSERT ON t FOR EACH ROW WHEN (NEW.id = 10000) EXECUTE FUNCTION pause()`);
  const input = join(folder({ "in.geojson": parcels(20_000) }), "in.geojson");
  const load = start(["convert", input, db.url, "--output-layer", "t", "--overwrite"]);
  const loaders = (condition) =>
    db.sql(`SELECT count(*) FROM pg_stat_activity WHERE datname = '${db.name}' AND ${condition}`);
  await until(() => loaders("wait_event = 'PgSleep'") === "1" || load.child.exitCode !== null);
  const rows = () => db.sql("SELECT count(*), max(name) FROM t");
  expect(rows(), "a reader in mid-load").toBe("1|old");
  return { ...db, ...load, input, rows, left: () => until(() => loaders("application_name = 'datumflow'") === "0") };
}

it("a load that is not disturbed replaces the rows", async () => {
  const { ended, rows } = await halfLoaded(2);
  expect([(await ended).status, rows()]).toEqual([0, "20000|Flurstück 9999"]);
});

it.each([
  ["SIGKILL", null],
  ["SIGINT", 130],
] as const)("%s in mid-load leaves the old rows", async (signal, status) => {
  const { child, ended, rows, left } = await halfLoaded(3);
  child.kill(signal);
  expect((await ended).status).toBe(status);
  await left();
  expect(rows()).toBe("1|old");
});

it("a server that stops in mid-load has the old rows when it is back", async () => {
  const { server, ended, rows } = await halfLoaded(60);
  server.stop();
  const result = await ended;
  server.start();
  expect(result).toEqual({ status: 1, stderr: expect.stringMatching(/connection[^]*Check the server/) });
  expect(rows()).toBe("1|old");
});

it("an input that is truncated in mid-load leaves the old rows", async () => {
  const { input, url, ended, rows } = await halfLoaded(3);
  truncateSync(input, 2_000_000);
  expect(await ended).toEqual({ status: 1, stderr: expect.stringContaining("changed while it was read") });
  expect(datumflow(["convert", input, url, "--output-layer", "t", "--overwrite"]).status).toBe(1);
  expect(rows()).toBe("1|old");
});

it("a read that loses its server writes no file", async () => {
  const { url, server, sql } = database();
  const cwd = folder();
  const query = "SELECT n, CASE WHEN n = 90001 THEN pg_sleep(60)::text END FROM generate_series(1, 100000) n";
  const { ended } = start(["convert", url, "out.csv", "--sql", query], { cwd });
  await until(() => sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'") === "1");
  server.stop();
  const result = await ended;
  server.start();
  expect([result, contents(cwd)]).toEqual([{ status: 1, stderr: expect.stringContaining("Check the server") }, {}]);
});

it("no message, report, rejects or state holds the password", () => {
  const { url, server, name } = database();
  const raw = `postgresql://etl:${PASSWORD}@127.0.0.1:${server.port}/${name}`;
  const cwd = folder({
    "in.geojson": parcels(3, { bad: [2] }),
    "bad.yaml": `input: [${url}\noutput: 1`,
    "odd.yaml": `input: a.csv\noutput: b.csv\nworkers: "${url}"`,
  });
  const records = (n) => ["--report", `${n}.json`, "--report", `${n}.html`];
  const load = ["convert", "in.geojson", raw, "--to", "EPSG:25832", "--on-error", "skip", "--skip-unchanged"];
  const runs = [
    [3, ...load, ...records(1)],
    [2, "convert", "in.geojson", url, "--log-format", "json", ...records(2)],
    [0, "convert", url, "out.gpkg", "--skip-unchanged", ...records(3)],
    [1, "convert", url.replace("etl:", "etl:x"), "wrong.gpkg", ...records(4)],
    [2, "convert", `${url}?colour=red`, "wrong.gpkg"],
    [2, "convert", "in.geojson", "x.csv", "--workers", url],
    [0, "info", url, "--json"],
    [0, "validate", url],
    [0, "diff", url, "out.gpkg", "--json", "--report", "diff.html"],
    [2, "run", "bad.yaml"],
    [2, "run", "odd.yaml", "--report", "5.json"],
  ];
  for (const [expected, ...args] of runs) {
    const { status, stdout, stderr } = datumflow(args, { cwd, env: { ...process.env, DATUMFLOW_DEBUG: "1" } });
    expect([status, stdout + stderr], stderr).toEqual([expected, expect.not.stringContaining(SECRET)]);
  }
  const files = Object.entries(contents(cwd));
  expect(files.filter(([name]) => /datumflow\.json|rejects/.test(name))).toHaveLength(3);
  expect(files.flatMap((file) => (file.join().includes(SECRET) ? file[0] : []))).toEqual(["bad.yaml", "odd.yaml"]);
});

it("takes the PG variables and the password file", () => {
  const { server, name } = database("CREATE TABLE t AS SELECT 1 AS n");
  const PGPASSFILE = join(folder(), "pgpass");
  const env = { PATH: process.env.PATH, PGUSER: "etl", PGDATABASE: name, PGPASSFILE };
  const read = (more = {}) =>
    datumflow(["convert", `postgresql://127.0.0.1:${server.port}`, "-", "--output-format", "csv", "-q"], {
      env: { ...env, ...more },
    });
  expect(read()).toMatchObject({ status: 1, stderr: expect.stringContaining("Set PGPASSWORD") });
  expect(read({ PGPASSWORD: PASSWORD }).status).toBe(0);
  writeFileSync(PGPASSFILE, `127.0.0.1:${server.port}:*:etl:${PASSWORD}\n`, { mode: 0o600 });
  expect(read()).toMatchObject({ status: 0, stdout: "n\n1\n", stderr: "" });
  expect(read({ PGSSLMODE: "require" }).stderr).toContain("does not support SSL");
});

it("the queue holds no password, and a confined worker needs --allow-databases", async () => {
  const { url, sql } = database();
  const redis = await startRedis();
  const cwd = folder({
    "in.geojson": points({}),
    "job.yaml": `input: in.geojson\noutput: { path: "${url}", layer: t }`,
  });
  const submit = () => start(["run", "job.yaml", "--queue", redis.url], { cwd }).ended;
  const refused = submit();
  const queued = () => redis.ask("keys", "*:????????-????-*");
  await until(queued);
  expect(redis.ask("hgetall", queued())).toMatch(/"postgresql:\/\/etl@127/);
  const confined = await startWorker(redis.url, "--root", cwd);
  expect(await refused).toEqual({ status: 1, stderr: expect.stringContaining("--allow-databases") });
  confined.child.kill();
  await confined.ended;
  start(["worker", "--queue", redis.url, "--root", cwd, "--allow-databases"], {
    env: { ...process.env, PGPASSWORD: PASSWORD },
  });
  expect([(await submit()).status, sql("SELECT count(*) FROM t")]).toEqual([0, "1"]);
});

it("the nightly example loads its inbox, and keeps the table when a district is missing", () => {
  const { url, sql } = database();
  const cwd = folder({ "empty/.keep": "" });
  cpSync(join(ROOT, "examples/nightly"), cwd, { recursive: true });
  const night = (inbox) =>
    datumflow(["run", "postgis.yaml", "--var", `DATABASE=${url}`, "--var", `INBOX=${inbox}`], { cwd }).status;
  expect(["inbox", "inbox", "inbox/south", "empty"].map(night)).toEqual([3, 3, 1, 0]);
  expect(sql('SELECT count(*), min("Nr"), min(ST_SRID(geom)) FROM hydrants')).toBe("5|0101|25832");
});

it("the nightly preset loads once, and then skips", () => {
  const { url, sql } = database();
  const cwd = folder({ "in.geojson": parcels(3) });
  datumflow(["convert", "in.geojson", "inbox/a.shp"], { cwd });
  datumflow(["init", "nightly-postgis"], { cwd });
  const night = () => datumflow(["run", "pipeline.yaml", "--var", `DATABASE=${url}`], { cwd }).stderr;
  expect([night(), night()]).toEqual([
    expect.stringContaining("3 features written"),
    expect.stringContaining("skipped"),
  ]);
  expect(sql("SELECT count(*), min(GeometryType(geom)) FROM deliveries")).toBe("3|MULTIPOLYGON");
});
