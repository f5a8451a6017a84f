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
}
