import { afterAll, beforeAll } from "vitest";
import { startPostgres, type Postgres } from "./postgres.js";

/** One server for a file of tests. Each call of the result makes a new database on it, and runs `setup` there. */
export function databases() {
  let server: Postgres;
  beforeAll(async () => void (server = await startPostgres("fsync = off")));
  afterAll(() => server.remove());
  return (setup = "") => {
    const name = server.createDatabase();
    const sql = (text) => server.sql(name, text);
    if (setup) sql(setup);
    const url = server.url(name);
    return { server, name, url, sql, table: (layer, options = {}) => ({ path: url, layer, ...options }) };
  };
}

/** GeoJSON with a point in WGS 84 for each set of properties. */
export function points(...rows) {
  const features = rows.map((properties, i) => ({
    type: "Feature",
    properties,
    geometry: { type: "Point", coordinates: [9, 50 + i / 1000] },
  }));
  return JSON.stringify({ type: "FeatureCollection", features });
}
