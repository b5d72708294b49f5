import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { migrate } from "../../index.js";
import { datumflow } from "../support/cli.js";
import { checksumsBelow, holding, IN_GK3, shapefile, zipOf } from "../support/holding.js";
import { parcels, start, tree, until } from "../support/jobs.js";
import { startRedis, startWorker } from "./queue-support.js";

it("killed midway and run again, on several threads, it ends with the bytes of one thread's run", async () => {
  const sheets = Array.from({ length: 160 }, (_, n) =>
    n % 8 ? { [`${n}.geojson`]: parcels(1, { first: n }) } : { ...shapefile(`${n}`), [`${n}.qml`]: "<qgis/>" },
  );
  const cwd = holding(Object.assign({}, ...sheets));
  const command = ["migrate", "old", "new", "--to", "25832", "--workers", "2", "--skip-unchanged"];
  const { child, ended } = start(command, { cwd });
  await until(() => existsSync(join(cwd, "new/104.shp")));
  child.kill("SIGKILL");
  expect((await ended).status).not.toBe(0);
  expect(datumflow(command, { cwd }).status).toBe(0);
  await migrate("old", "whole", { to: 25832, baseDir: cwd, workers: 0 });
  expect(checksumsBelow(join(cwd, "new"))).toEqual(checksumsBelow(join(cwd, "whole")));
  expect(tree(join(cwd, "new")).filter((name) => name.endsWith(".datumflow"))).toEqual([]);
});

it("gives the same files through a queue", async () => {
  const others = { "a.csv": `x,y\n${IN_GK3}\n`, "a.qml": "<qgis/>", "b.zip": await zipOf(shapefile("b")) };
  const cwd = holding({ ...shapefile("a"), ...others });
  const { url } = await startRedis();
  await startWorker(url, "--root", cwd);
  const options = { to: 25832, assume: "EPSG:31467", baseDir: cwd, skipUnchanged: true };
  expect((await migrate("old", "queued", { ...options, queue: url })).status).toBe("done");
  await migrate("old", "local", options);
  expect(checksumsBelow(join(cwd, "queued"))).toEqual(checksumsBelow(join(cwd, "local")));
});
