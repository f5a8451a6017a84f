/** The second argument of a Lambda handler. */
export interface LambdaContext {
  awsRequestId: string;
  functionName: string;
  getRemainingTimeInMillis(): number;
  functionVersion?: string;
  invokedFunctionArn?: string;
  memoryLimitInMB?: string;
  logGroupName?: string;
  logStreamName?: string;
  identity?: unknown;
  clientContext?: unknown;
  /** Set by the Node.js 24 runtime, where one process may serve several invocations at once. */
  xRayTraceId?: string;
  /** Set for a function with tenant isolation. */
  tenantId?: string;
}

/**
 * Added to the context of a callback. `HandlerContext` and `RequestContext` themselves ask for less, since tests write
 * them out by hand. `Absent` is `undefined` where a script may be the caller.
 */
export interface WithLambdaContext<Absent = never> {
  readonly lambdaContext: InvocationContext | Absent;
}

/** The object that the handler was given, typed as Powertools and `@types/aws-lambda` expect it. */
export interface InvocationContext extends LambdaContext {
  functionVersion: string;
  invokedFunctionArn: string;
  memoryLimitInMB: string;
  logGroupName: string;
  logStreamName: string;
  // biome-ignore lint/suspicious/noExplicitAny: it must fit other packages' types, and any cast
  identity?: any;
  // biome-ignore lint/suspicious/noExplicitAny: as above
  clientContext?: any;
  /** @deprecated Absent on Node.js 24, as are `done`, `fail` and `succeed`. */
  callbackWaitsForEmptyEventLoop: boolean;
  /** @deprecated Return a result instead. */
  done(...values: unknown[]): void;
  /** @deprecated Throw instead. */
  fail(...values: unknown[]): void;
  /** @deprecated Return a result instead. */
  succeed(...values: unknown[]): void;
}
