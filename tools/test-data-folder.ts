import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder of the public files that the peer tests and the benchmark read. */
export const TEST_DATA = resolve(
  process.env.DATUMFLOW_TEST_DATA ?? fileURLToPath(new URL("../../shared/data", import.meta.url)),
);
