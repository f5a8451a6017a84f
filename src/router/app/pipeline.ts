import { HttpError, RouteNotFoundError } from '../http/errors.js';
import type { RequestPath } from '../http/path.js';
import { toResponse } from '../http/response.js';
import type { HttpResult } from '../http/result.js';
import { Command } from '../mediator/command.js';
import type { Route } from '../routing/route.js';
import { responseFault } from '../validation/response-validator.js';
import type { RequestContext } from './context.js';
import type { Definition } from './definition.js';
import { resultForError } from './error-mapping.js';
import type { HttpInvocation } from './http-invocation.js';
import { runMiddleware } from './middleware.js';
import { answerPreflight } from './preflight.js';
import { toResult, withRouteDefaults } from './route-result.js';
import { admitCaller, signIn } from './sign-in.js';

/** From a request to its result. It never rejects: what is thrown becomes a result too. */
export function runPipeline(app: Definition, ctx: HttpInvocation): Promise<HttpResult> {
  // A preflight carries no credentials, so it must not meet middleware that asks for them.
  if (app.settings.cors?.isPreflight(ctx.method, ctx.rawHeaders)) return answerPreflight(app, ctx);
  if (app.authenticators.length > 0) {
    const literal = (ctx.method === 'GET' || ctx.method === 'HEAD') && app.table.literal('GET', ctx.path);
    if (!literal || !app.healthRoutes.has(literal))
      return signIn(app, ctx, ctx).then((failure) => {
        ctx.signInFailure = failure;
        return runMiddleware(app, ctx, runRoute);
      });
  }
  return runMiddleware(app, ctx, runRoute);
}

/** Awaits only what is a promise: each `await` is a good part of a warm request's time. */
async function runRoute(app: Definition, ctx: HttpInvocation): Promise<HttpResult> {
  try {
    const path = ctx.admit();
    const match = app.table.find(ctx.method, path);
    if (!match) throw noRoute(app, path);
    const { route } = match;
    const resolved = route.resolve();
    ctx.route = route.template;
    ctx.pathParameters = match.parameters;

    const verdict = admitCaller(resolved.access, ctx, ctx.signInFailure);
    if (verdict) await verdict;

    if (resolved.validator) ctx.accept(await resolved.validator.validate(ctx));

    let value = route.factory(ctx);
    if (isThenable(value)) value = await value;
    if (value instanceof Command) value = app.dispatcher.dispatch(value, ctx);
    if (isThenable(value)) value = await value;

    const result = withRouteDefaults(ctx.track(toResult(value, resolved.successStatus)), resolved, route.schemas, ctx);
    if (app.settings.validateResponses) await checkResponse(app, route, result);
    return result;
  } catch (error) {
    return resultForError(error, app.errorHooks, ctx);
  }
}

function noRoute(app: Definition, path: RequestPath): HttpError {
  const allow = app.table.methodsFor(path).join(', ');
  return allow ? new HttpError(405, `This path allows ${allow}`, { headers: { allow } }) : new RouteNotFoundError();
}

async function checkResponse(app: Definition, route: Route<RequestContext>, result: HttpResult): Promise<void> {
  const fault = route.schemas && (await responseFault(route.schemas, result, toResponse(result, app.settings)));
  if (fault) throw new Error(`${route.label} gave a response that does not match its schema: ${fault}`);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
