import { resolve } from "node:path";
import { defineConfig } from "vitest/config";

// The tests keep their bytecode out of the home folder.
const env = { DATUMFLOW_CACHE: resolve(".cache/datumflow") };

const project = (name, settings = {}) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    env,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    setupFiles: ["test/support/seed.ts"],
    ...settings,
  },
});

const unit = project("unit", {
  include: ["test/**/*.test.ts"],
  exclude: ["test/peers/**", "test/system/**"],
  // Test files share their process, so that the source is loaded once. What a test replaces is put back before the next.
  isolate: false,
  restoreMocks: true,
  unstubEnvs: true,
  unstubGlobals: true,
  // Node reads these certificates at every start of the command, and no unit test needs them.
  env: { ...env, NODE_EXTRA_CA_CERTS: "" },
});

export default defineConfig({
  test: {
    // By default vitest leaves one core idle.
    maxWorkers: "100%",
    // Source files are compiled again only when they have changed.
    experimental: { fsModuleCache: true, fsModuleCachePath: resolve(".cache/vitest") },
    projects: [unit, project("peers"), project("system")],
  },
});
