// The library runs this first. In an ES bundle, CommonJS dependencies can reach Node's own modules only through a global
// `require`, which esbuild leaves to the program to provide.
import { createRequire } from "node:module";
import { HAS_FOLDER } from "./store.js";

if (!HAS_FOLDER && typeof __filename === "undefined") globalThis.require ??= createRequire(import.meta.url);
