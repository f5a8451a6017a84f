import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import { withTimeLimit } from '../../router/app/time-limit.js';

export type RequestHandler = (message: IncomingMessage, response: ServerResponse) => Promise<void>;

/** Longer than a load balancer's usual 60 s, so that it never reuses a connection just as we close it. */
const KEEP_ALIVE_MS = 65_000;
/** For the streams that were cut off to dispose their services. */
const CLEAN_UP_MS = 250;

/** An HTTP server that can stop without dropping a request. */
export class GracefulServer {
  readonly http: Server;
  readonly #handle: RequestHandler;
  /** Each connection's unfinished responses: more than one if the client pipelines. */
  readonly #connections = new Map<Socket, Set<ServerResponse>>();
  readonly #inFlight = new Set<Promise<unknown>>();
  #draining: Promise<void> | undefined;

  /** `handle` must not reject, and must answer `Expect: 100-continue` if it wants the body. */
  constructor(handle: RequestHandler, maxHeaderSize: number) {
    const accept = (message: IncomingMessage, response: ServerResponse) => this.#accept(message, response);
    this.#handle = handle;
    this.http = createServer({ maxHeaderSize, keepAliveTimeout: KEEP_ALIVE_MS }, accept);
    this.http.on('checkContinue', accept).on('connection', (socket) => this.#track(socket));
  }

  /** Refuses new connections, lets requests in flight finish for up to `graceMs`, then cuts off the rest. */
  drain(graceMs: number): Promise<void> {
    this.#draining ??= this.#drain(graceMs);
    return this.#draining;
  }

  async #drain(graceMs: number): Promise<void> {
    // The HTTP server's own `close` takes a response that is written, but not yet read, for an idle connection.
    NetServer.prototype.close.call(this.http);
    for (const [socket, responses] of this.#connections) {
      if (responses.size === 0) socket.destroy();
      for (const response of responses) response.shouldKeepAlive = false;
    }
    await this.#settle(graceMs);
    for (const socket of this.#connections.keys()) socket.destroy();
    this.http.close();
    await this.#settle(CLEAN_UP_MS);
  }

  async #settle(limitMs: number): Promise<void> {
    await withTimeLimit(limitMs, 'Draining', async () => {
      while (this.#inFlight.size > 0) await Promise.all(this.#inFlight);
    }).catch(() => {});
  }

  #track(socket: Socket): void {
    const responses = new Set<ServerResponse>();
    this.#connections.set(socket, responses);
    socket.on('close', () => {
      this.#connections.delete(socket);
      // Node tells only the first of several pipelined responses.
      for (const response of responses) if (!response.socket) response.destroy().emit('close');
    });
  }

  #accept(message: IncomingMessage, response: ServerResponse): void {
    const responses = this.#connections.get(message.socket);
    responses?.add(response);
    if (this.#draining) response.shouldKeepAlive = false;
    const closed = once(response, 'close').finally(() => responses?.delete(response));
    const done = Promise.allSettled([closed, this.#handle(message, response)]);
    this.#inFlight.add(done);
    done.then(() => this.#inFlight.delete(done));
  }
}

/** Room for a path that is too long to reach the app, which answers it with 414, and for 32 KiB of headers. */
export function headerRoom(pathLength: number): number {
  return Math.ceil(Math.min(pathLength, 1024 * 1024)) + 32 * 1024;
}
