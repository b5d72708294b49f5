import { DatumflowError } from "../features/errors.js";

/** For a library that, unlike the kernel, has no path without it. */
export function requireWebAssembly(subject: string): void {
  if (Reflect.get(globalThis, "WebAssembly")) return;
  throw new DatumflowError({
    code: "missing-webassembly",
    reason: `${subject} needs WebAssembly, which this Node has switched off.`,
    remedy: "Start Node without --jitless and --no-expose-wasm, and look for them in NODE_OPTIONS too.",
  });
}
