import type { Claims } from '../auth/claims.js';
import type { Principal } from '../auth/principal.js';
import type { LambdaContext } from '../lambda/lambda-context.js';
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

export type TextMap = Readonly<Record<string, string | undefined>>;

/** An HTTP request. Each member is worked out on first use. */
export interface RequestContext<Params = TextMap, Query = TextMap, Headers = TextMap, Body = unknown>
  extends HandlerContext {
  readonly method: string;
  /** Decoded, and without the stage and base path. */
  readonly path: string;
  /** The stage and base path that the client's URL had in front of `path`; often empty. */
  readonly basePath: string;
  /** The template that matched. Middleware sees it after `next()`. */
  readonly route: string | undefined;
  readonly pathParameters: Params;
  /** The last value of each; typed and coerced under a schema. */
  readonly queryParameters: Query;
  /** Every value of a query parameter, as text. */
  readonly queryAll: (name: string) => string[];
  /** By lower-case name. */
  readonly headers: Headers;
  readonly cookies: TextMap;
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
