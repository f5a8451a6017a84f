import { describeArguments } from './message-template.js';
import type { Redaction } from './redaction.js';

export const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;
export type LogLevel = (typeof LEVELS)[number];
export type LogFields = Record<string, unknown>;

/**
 * Arguments fill the message's `{placeholders}` in order and become fields. Of those left over, an error adds the
 * error fields and an object adds its own.
 *
 * @example
 * log.info('User {user} signed in', user.id, { method: 'passkey' });
 */
type LogMethod = (message: unknown, ...values: unknown[]) => void;

export interface Logger extends Record<LogLevel, LogMethod> {
  /** A logger that adds `fields` to each entry. */
  child(fields: object): Logger;
  /** Times `work`. In buffered mode, whatever it logs is nested under `name`. */
  scope<Result>(name: string, work: (log: Logger) => Result | Promise<Result>): Promise<Result>;
}

/** Its fields are already redacted, and safe for `JSON.stringify`. */
export interface LogEntry {
  level: LogLevel;
  message: string;
  fields: LogFields;
}

/** Where one invocation's entries go. */
export interface LogTarget {
  accepts(level: LogLevel): boolean;
  write(entry: LogEntry): void;
  /** For a target that records scopes itself. */
  scope?<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result>;
}

export function elapsedSince(start: number): number {
  return Math.round((performance.now() - start) * 100) / 100;
}

export function createLogger(target: LogTarget, redaction: Redaction, bound: LogFields = {}): Logger {
  const method =
    (level: LogLevel): LogMethod =>
    (template, ...values) => {
      if (!target.accepts(level)) return;
      const { message, fields } = describeArguments(template, values, redaction);
      target.write({ level, message, fields: { ...bound, ...fields } });
    };
  const log: Logger = {
    ...(Object.fromEntries(LEVELS.map((level) => [level, method(level)])) as Record<LogLevel, LogMethod>),
    child: (fields) =>
      createLogger(target, redaction, { ...bound, ...describeArguments('', [fields], redaction).fields }),
    async scope(name, work) {
      if (target.scope) return target.scope(name, () => work(log));
      const start = performance.now();
      let success = false;
      try {
        const result = await work(log.child({ scope: name }));
        success = true;
        return result;
      } finally {
        log.info('{scope} took {durationMs} ms', name, elapsedSince(start), { success });
      }
    },
  };
  return log;
}
