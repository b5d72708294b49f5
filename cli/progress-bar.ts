import type { Progress } from "../pipelines/runner/progress.js";

const REDRAW_MS = 100;
/** A run that ends sooner shows no bar. */
const DELAY_MS = 300;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

function clock(seconds: number): string {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export function progressLine({ fraction, features, inputs, inputsDone }: Progress, seconds: number): string {
  const bar = "#".repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const rate = Math.round(features / seconds).toLocaleString("en");
  const left = fraction > 0 ? `, ${clock((seconds * (1 - fraction)) / fraction)} left` : "";
  const files = inputs > 1 ? `, ${inputsDone}/${inputs} files` : "";
  return `[${bar}] ${Math.floor(100 * fraction)}%, ${rate} features/s${left}${files}`;
}

export class ProgressBar {
  private readonly started = Date.now();
  private due = this.started + DELAY_MS;
  private shown = false;

  constructor(private readonly terminal: NodeJS.WriteStream) {}

  update(progress: Progress): void {
    const now = Date.now();
    if (now < this.due) return;
    this.due = now + REDRAW_MS;
    this.shown = true;
    const line = progressLine(progress, (now - this.started) / 1000);
    this.terminal.write(CLEAR_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (this.shown) this.terminal.write(CLEAR_LINE);
  }
}
