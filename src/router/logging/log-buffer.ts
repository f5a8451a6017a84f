import type { AsyncLocalStorage } from 'node:async_hooks';
import { withFields } from './lambda-format.js';
import { elapsedSince, LEVELS, type LogEntry, type LogLevel, type LogTarget } from './logger.js';

/** CloudWatch Logs splits an event that is larger than 256 KB. */
const MAX_BUFFERED_CHARACTERS = 200_000;

/** Follows the work, so that scopes which run side by side each get their own entries. */
export type OpenScope = AsyncLocalStorage<{ buffer: LogBuffer; entries: object[] }>;

/** Gathers one invocation's entries and scopes, and writes them as one entry. */
export class LogBuffer implements LogTarget {
  readonly #openScope: OpenScope;
  readonly #output: LogTarget;
  readonly #sampleRate: number;
  readonly #start = performance.now();
  readonly #entries: object[] = [];
  #worst = LEVELS.indexOf('info');
  #characters = 0;
  #dropped = 0;
  #flushed = false;

  constructor(output: LogTarget, sampleRate: number, openScope: OpenScope) {
    this.#output = output;
    this.#sampleRate = sampleRate;
    this.#openScope = openScope;
  }

  flush(success: boolean, summary: LogEntry['fields']): void {
    this.#flushed = true;
    const rank = success ? this.#worst : Math.max(this.#worst, LEVELS.indexOf('error'));
    const level = LEVELS[rank] as LogLevel;
    const isError = rank >= LEVELS.indexOf('error');
    if (!isError && (!this.#output.accepts(level) || Math.random() >= this.#sampleRate)) return;
    this.#output.write({
      level,
      message: success ? 'Invocation succeeded' : 'Invocation failed',
      fields: {
        ...summary,
        success,
        durationMs: elapsedSince(this.#start),
        entries: this.#entries,
        ...(this.#dropped > 0 && { droppedEntries: this.#dropped }),
      },
    });
  }

  accepts(level: LogLevel): boolean {
    return this.#output.accepts(level);
  }

  async scope<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
    const start = performance.now();
    const scope = { scope: name, atMs: elapsedSince(this.#start), durationMs: 0, success: false, entries: [] };
    if (this.#hasRoomFor(scope)) this.#openEntries.push(scope);
    else this.#dropped++;
    try {
      const result = await this.#openScope.run({ buffer: this, entries: scope.entries }, work);
      scope.success = true;
      return result;
    } finally {
      scope.durationMs = elapsedSince(start);
    }
  }

  get #openEntries(): object[] {
    const open = this.#openScope.getStore();
    return open?.buffer === this ? open.entries : this.#entries;
  }

  write(entry: LogEntry): void {
    const { level, message, fields } = entry;
    const rank = LEVELS.indexOf(level);
    this.#worst = Math.max(this.#worst, rank);
    const buffered = withFields({ level: level.toUpperCase(), atMs: elapsedSince(this.#start), message }, fields);
    if (!this.#flushed && this.#hasRoomFor(buffered)) this.#openEntries.push(buffered);
    // What comes too late, and errors that do not fit, get a line of their own.
    else if (this.#flushed || rank >= LEVELS.indexOf('error')) this.#output.write(entry);
    else this.#dropped++;
  }

  #hasRoomFor(item: object): boolean {
    this.#characters += JSON.stringify(item).length;
    return this.#characters <= MAX_BUFFERED_CHARACTERS;
  }
}
