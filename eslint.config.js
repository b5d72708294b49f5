import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Imports point one way: cli -> pipelines -> readers | transforms | writers -> src. */
function mayNotImport(files, pattern, message) {
  const selector = `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=${pattern}]`;
  return { files: [files], rules: { "no-restricted-syntax": ["error", { selector, message }] } };
}
const layer = (name, forbidden) =>
  mayNotImport(
    `${name}/**`,
    `/^(\\.\\.\\u002F)+(${forbidden.join("|")})\\u002F/`,
    `${name}/ may not import from ${forbidden.join(", ")}.`,
  );

export default defineConfig(
  { ignores: ["dist", "**/out", "bench/data", "test/contract/fixtures"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    rules: {
      "no-undef": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["test/**", "examples/**", "vitest.config.ts"],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/require-await": "off",
    },
  },
  {
    files: ["cli/**"],
    ignores: ["cli/terminal.ts"],
    rules: {
      "no-console": "error",
      "no-restricted-syntax": [
        "error",
        {
          selector: "MemberExpression[object.object.name=process][property.name=write]",
          message: "Print through cli/terminal.ts, which escapes control characters.",
        },
      ],
    },
  },
  layer("src", ["readers", "transforms", "writers", "pipelines", "cli"]),
  layer("readers", ["transforms", "writers", "pipelines", "cli"]),
  layer("transforms", ["readers", "writers", "pipelines", "cli"]),
  layer("writers", ["readers", "transforms", "pipelines", "cli"]),
  layer("pipelines", ["cli"]),
  mayNotImport(
    "src/geodesy/**",
    "/^node:|^(\\.\\.\\u002F)+(crs|grids|features|formats|geometry|readers|transforms|writers|pipelines|cli)\\u002F/",
    "src/geodesy runs in a browser: it imports nothing of Node or of the rest of the product.",
  ),
);
