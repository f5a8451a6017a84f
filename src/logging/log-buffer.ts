import { withFields } from './lambda-format.js';
import { elapsedSince, LEVELS, type LogEntry, type LogLevel, type LogTarget } from './logger.js';

/** CloudWatch Logs splits an event that is larger than 256 KB. */
const MAX_BUFFERED_CHARACTERS = 200_000;

/** Gathers one invocation's entries and scopes, and writes them as one entry. */
export class LogBuffer {
  readonly target: LogTarget;
  readonly #output: LogTarget;
  readonly #sampleRate: number;
  readonly #start = performance.now();
  readonly #entries: object[] = [];
  #worst = LEVELS.indexOf('info');
  #characters = 0;
  #dropped = 0;
  #flushed = false;

  constructor(output: LogTarget, sampleRate: number) {
    this.#output = output;
    this.#sampleRate = sampleRate;
    this.target = this.#targetFor(this.#entries);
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

  #targetFor(entries: object[]): LogTarget {
    return {
      accepts: (level) => this.#output.accepts(level),
      write: (entry) => this.#add(entries, entry),
      openScope: (name) => {
        const scope = { scope: name, atMs: elapsedSince(this.#start), entries: [] };
        if (this.#hasRoomFor(scope)) entries.push(scope);
        else this.#dropped++;
        return {
          ...this.#targetFor(this.#characters > MAX_BUFFERED_CHARACTERS ? entries : scope.entries),
          close: (durationMs, success) => Object.assign(scope, { durationMs, success }),
        };
      },
    };
  }

  #add(entries: object[], entry: LogEntry): void {
    const { level, message, fields } = entry;
    const rank = LEVELS.indexOf(level);
    this.#worst = Math.max(this.#worst, rank);
    const buffered = withFields({ level: level.toUpperCase(), atMs: elapsedSince(this.#start), message }, fields);
    if (!this.#flushed && this.#hasRoomFor(buffered)) entries.push(buffered);
    // What comes too late, and errors that do not fit, get a line of their own.
    else if (this.#flushed || rank >= LEVELS.indexOf('error')) this.#output.write(entry);
    else this.#dropped++;
  }

  #hasRoomFor(item: object): boolean {
    this.#characters += JSON.stringify(item).length;
    return this.#characters <= MAX_BUFFERED_CHARACTERS;
  }
}
