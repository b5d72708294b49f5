import { defineConfig } from "vitest/config";

const project = (name, include, exclude = []) => ({
  test: { name, include, exclude, testTimeout: 180_000, hookTimeout: 180_000, setupFiles: ["test/support/seed.ts"] },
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
