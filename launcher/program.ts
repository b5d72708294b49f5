// The two ways into the bundle that the command and the worker threads run. Each loads only what it needs.

export async function runCommand(args: readonly string[]): Promise<void> {
  await (await import("../cli/main.js")).main(args);
}

export async function runWorker(): Promise<void> {
  (await import("../pipelines/runner/serve-chunks.js")).work();
}
