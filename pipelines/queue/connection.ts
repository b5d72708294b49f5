// BullMQ and its Redis client are optional peers, loaded only when a queue is asked for.
import type { Redis } from "ioredis";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { errorCode } from "../files/system-errors.js";
import type { Settings, Unit } from "../job/model.js";
import type { Outcome } from "../unit.js";

export const QUEUE_NAME = "datumflow";

export interface QueuedUnit {
  /** Another release could give other bytes, so a worker takes only the jobs of its own. */
  readonly version: string;
  readonly unit: Unit;
  readonly settings: Settings;
}

export interface QueuedOutcome extends Omit<Outcome, "errors"> {
  /** Whether every failure was one of usage. */
  readonly usage: boolean;
}

export interface Connection {
  readonly bullmq: typeof import("bullmq");
  readonly redis: Redis;
}

async function loadPeers(): Promise<[typeof import("bullmq"), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (error) {
    if (errorCode(error) !== "ERR_MODULE_NOT_FOUND") throw error;
    const remedy = "Install them beside datumflow: npm install bullmq ioredis";
    throw new UsageError({ code: "missing-peer", reason: "A queue needs the packages bullmq and ioredis.", remedy });
  }
}

/** Fails at once if Redis cannot be reached. A connection that is lost later is tried again for ever. */
export async function connect(url: string): Promise<Connection> {
  if (!/^rediss?:\/\/[^/]/.test(url) || !URL.canParse(url)) {
    const remedy = "Give it as redis://HOST:PORT, or rediss://USER:PASSWORD@HOST:PORT/DATABASE.";
    throw new UsageError({ code: "bad-queue", reason: "The queue is not the URL of a Redis server.", remedy });
  }
  const [bullmq, { Redis }] = await loadPeers();
  const redis = new Redis(url, { lazyConnect: true, maxRetriesPerRequest: null });
  let cause: Error | undefined;
  redis.on("error", (error: Error) => (cause ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    // The host alone, since the URL may hold a password.
    const { message } = cause ?? (error as Error);
    const [why, remedy] = /^(NOAUTH|WRONGPASS)/.test(message)
      ? ["the password is missing or wrong", "Give it in the URL: redis://USER:PASSWORD@HOST:PORT."]
      : [message, "Check the URL, and that the server runs."];
    const reason = `Redis at ${new URL(url).host} cannot be reached: ${why}.`;
    throw new DatumflowError({ code: "queue-unreachable", reason, remedy });
  }
  return { bullmq, redis };
}
