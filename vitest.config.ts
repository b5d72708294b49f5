import { resolve } from "node:path";
import { defineConfig } from "vitest/config";

// The tests keep their bytecode out of the home folder.
const env = { DATUMFLOW_CACHE: resolve("node_modules/.cache/datumflow") };

const project = (name, include, exclude = []) => ({
  test: {
    name,
    include,
    exclude,
    env,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    setupFiles: ["test/support/seed.ts"],
  },
});

export default defineConfig({
  test: {
    projects: [
      project("unit", ["test/**/*.test.ts"], ["test/peers/**", "test/system/**"]),
      project("peers", ["test/peers/**/*.test.ts"]),
      project("system", ["test/system/**/*.test.ts"]),
    ],
  },
});
