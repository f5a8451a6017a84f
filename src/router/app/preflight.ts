import { HttpResult } from '../http/result.js';
import { HTTP_METHODS } from '../routing/route.js';
import type { Definition } from './definition.js';
import { resultForError } from './error-mapping.js';
import type { HttpInvocation } from './http-invocation.js';

export async function answerPreflight(app: Definition, ctx: HttpInvocation): Promise<HttpResult> {
  try {
    const methods = app.table.methodsFor(ctx.admit());
    // With no route it passes too, so that the page can read the 404 of the request that follows.
    const asked = HTTP_METHODS.filter((method) => method === ctx.rawHeaders['access-control-request-method']);
    return new HttpResult(
      204,
      undefined,
      app.settings.cors?.preflightHeaders(ctx.rawHeaders, methods.length > 0 ? methods : asked),
    );
  } catch (error) {
    return resultForError(error, app.errorHooks, ctx);
  }
}
