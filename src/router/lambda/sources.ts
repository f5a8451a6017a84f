import { isRecord } from '../../util/record.js';
import type { Identity } from '../auth/principal.js';
import type { HttpAdapter, LambdaEvent } from './adapter.js';
import { alb } from './alb.js';
import { functionUrl, httpApi, httpApiV1, restApi } from './api-gateway.js';
import { vpcLattice } from './vpc-lattice.js';

// Where two formats overlap, the narrower one comes first.
const ADAPTERS = [functionUrl, httpApi, alb, httpApiV1, restApi, vpcLattice];

/** An event with the adapter that reads it. */
export interface HttpEvent {
  adapter: HttpAdapter;
  event: LambdaEvent;
  method: string;
  rawPath: string;
  /** Stands in for a verified token, in tests and the dev server. */
  caller?: Identity;
}

/** Undefined for an event that is not an HTTP request. Throws for one that is, but lacks its method or path. */
export function recognizeHttp(event: unknown): HttpEvent | undefined {
  // An authorizer's event looks like a request, but a route's answer is no policy.
  if (!isRecord(event) || event.type === 'REQUEST') return undefined;
  for (const adapter of ADAPTERS) {
    if (!adapter.matches(event)) continue;
    const method = adapter.method(event);
    const rawPath = adapter.path(event);
    if (typeof method === 'string' && rawPath !== undefined) {
      return { adapter, event, method: method.toUpperCase(), rawPath: rawPath || '/' };
    }
    const missing = rawPath === undefined ? 'path' : 'method';
    throw new TypeError(`Unrecognized event: it has the shape of a request from ${adapter.name}, but no ${missing}`);
  }
  return undefined;
}

export function unknownEventError(event: unknown): TypeError {
  const keys = isRecord(event) ? JSON.stringify(Object.keys(event).slice(0, 10)).slice(0, 300) : undefined;
  const kind = Array.isArray(event) ? 'an array' : event === null ? 'null' : typeof event;
  return new TypeError(
    'Unrecognized event: unknown shape, or a source with no mapping. Supported are requests from API Gateway, Function URLs, ALB and ' +
      `VPC Lattice, and the sources mapped with routewright/events. Got ${keys ? `an object with the keys ${keys}` : kind}.`,
  );
}
