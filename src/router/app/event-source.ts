import type { Schema } from '../validation/schema.js';
import type { Invocation } from './invocation.js';

/** Serves one kind of event that is not an HTTP request. */
export interface EventSource {
  /** What must invoke the function, as plain data for the tools. */
  readonly triggers: readonly object[];
  matches(event: unknown): boolean;
  /** Gives what the function answers. Throwing fails the invocation. */
  handle(event: unknown, invocation: Invocation): unknown;
  /** The schemas that it validates with, for `routewright build` to precompile. */
  schemas(): Schema[];
}
