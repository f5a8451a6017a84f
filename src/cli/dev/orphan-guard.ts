import { Worker } from 'node:worker_threads';

const CHECK_MS = 500;
/** Time for an app that is not stuck to stop by itself. */
const PATIENCE_MS = 2000;

/** Ends this process soon after its parent, from a thread of its own, since the app may be in an endless loop. */
export function dieWithParent(): void {
  const kill = `setTimeout(() => process.kill(process.pid, 'SIGKILL'), ${PATIENCE_MS})`;
  const watch = `setInterval(() => process.ppid === ${process.ppid} || ${kill}, ${CHECK_MS})`;
  new Worker(watch, { eval: true, execArgv: [] }).unref();
}
