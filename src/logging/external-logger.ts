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

export function writeTo(logger: ExternalLogger, { level, message, fields }: LogEntry, ids: InvocationIds): void {
  const methods = logger as unknown as Record<string, ((...values: unknown[]) => void) | undefined>;
  const isPino = typeof methods.bindings === 'function';
  const hasTraceLevel = isPino || typeof methods.critical === 'function';
  const name = level === 'trace' && hasTraceLevel ? level : METHOD_NAMES[level].find((candidate) => methods[candidate]);
  const all = { ...fields, ...ids };
  methods[name ?? 'info']?.(...(isPino ? [all, message] : [message, all]));
}
