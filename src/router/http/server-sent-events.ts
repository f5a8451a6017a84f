import { toJson } from './response.js';

export interface ServerSentEvent {
  /** A string is sent as it is, anything else as JSON. */
  data?: unknown;
  event?: string;
  id?: string | number;
  /** How many milliseconds the client waits before it reconnects. */
  retry?: number;
  /** Clients ignore it; it keeps a quiet connection open. */
  comment?: string;
}

export async function* encodeEvents(
  events: AsyncIterable<ServerSentEvent> | Iterable<ServerSentEvent>,
): AsyncGenerator<string> {
  for await (const { data, event, id, retry, comment } of events) {
    const text = typeof data === 'string' || data === undefined ? data : toJson(data);
    yield `${lines('', comment)}${line('event', event)}${line('id', id)}${line('retry', retry)}${lines('data', text)}\n`;
  }
}

function line(field: string, value: string | number | undefined): string {
  if (value === undefined) return '';
  if (/[\r\n]/.test(String(value))) throw new TypeError(`The ${field} of a server-sent event contains a line break`);
  return `${field}: ${value}\n`;
}

function lines(field: string, text: string | undefined): string {
  return (text?.split(/\r\n|[\r\n]/) ?? []).map((part) => line(field, part)).join('');
}
