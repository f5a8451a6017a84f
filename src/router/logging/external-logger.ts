import type { InvocationIds } from './lambda-format.js';
import type { LogEntry } from './logger.js';

type Method = (...values: never[]) => unknown;

/** pino, the Powertools logger, `console`, or anything else whose methods take `(message, fields)`. */
export interface ExternalLogger {
  debug: Method;
  info: Method;
  warn: Method;
  error: Method;
}

const METHOD_NAMES = {
  // `console.trace` is no log level: it prints a stack.
  trace: ['debug'],
  debug: ['debug'],
  info: ['info'],
  warn: ['warn'],
  error: ['error'],
  fatal: ['fatal', 'critical', 'error'],
};

/** The keys that pino and the Powertools logger write themselves. */
const THEIRS = /^(level|time|timestamp|msg|message|pid|hostname)$/;

/** False if that logger threw, which must not fail the request. */
export function handOver(logger: ExternalLogger, { level, message, fields }: LogEntry, ids: InvocationIds): boolean {
  const methods = logger as unknown as Record<string, ((...values: unknown[]) => void) | undefined>;
  const isPino = typeof methods.bindings === 'function';
  const hasTraceLevel = isPino || typeof methods.critical === 'function';
  const name = level === 'trace' && hasTraceLevel ? level : METHOD_NAMES[level].find((candidate) => methods[candidate]);
  const renamed = Object.entries(fields).map(([key, value]) => [THEIRS.test(key) ? `_${key}` : key, value]);
  const all = { ...Object.fromEntries(renamed), ...ids };
  try {
    methods[name ?? 'info']?.(...(isPino ? [all, message] : [message, all]));
    return true;
  } catch {
    return false;
  }
}
