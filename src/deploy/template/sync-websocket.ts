import type { WebSocketTrigger } from '../../addons/events/describe-triggers.js';
import { resourcesOf, type SamFunction } from './sam-function.js';
import { type Mapping, mappingAt } from './template-syntax.js';

const API = 'RoutewrightWebSocket';
const OUTPUT = 'WebSocketUrl';
const RESPONSE_TYPE = 'AWS::ApiGatewayV2::RouteResponse';
const SAM_ROUTE_KEY = /^(\$(connect|disconnect|default)|[A-Za-z\d]+)$/;

/** Gives the function a WebSocket API with the app's route keys, unless the template has one of the user's. */
export function syncWebSocket(fn: SamFunction, triggers: readonly WebSocketTrigger[], verifiesCallers: boolean): void {
  const { template } = fn;
  const exists = API in template.read('Resources');
  if (!exists && (triggers.length === 0 || hasOwnApi(fn))) return;
  // Each function of a template is built by itself, and the API is the first one's.
  if (exists && !fn.isNamedIn(template.read('Resources', API))) {
    if (triggers.length > 0)
      fn.warn(`${API} leads to another function, so ${fn.id} needs a WebSocket API of your own.`);
    return;
  }

  const keys = triggers.map(({ routeKey }) => routeKey).filter((key) => SAM_ROUTE_KEY.test(key));
  for (const { routeKey } of triggers.filter(({ routeKey }) => !keys.includes(routeKey))) {
    fn.warn(
      `The WebSocket route ${routeKey} is not in the template: SAM takes only letters and digits in a route key.`,
    );
  }
  if (keys.length === 0) removeApi(fn);
  else {
    if (!exists) addApi(fn);
    syncRoutes(fn, keys);
    syncAuthorizer(fn, triggers, verifiesCallers);
  }
  syncRouteResponses(fn, keys.filter(isMessage));
}

function hasOwnApi({ template }: SamFunction): boolean {
  const plainApis = [...resourcesOf(template, 'AWS::ApiGatewayV2::Api').values()];
  return (
    resourcesOf(template, 'AWS::Serverless::WebSocketApi').size > 0 ||
    plainApis.some(({ ProtocolType }) => ProtocolType === 'WEBSOCKET')
  );
}

function addApi({ template }: SamFunction): void {
  const Properties = { RouteSelectionExpression: '$request.body.action' };
  template.write(['Resources'], { [API]: { Type: 'AWS::Serverless::WebSocketApi', Properties } });
  const Value = { 'Fn::Sub': `wss://\${${API}}.execute-api.\${AWS::Region}.\${AWS::URLSuffix}/default` };
  if (!(OUTPUT in template.read('Outputs'))) template.write(['Outputs'], { [OUTPUT]: { Value } });
}

function removeApi({ template }: SamFunction): void {
  template.write(['Resources'], { [API]: undefined });
  const outputs = template.read('Outputs');
  if (!JSON.stringify(outputs[OUTPUT] ?? '').includes(API)) return;
  if (Object.keys(outputs).length === 1) template.write([], { Outputs: undefined });
  else template.write(['Outputs'], { [OUTPUT]: undefined });
}

function syncRoutes(fn: SamFunction, keys: readonly string[]): void {
  const path = ['Resources', API, 'Properties', 'Routes'];
  for (const key of keys) {
    fn.template.write([...path, key], {
      FunctionArn: { 'Fn::Sub': `\${${fn.id}.Arn}` },
      ...(isMessage(key) && { RouteResponseSelectionExpression: '$default' }),
    });
  }
  const stale = Object.entries(fn.template.read(...path)).filter(
    ([key, to]) => !keys.includes(key) && fn.isNamedIn(to),
  );
  fn.template.write(path, Object.fromEntries(stale.map(([key]) => [key, undefined])));
}

/** A WebSocket API has no JWT authorizer, and the app's own authenticators see no token after `$connect`. */
function syncAuthorizer(fn: SamFunction, triggers: readonly WebSocketTrigger[], verifiesCallers: boolean): void {
  const path = ['Resources', API, 'Properties'];
  const closed = triggers.filter(({ access }) => !access.anonymous).map(({ routeKey }) => routeKey);
  const unnamed = closed.filter((key) => key !== '$connect' || !verifiesCallers);
  if (unnamed.length === 0 || fn.template.read(...path).Auth) return;
  if (closed.includes('$connect') && !verifiesCallers) {
    fn.template.write(path, { Auth: { AuthType: 'AWS_IAM' } });
    fn.warn(`${API} takes signed AWS requests only. For tokens, give it a Lambda authorizer as its Auth (--template).`);
  } else fn.warn(`${unnamed.join(', ')} will answer 401 until ${API} has a $connect route and an Auth (--template).`);
}

/** SAM makes none, and without one a message's result does not reach the client. */
function syncRouteResponses({ template }: SamFunction, keys: readonly string[]): void {
  const responses: Mapping = {};
  for (const [id, { ApiId }] of resourcesOf(template, RESPONSE_TYPE)) {
    if (id.startsWith(API) && mappingAt(ApiId).Ref === API) responses[id] = undefined;
  }
  for (const name of keys.map((key) => key.replace('$', ''))) {
    // The logical id that SAM gives the route.
    const route = `${API}${name.charAt(0).toUpperCase()}${name.slice(1).toLowerCase()}Route`;
    const Properties = { ApiId: { Ref: API }, RouteId: { Ref: route }, RouteResponseKey: '$default' };
    responses[`${route}Response`] = { Type: RESPONSE_TYPE, Properties };
  }
  template.write(['Resources'], responses);
}

function isMessage(routeKey: string): boolean {
  return routeKey !== '$connect' && routeKey !== '$disconnect';
}
