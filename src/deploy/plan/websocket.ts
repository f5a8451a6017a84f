import type { WebSocketTrigger } from '../../addons/events/describe-triggers.js';

export interface WebSocketPlan {
  routeSelectionExpression: string;
  /** Of `$connect`, the only route that can have one. */
  authType: 'NONE' | 'AWS_IAM';
  /** Without a route response, the result of a route with `hasResponse` does not reach the client. */
  routes: { routeKey: string; isOpen: boolean; hasResponse: boolean }[];
  /** They hold unless the API has an authorizer of the user's. */
  warnings: string[];
}

/** A WebSocket API has no JWT authorizer, and the app's own authenticators see no token after `$connect`. */
export function planWebSocket(mappings: readonly WebSocketTrigger[], appVerifies: boolean): WebSocketPlan | null {
  if (mappings.length === 0) return null;
  const routes = mappings.map(({ routeKey, access }) => ({
    routeKey,
    isOpen: access.anonymous,
    hasResponse: routeKey !== '$connect' && routeKey !== '$disconnect',
  }));
  const closed = routes.filter(({ isOpen }) => !isOpen).map(({ routeKey }) => routeKey);
  const needsIam = closed.includes('$connect') && !appVerifies;
  const unreachable = closed.filter((key) => key !== '$connect');

  const warnings: string[] = [];
  if (needsIam) {
    warnings.push('The WebSocket API takes signed AWS requests only. For tokens, give it a Lambda authorizer.');
  } else if (unreachable.length > 0) {
    const keys = unreachable.join(', ');
    warnings.push(`${keys} will answer 401 until the WebSocket API has a $connect route with an authorizer.`);
  }
  const authType = needsIam ? 'AWS_IAM' : 'NONE';
  return { routeSelectionExpression: '$request.body.action', authType, routes, warnings };
}
