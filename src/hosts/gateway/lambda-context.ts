import type { LambdaContext } from '../../router/lambda/lambda-context.js';
import { ACCOUNT_ID, REGION } from './request.js';

export function functionArn(functionName: string): string {
  return `arn:aws:lambda:${REGION}:${ACCOUNT_ID}:function:${functionName}`;
}

/** The context of an invocation that starts now. */
export function newLambdaContext(functionName: string, awsRequestId: string, timeoutMs: number): LambdaContext {
  const deadline = Date.now() + timeoutMs;
  return {
    awsRequestId,
    functionName,
    functionVersion: '$LATEST',
    invokedFunctionArn: functionArn(functionName),
    getRemainingTimeInMillis: () => Math.max(0, deadline - Date.now()),
  };
}
