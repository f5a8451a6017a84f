import type { RequestContext, TextMap } from '../../router/app/context.js';
import type { Invocation } from '../../router/app/invocation.js';
import type { Settings } from '../../router/app/options.js';
import { parseCookies } from '../../router/http/cookies.js';
import { fieldsToObject } from '../../router/http/fields.js';
import type { LambdaEvent } from '../../router/lambda/adapter.js';
import { restApi } from '../../router/lambda/api-gateway.js';
import type { InvocationContext } from '../../router/lambda/lambda-context.js';
import { type Format, Payload } from './payload.js';
import { optionalText } from './read-record.js';

/**
 * A WebSocket event in the shape that policies, authenticators and error hooks expect of a request. Its `method` is
 * the event's type, and its `path` and `route` are the route key. What it has of HTTP is in the REST format.
 */
export class WebSocketRequest implements RequestContext {
  readonly event: LambdaEvent;
  readonly method: string;
  readonly path: string;
  readonly route: string;
  readonly connectionId: string;
  readonly basePath = '';
  readonly pathParameters: TextMap = {};
  readonly headers: TextMap;
  readonly cookies: TextMap;
  readonly queryParameters: TextMap;
  readonly queryAll: RequestContext['queryAll'];
  readonly sourceIp: string | undefined;
  readonly lambdaContext: InvocationContext;
  readonly get: RequestContext['get'];
  readonly send: RequestContext['send'];
  readonly publish: RequestContext['publish'];
  readonly #scope: Invocation;
  readonly #settings: Settings;

  constructor(event: LambdaEvent, scope: Invocation, settings: Settings) {
    const query = restApi.query(event);
    this.#scope = scope;
    this.#settings = settings;
    this.event = event;
    this.method = this.#fromContext('eventType');
    this.route = this.#fromContext('routeKey');
    this.path = this.route;
    this.connectionId = this.#fromContext('connectionId');
    this.headers = restApi.headers(event);
    this.cookies = parseCookies(this.headers.cookie);
    this.queryParameters = fieldsToObject(query, (values) => values.at(-1));
    this.queryAll = (name) => [...(query.get(name) ?? [])];
    this.sourceIp = restApi.sourceIp(event);
    this.lambdaContext = scope.lambdaContext as InvocationContext;
    this.get = scope.get;
    this.send = scope.send;
    this.publish = scope.publish;
  }

  get user() {
    return this.#scope.user;
  }

  get caller() {
    return this.#scope.caller;
  }

  get claims() {
    return this.#scope.claims;
  }

  get log() {
    return this.#scope.log;
  }

  get signal() {
    return this.#scope.signal;
  }

  get deadline() {
    return this.#scope.deadline;
  }

  get bytes(): Buffer {
    const { content = '', isBase64 } = restApi.body(this.event) ?? {};
    return Buffer.from(content, isBase64 ? 'base64' : 'utf8');
  }

  get text(): string {
    return this.bytes.toString();
  }

  get body(): unknown {
    return this.decode('auto');
  }

  decode(format: Format): unknown {
    if (this.method !== 'MESSAGE') return undefined;
    // Unlike a producer's, a client's bytes are never unzipped.
    if (format === 'bytes' || (format === 'auto' && this.event.isBase64Encoded === true)) return this.bytes;
    return new Payload(this.text).decode(format, this.#settings.limits.jsonDepth);
  }

  markFailed(error?: unknown): void {
    this.#scope.markFailed(error);
  }

  #fromContext(name: string): string {
    return optionalText(this.event.requestContext, name) ?? '';
  }
}
