import { PendingFiles } from "./destination.js";
import { resolvePath } from "./paths.js";
import { onFile } from "./system-errors.js";

/** Writes one file, which appears whole or not at all. */
export async function writeWhole(
  path: string,
  content: string | AsyncIterable<Uint8Array>,
  { overwrite }: { readonly overwrite?: boolean },
): Promise<void> {
  const pending = await PendingFiles.begin({ path: resolvePath(".", path), overwrite, sequential: true });
  try {
    const file = await pending.create();
    for await (const bytes of typeof content === "string" ? [Buffer.from(content)] : content) await file.append(bytes);
    await pending.finish();
    await onFile(path, () => pending.publish());
  } finally {
    await pending.close();
  }
}
