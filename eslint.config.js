import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";
import imports from "./tools/eslint-imports.js";

/** From the top down. Imports point only downwards, and never between the folders of one entry. */
const LAYERS = [
  "launcher",
  "cli",
  "analysis",
  "pipelines/run.ts",
  ["pipelines/runner", "pipelines/streams"],
  "pipelines/queue",
  ["pipelines/job", "pipelines/threads"],
  "pipelines/output",
  "pipelines/report",
  "pipelines/input",
  "pipelines/stages",
  "pipelines/config",
  "pipelines/files",
  ["pipelines/formats.ts", "pipelines/abort.ts"],
  ["readers", "transforms", "writers"],
  "src",
];

const BROWSER_ONLY = "This folder runs in a browser, and may use nothing of Node.";
const NODE_GLOBALS = [
  "Buffer",
  "process",
  "require",
  "module",
  "exports",
  "__dirname",
  "__filename",
  "setImmediate",
  "clearImmediate",
  "global",
];

const MUTABLE_EXPORT = {
  selector: "ExportNamedDeclaration > VariableDeclaration[kind!=const]",
  message: "The command's script copies what it imports (tools/build/link.ts). Export a function that gives the value.",
};

export default defineConfig(
  { ignores: ["dist", "**/out", "bench/data", "test/contract/fixtures"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    rules: {
      "no-undef": "off",
      "no-restricted-syntax": ["error", MUTABLE_EXPORT],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.ts"],
    // The kernel is AssemblyScript, whose types its own compiler checks.
    ignores: ["test/**", "examples/**", "kernel/**", "vitest.config.ts"],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/require-await": "off",
    },
  },
  // Its integers have 64 bits, and it is no part of the command's script.
  { files: ["kernel/**"], rules: { "no-loss-of-precision": "off", "no-restricted-syntax": "off" } },
  {
    files: ["cli/**"],
    ignores: ["cli/terminal.ts"],
    rules: {
      "no-console": "error",
      "no-restricted-syntax": [
        "error",
        MUTABLE_EXPORT,
        {
          selector: "MemberExpression[object.object.name=process][property.name=write]",
          message: "Print through cli/terminal.ts, which escapes control characters.",
        },
      ],
    },
  },
  {
    files: ["**/*.ts"],
    plugins: { imports },
    rules: { "imports/no-cycles": "error" },
  },
  {
    files: ["{launcher,cli,analysis,pipelines,readers,transforms,writers,src}/**/*.ts"],
    rules: { "imports/layers": ["error", { order: LAYERS, sealed: ["src/geodesy", "src/kernel"] }] },
  },
  {
    files: ["src/geodesy/**", "src/kernel/**"],
    rules: {
      "no-restricted-globals": ["error", ...NODE_GLOBALS.map((name) => ({ name, message: BROWSER_ONLY }))],
      "no-restricted-syntax": [
        "error",
        MUTABLE_EXPORT,
        ...[
          "ImportExpression[source.type!=Literal]",
          "MetaProperty[meta.name=import]",
          `MemberExpression[object.name=globalThis][property.name=/^(${NODE_GLOBALS.join("|")})$/]`,
          "TSQualifiedName[left.name=NodeJS]",
          "TSTypeReference[typeName.name=Buffer]",
        ].map((selector) => ({ selector, message: BROWSER_ONLY })),
      ],
    },
  },
);
