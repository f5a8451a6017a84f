import type { HttpResult } from '../http/result.js';
import type { Definition } from './definition.js';
import { resultForError } from './error-mapping.js';
import type { HttpInvocation } from './http-invocation.js';
import { toResult } from './route-result.js';

type Stage = (app: Definition, ctx: HttpInvocation) => Promise<HttpResult>;

/** Runs `innermost` inside the app's middleware. What one layer throws is a result to the layers around it. */
export function runMiddleware(app: Definition, ctx: HttpInvocation, innermost: Stage, index = 0): Promise<HttpResult> {
  const middleware = app.middleware[index];
  if (!middleware) return innermost(app, ctx);
  let inner: Promise<HttpResult> | undefined;
  const next = () => {
    if (inner) throw new Error('A middleware called next() twice');
    inner = runMiddleware(app, ctx, innermost, index + 1);
    return inner;
  };
  const runLayer = async () => {
    const value = await middleware(ctx, next);
    if (value !== undefined) return ctx.track(toResult(value));
    if (!inner) throw new Error('A middleware neither called next() nor gave a result');
    return inner;
  };
  return runLayer().catch((error) => resultForError(error, app.errorHooks, ctx));
}
