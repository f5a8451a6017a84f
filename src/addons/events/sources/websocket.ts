import type { RequestContext, TextMap } from '../../../router/app/context.js';
import type { App } from '../../../router/app/create-app.js';
import type { Definition } from '../../../router/app/definition.js';
import { resultForError } from '../../../router/app/error-mapping.js';
import type { EventSource } from '../../../router/app/event-source.js';
import { runtimeOf } from '../../../router/app/internals.js';
import type { Invocation } from '../../../router/app/invocation.js';
import { toResult } from '../../../router/app/route-result.js';
import { reportSignInFailure } from '../../../router/app/sign-in.js';
import { type AccessBuilder, AccessRules, authorize } from '../../../router/auth/access.js';
import { authenticate } from '../../../router/auth/authenticator.js';
import { Principal } from '../../../router/auth/principal.js';
import { HttpError } from '../../../router/http/errors.js';
import { isStream, toResponse } from '../../../router/http/response.js';
import type { HttpResult } from '../../../router/http/result.js';
import type { LambdaEvent } from '../../../router/lambda/adapter.js';
import { gatewayIdentity } from '../../../router/lambda/identity.js';
import { restApi } from '../../../router/lambda/rest-api.js';
import { Command } from '../../../router/mediator/command.js';
import type { Schema } from '../../../router/validation/schema.js';
import { isRecord } from '../../../util/record.js';
import type { WebSocketTrigger } from '../describe-triggers.js';
import type { EventRecord } from '../envelope.js';
import type { Factory, PayloadOptions } from '../mapper.js';
import { type Mapping, toMapping } from '../mapping.js';
import { optionalText } from '../read-record.js';
import { callFactory } from '../run-mapping.js';
import { WebSocketRequest } from '../websocket-request.js';

export interface WebSocketRecord<Body = unknown> extends EventRecord<Body> {
  readonly routeKey: string;
  readonly connectionId: string;
  readonly domainName: string;
  readonly stage: string;
  /** By lower-case name. A message has none. */
  readonly headers: TextMap;
  /** Only `$connect` has any. */
  readonly queryParameters: TextMap;
}

interface Route {
  mapping: Mapping;
  rules: AccessRules<RequestContext>;
}

const EVENT_TYPES: readonly unknown[] = ['CONNECT', 'MESSAGE', 'DISCONNECT'];

class WebSocketSource implements EventSource {
  readonly routes = new Map<string, Route>();
  readonly #app: Definition;

  constructor(app: Definition) {
    this.#app = app;
  }

  get triggers(): WebSocketTrigger[] {
    return [...this.routes].map(([routeKey, { rules }]) => ({
      kind: 'websocket',
      routeKey,
      access: rules.resolveAccess(),
    }));
  }

  schemas(): Schema[] {
    return [...this.routes.values()].flatMap(({ mapping }) => mapping.schema ?? []);
  }

  matches(event: unknown): boolean {
    // An authorizer's event has the same context, but a route's answer is no policy.
    if (!isRecord(event) || !isRecord(event.requestContext) || event.type === 'REQUEST') return false;
    const { eventType, connectionId, routeKey } = event.requestContext;
    return EVENT_TYPES.includes(eventType) && typeof connectionId === 'string' && typeof routeKey === 'string';
  }

  async handle(event: unknown, invocation: Invocation): Promise<object> {
    const requestIn = (scope: Invocation) => new WebSocketRequest(event as LambdaEvent, scope, this.#app.settings);
    const { route: routeKey, connectionId } = requestIn(invocation);
    const logFields = { eventSource: 'websocket', routeKey, connectionId };
    const recover = async (error: unknown, request: WebSocketRequest) =>
      this.#answer(await resultForError(error, this.#app.errorHooks, request), request);

    const answer = await invocation
      .fork(logFields, (scope) => {
        const request = requestIn(scope);
        return this.#serve(request, scope).catch((error) => recover(error, request));
      })
      // What is left to fail is a commit, after which the services of that scope are gone.
      .catch((error) => invocation.fork(logFields, (scope) => recover(error, requestIn(scope))));
    if (answer.statusCode >= 500) invocation.markFailed();
    return answer;
  }

  async #serve(request: WebSocketRequest, scope: Invocation) {
    const { event, method, route: routeKey, connectionId, headers, queryParameters } = request;
    const route = this.routes.get(routeKey) ?? (method === 'MESSAGE' ? this.routes.get('$default') : undefined);
    if (!route) {
      scope.log.error('No mapping matches the route key');
      throw new HttpError(404, 'No route matches this route key');
    }

    const access = route.rules.resolveAccess();
    const identity = gatewayIdentity(event);
    scope.signIn(identity && new Principal(identity));
    try {
      scope.signIn(await authenticate(this.#app.authenticators, scope.user, request));
    } catch (error) {
      reportSignInFailure(error, access.anonymous, scope);
    }
    await authorize(access, scope.user, request);

    const record: WebSocketRecord = {
      id: optionalText(event, 'requestContext.requestId') ?? connectionId,
      raw: event,
      body: request.decode(route.mapping.format),
      routeKey,
      connectionId,
      domainName: optionalText(event, 'requestContext.domainName') ?? '',
      stage: optionalText(event, 'requestContext.stage') ?? '',
      headers,
      queryParameters,
    };
    const made = await callFactory(route.mapping, record, scope);
    return this.#answer(toResult(made instanceof Command ? await scope.send(made) : made, 200), request);
  }

  #answer(result: HttpResult, request: WebSocketRequest): { statusCode: number } {
    const response = toResponse(result, this.#app.settings);
    const { status, body } = response;
    if (isStream(body)) throw new TypeError('A WebSocket route cannot answer with a stream');
    if (status >= 400) request.markFailed();
    return { ...restApi.respond({ ...response, body }, request.event), statusCode: status };
  }
}

/**
 * Handles one route key of an API Gateway WebSocket API: `$connect`, `$disconnect`, `$default` or one of your own.
 * Like an HTTP route, it needs an authenticated caller unless it says otherwise.
 *
 * @example
 * mapWebSocket(app, 'say', { body: Say }, (record) => new Broadcast(record.body.text)).requireRole('member');
 */
export function mapWebSocket(app: App, routeKey: string, factory: Factory<WebSocketRecord>): AccessBuilder;
export function mapWebSocket<const Options extends PayloadOptions>(
  app: App,
  routeKey: string,
  options: Options,
  factory: NoInfer<Factory<WebSocketRecord, Options>>,
): AccessBuilder;
export function mapWebSocket(app: App, routeKey: string, ...given: unknown[]): AccessBuilder {
  const { definition } = runtimeOf(app);
  if (typeof routeKey !== 'string' || !/^([^$]|\$(connect|disconnect|default)$)/.test(routeKey)) {
    throw new TypeError('mapWebSocket: a route key is $connect, $disconnect, $default, or a name with no $ in front');
  }
  const label = `WebSocket route ${routeKey}`;
  const mapping = toMapping({ label, settings: ['format'], filters: {} }, given);
  const known = definition.eventSources.find((source) => source instanceof WebSocketSource);
  const source = known ?? new WebSocketSource(definition);
  if (!known) definition.eventSources.push(source);
  if (source.routes.has(routeKey)) throw new Error(`${label} is mapped twice`);
  const rules = new AccessRules(label, definition.policies);
  source.routes.set(routeKey, { mapping, rules });
  return rules;
}
