import type { Claims } from '../auth/claims.js';
import type { Caller, Principal } from '../auth/principal.js';
import type { LambdaContext, WithLambdaContext } from '../lambda/lambda-context.js';
import type { Logger } from '../logging/logger.js';
import type { Sender } from '../mediator/mediator.js';
import type { GetService } from '../services/service.js';

/** What every handler has, whether a request, a message or a script set it off. Its members can be destructured. */
export interface HandlerContext extends Sender {
  readonly get: GetService;
  readonly log: Logger;
  /** Aborts `deadlineMarginMs` before Lambda's deadline. */
  readonly signal: AbortSignal;
  readonly user: Principal | undefined;
  /** Empty for an anonymous caller. */
  readonly claims: Claims;
  /** Undefined in a script. */
  readonly lambdaContext: LambdaContext | undefined;
}

/** Kept apart from `HandlerContext`, which tests write out by hand. */
export interface WithCaller {
  /** `user`, for code that needs one. Reading it answers 401 if the request is anonymous. */
  readonly caller: Caller;
}

/** What the context of a callback has besides. `Absent` is `undefined` where a script may be the caller. */
export type Provided<Absent = never> = WithCaller & WithLambdaContext<Absent>;

export type TextMap = Readonly<Record<string, string | undefined>>;

/** An HTTP request. Each member is worked out on first use. */
export interface RequestContext<Params = TextMap, Query = TextMap, Headers = TextMap, Body = unknown, Cookies = TextMap>
  extends HandlerContext {
  readonly method: string;
  /** As routes are matched: decoded, and without the stage, the base path or one trailing slash. */
  readonly path: string;
  /** The stage and base path that the client's URL had in front of `path`; often empty. */
  readonly basePath: string;
  /** The template that matched, if any did. */
  readonly route: string | undefined;
  readonly pathParameters: Params;
  /** The last value of each; typed and coerced under a schema. */
  readonly queryParameters: Query;
  /** Every value of a query parameter, as text. */
  readonly queryAll: (name: string) => string[];
  /** By lower-case name. */
  readonly headers: Headers;
  readonly cookies: Cookies;
  /** Parsed by its content type. */
  readonly body: Body;
  readonly text: string;
  readonly bytes: Buffer;
  /** The client's address, as the gateway or load balancer saw it. */
  readonly sourceIp: string | undefined;
  /** The event as Lambda delivered it. */
  readonly event: unknown;
  readonly lambdaContext: LambdaContext;
}

/** A request's context as the router passes it. Annotate a function with this to read `caller`. */
export interface RouteContext extends Omit<RequestContext, keyof Provided>, Provided {}
