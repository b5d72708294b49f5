// BullMQ and its Redis client are optional peers, loaded only when a queue is asked for.
import { isIP } from "node:net";
import type { Redis, RedisOptions } from "ioredis";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { errorCode } from "../files/system-errors.js";
import type { Settings, InputGroup } from "../job/model.js";
import type { Outcome } from "../job/outcome.js";

export const QUEUE_NAME = "datumflow";
const GREETING_MS = 10_000;

export interface QueuedGroup {
  /** Another release could give other bytes, so a worker takes only the jobs of its own. */
  readonly version: string;
  readonly group: InputGroup;
  readonly settings: Settings;
  /** Whether Redis lost an earlier job for this group, which a worker may have done. */
  readonly resubmitted?: boolean;
}

export interface QueuedOutcome extends Omit<Outcome, "errors"> {
  /** Whether every failure was one of usage. */
  readonly usage: boolean;
}

export interface Connection {
  readonly bullmq: typeof import("bullmq");
  readonly redis: Redis;
  /** For messages, since the URL may hold a password. */
  readonly host: string;
}

/** A bundler cannot follow this, and so leaves the peers out. */
function importPeer<Peer>(name: string): Promise<Peer> {
  return import(name) as Promise<Peer>;
}

async function loadPeers(): Promise<[typeof import("bullmq"), typeof Redis]> {
  try {
    const [bullmq, ioredis] = await Promise.all([
      importPeer<typeof import("bullmq")>("bullmq"),
      importPeer<typeof import("ioredis")>("ioredis"),
    ]);
    // Early versions of ioredis 5 export the class only as the module itself.
    return [bullmq, ioredis.default];
  } catch (error) {
    if (errorCode(error) !== "ERR_MODULE_NOT_FOUND" && errorCode(error) !== "MODULE_NOT_FOUND") throw error;
    const remedy = "Install them beside datumflow: npm install bullmq ioredis (with -g if datumflow is global).";
    throw new UsageError({ code: "missing-peer", reason: "A queue needs the packages bullmq and ioredis.", remedy });
  }
}

function parseUrl(url: string): URL {
  const parsed = /^rediss?:\/\/[^/]/.test(url) && URL.canParse(url) ? new URL(url) : undefined;
  // ioredis would take any other path for database 0.
  if (parsed && /^\/?\d*$/.test(parsed.pathname)) return parsed;
  const reason = parsed ? "The queue's database is not a number." : "The queue is not the URL of a Redis server.";
  const remedy = "Give it as redis://HOST:PORT, or rediss://USER:PASSWORD@HOST:PORT/NUMBER.";
  throw new UsageError({ code: "bad-queue", reason, remedy });
}

/** Hosted servers are told apart by this name (SNI), which Node sends only when asked. RFC 6066 forbids addresses. */
function tlsOptions({ protocol, hostname }: URL): RedisOptions {
  return protocol === "rediss:" && !isIP(hostname.replace(/^\[|\]$/g, "")) ? { tls: { servername: hostname } } : {};
}

/** `work`, or a failure after `ms`: a command waits for ever on a server that is lost. */
export function within<T>(ms: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${ms / 1000} s`)), ms).unref();
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function unreachable(host: string, { message }: Error): DatumflowError {
  const [why, remedy] = /^(NOAUTH|WRONGPASS)/.test(message)
    ? ["the password is missing or wrong", "Give it in the URL: redis://USER:PASSWORD@HOST:PORT."]
    : /DB index|SELECT/.test(message)
      ? ["it has no database of that number", "Correct the number at the end of the URL, or leave it out for 0."]
      : [message, "Check the URL, and that the server runs."];
  const reason = `Redis at ${host} cannot be reached: ${why}.`;
  return new DatumflowError({ code: "queue-unreachable", reason, remedy });
}

/** Says once that the connection is lost, and once that it is back. */
export function reportOutages({ redis, host }: Connection, tell: (message: string) => void): void {
  let isLost = false;
  redis.on("reconnecting", () => {
    if (!isLost) tell(`The connection to Redis at ${host} is lost. Trying again.`);
    isLost = true;
  });
  redis.on("ready", () => {
    if (isLost) tell(`Redis at ${host} is back.`);
    isLost = false;
  });
}

/** Fails at once if Redis cannot be reached. A connection that is lost later is tried again until it is closed. */
export async function connect(url: string): Promise<Connection> {
  const parsed = parseUrl(url);
  const [bullmq, Client] = await loadPeers();
  const redis = new Client(url, { lazyConnect: true, maxRetriesPerRequest: null, ...tlsOptions(parsed) });
  let cause: Error | undefined;
  redis.on("error", (error: Error) => (cause ??= error));
  const greet = async (): Promise<void> => {
    await redis.connect();
    // Where its own SELECT is refused, ioredis goes on in database 0.
    await (redis.options.db ? redis.select(redis.options.db) : redis.ping());
  };
  try {
    await within(GREETING_MS, greet());
  } catch (error) {
    redis.disconnect();
    throw unreachable(parsed.host, cause ?? (error as Error));
  }
  return { bullmq, redis, host: parsed.host };
}
