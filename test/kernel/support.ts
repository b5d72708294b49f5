import { vi } from "vitest";

/** What `work` gives where there is no WebAssembly, and so no kernel. */
export async function withoutKernel(work) {
  const original = WebAssembly;
  vi.stubGlobal("WebAssembly", undefined);
  try {
    return await work();
  } finally {
    vi.stubGlobal("WebAssembly", original);
  }
}
