import { printable } from '../../lint/reporters/index.js';

const QUIET_MS = 500;
const REDRAW_MS = 80;

interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** Runs `work` under a status line. The line shows only on a terminal, and only once the run has proved long. */
export async function withProgress<T>(
  work: (show: (status: string) => void) => Promise<T>,
  terminal: Terminal = process.stderr,
): Promise<T> {
  if (!terminal.isTTY || process.env.TERM === 'dumb') return work(() => {});
  // The work does not yield to timers, so the line is drawn when the work reports.
  let nextDraw = Date.now() + QUIET_MS;
  let drawn = false;
  try {
    return await work((status) => {
      if (Date.now() < nextDraw) return;
      terminal.write(`\r\x1b[K${printable(status).slice(0, (terminal.columns || 80) - 1)}`);
      nextDraw = Date.now() + REDRAW_MS;
      drawn = true;
    });
  } finally {
    if (drawn) terminal.write('\r\x1b[K');
  }
}
