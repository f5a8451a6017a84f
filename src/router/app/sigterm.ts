/** Runs `stop` on SIGTERM, then lets the signal end the process, unless another listener has taken that on. */
export function stopOnSigterm(stop: () => Promise<void>): void {
  const listener = async () => {
    await stop();
    process.off('SIGTERM', listener);
    if (process.listenerCount('SIGTERM') > 0) return;
    // `exit` alone would wait for the thread in which Lambda's runtime client polls. As process 1, only `exit` works.
    process.kill(process.pid, 'SIGTERM');
    process.exit();
  };
  process.on('SIGTERM', listener);
}
