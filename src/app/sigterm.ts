/** Runs `stop` on SIGTERM, then lets the signal end the process, unless another listener has taken that on. */
export function stopOnSigterm(stop: () => Promise<void>): void {
  const listener = async () => {
    await stop();
    process.off('SIGTERM', listener);
    if (process.listenerCount('SIGTERM') === 0) process.exit();
  };
  process.on('SIGTERM', listener);
}
