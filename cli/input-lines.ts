import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { decodeShortText, markedUtf16 } from "../src/formats/short-text.js";

/** Gives one character per byte. UTF-16, which PowerShell writes, is first recoded as UTF-8. */
async function* rawText(source: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let utf16: InstanceType<typeof TextDecoder> | null | undefined;
  for await (const bytes of source) {
    const marked = utf16 === undefined && markedUtf16(bytes);
    utf16 ??= marked ? new TextDecoder(marked) : null;
    yield (utf16 ? Buffer.from(utf16.decode(bytes, { stream: true })) : bytes).toString("latin1");
  }
}

/** The lines of standard input, each as soon as it is complete. */
export async function* inputLines(): AsyncGenerator<string> {
  try {
    for await (const line of createInterface({ input: Readable.from(rawText(process.stdin)), crlfDelay: Infinity })) {
      yield /\P{ASCII}/u.test(line) ? decodeShortText(Buffer.from(line, "latin1")) : line;
    }
  } finally {
    // After a bad line, a pipe or terminal that stays open must not keep the process waiting.
    process.stdin.destroy();
  }
}
