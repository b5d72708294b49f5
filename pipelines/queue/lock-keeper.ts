// Renews a worker's locks from a thread of its own, since one call (a slow SQLite view) can block the main one for minutes.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, type Worker } from "node:worker_threads";
import { startWorker } from "../threads/start-worker.js";
import { connect, QUEUE_NAME } from "./connection.js";

/** A worker that has not renewed its lock on a job for this long is lost, and the job goes to another. */
export const LOCK_MS = 10_000;
const RENEWAL_MS = LOCK_MS / 5;

export interface Lock {
  readonly id: string;
  readonly token: string;
}

/** Post a `Lock` to the thread, and it is renewed until its job has ended. */
export async function startLockKeeper(url: string): Promise<Worker> {
  const thread = startWorker({ queue: url });
  await once(thread, "message");
  return thread;
}

/** What that thread runs. */
export async function keepLocks(url: string): Promise<void> {
  const { bullmq, redis } = await connect(url);
  const queue = new bullmq.Queue(QUEUE_NAME, { connection: redis }).on("error", () => undefined);
  const keep = async ({ id, token }: Lock): Promise<void> => {
    const job = new bullmq.Job(queue, "unit", {}, {}, id);
    // A job that has ended has no lock, so its renewal gives 0. After an error the next one may succeed.
    while (await job.extendLock(token, LOCK_MS).catch(() => 1)) await sleep(RENEWAL_MS);
  };
  await queue.waitUntilReady();
  parentPort?.on("message", (lock: Lock) => void keep(lock)).postMessage("ready");
}
