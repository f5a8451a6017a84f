import type { Definition } from '../../router/app/definition.js';
import { isHttpApi } from './http-api.js';
import type { SamFunction } from './sam-function.js';
import { syncRoutes } from './sync-routes.js';
import { mappingAt } from './template-syntax.js';

/** Puts an HTTP API in front of the function, or a Function URL if it streams, unless the user has chosen otherwise. */
export function syncFrontDoor(fn: SamFunction, definition: Definition, isStreaming: boolean): void {
  const hasRestApi = fn.events.some(({ type }) => type === 'Api');
  if (!isStreaming && mappingAt(fn.properties.FunctionUrlConfig).InvokeMode === 'RESPONSE_STREAM') {
    fn.warn(`${fn.id}'s URL is set to stream, but its handler is not a streamHandler.`);
  }
  if (isStreaming) syncStreaming(fn, definition, hasRestApi);
  else if (fn.events.some(isHttpApi)) syncRoutes(fn, definition);
  else if (hasRestApi) fn.warn(`${fn.id} is behind a REST API, whose routes and authorizers are yours to keep.`);
  else if (!fn.properties.FunctionUrlConfig && hasOwnRoutes(definition)) syncRoutes(fn, definition);
}

/** A function that only reads a queue should not get a public address for its health endpoints' sake. */
function hasOwnRoutes({ table, healthRoutes, eventSources }: Definition): boolean {
  return table.routes.length > healthRoutes.size || eventSources.length === 0;
}

function syncStreaming(fn: SamFunction, { table, authenticators }: Definition, hasRestApi: boolean): void {
  const httpApiEvents = fn.events.filter(isHttpApi);
  const generated = httpApiEvents.filter(({ isGenerated }) => isGenerated);
  fn.write(['Events'], Object.fromEntries(generated.map(({ name }) => [name, undefined])));
  if (generated.length < httpApiEvents.length)
    fn.warn(`${fn.id} streams, which an HTTP API cannot. Remove its HttpApi events.`);
  for (const { name, type, properties } of fn.events) {
    if (type === 'Api' && !properties.ResponseTransferMode) {
      fn.write(['Events', name, 'Properties'], { ResponseTransferMode: 'RESPONSE_STREAM' });
    }
  }

  const { FunctionUrlConfig } = fn.properties;
  if (hasRestApi && !FunctionUrlConfig) return;
  if (mappingAt(FunctionUrlConfig).AuthType === undefined) {
    // A Function URL has no JWT authorizer: the app must verify its callers, or else IAM must.
    const guardsItself = authenticators.length > 0 || table.routes.every((route) => route.resolveAccess().anonymous);
    fn.write(['FunctionUrlConfig'], { AuthType: guardsItself ? 'NONE' : 'AWS_IAM' });
    if (!guardsItself) {
      fn.warn(
        `${fn.id} streams, so it has a Function URL, which takes signed AWS requests only. ` +
          'To take tokens, verify them with app.auth.use(jwtBearer(...)).',
      );
    }
  }
  fn.write(['FunctionUrlConfig'], { InvokeMode: 'RESPONSE_STREAM' });
  const output = { Value: { 'Fn::Sub': `\${${fn.id}Url.FunctionUrl}` } };
  if (!FunctionUrlConfig && !('FunctionUrl' in fn.template.read('Outputs')))
    fn.template.write(['Outputs'], { FunctionUrl: output });
}
