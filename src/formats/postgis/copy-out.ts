// Receives a COPY into one reused buffer. pg-copy-streams makes two copies of each piece, which pile up as garbage.
import type { Client, Connection } from "pg";
import { releaseBytes } from "../../io/buffers.js";
import { ByteWriter } from "../../io/byte-writer.js";

const PIECE_BYTES = 64 << 10;

/** Each piece holds until the next is asked for. The connection is of no other use until the last has been taken. */
export async function* copiedPieces(client: Client, statement: string): AsyncGenerator<Buffer, void> {
  const { stream } = client.connection;
  const out = new ByteWriter(2 * PIECE_BYTES);
  let end: { readonly error?: Error } | undefined;
  let wake = (): void => undefined;
  const finish = (error?: Error): void => {
    end ??= { error };
    wake();
  };
  client.query({
    submit: (connection: Connection) => connection.query(statement),
    handleCopyData({ chunk }: { chunk: Buffer }) {
      out.reserve(chunk.length);
      out.bytes.set(chunk, out.length);
      if ((out.length += chunk.length) < PIECE_BYTES) return;
      stream.pause();
      wake();
    },
    handleCommandComplete: () => undefined,
    handleReadyForQuery: () => finish(),
    handleError: finish,
  });
  const next = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  for (let isLast = false; !isLast;) {
    if (!end) await next();
    if (end?.error) {
      stream.resume();
      throw end.error;
    }
    isLast = end !== undefined;
    yield out.bytes.subarray(0, out.length);
    out.length = 0;
    stream.resume();
  }
  releaseBytes(out.bytes);
}
