import type { HandlerContext } from '../../router/app/context.js';
import { ValidationError } from '../../router/http/errors.js';
import { HttpResult } from '../../router/http/result.js';
import { Command } from '../../router/mediator/command.js';
import { check } from '../../router/validation/check.js';
import type { Schema } from '../../router/validation/schema.js';
import type { Mapping } from './mapping.js';

const MAX_FAULTS = 10;

/** Validates the body and calls the factory. */
export async function callFactory<Read extends { body: unknown }>(
  { schema, factory }: Mapping,
  record: Read,
  context: HandlerContext,
): Promise<unknown> {
  const body = schema === undefined ? record.body : await validate(schema, record.body);
  // Past the deadline the record has been given up as failed, and must not start more work.
  context.signal.throwIfAborted();
  return factory({ ...record, body } as never, context);
}

/** Handles one decoded record. It rejects unless all the work that the factory asked for was done. */
export async function runMapping(
  mapping: Mapping,
  record: { body: unknown },
  context: HandlerContext,
): Promise<unknown> {
  return settleAll(await callFactory(mapping, record, context), context);
}

/** Lists may nest, or come from a generator; a command left unsent in one would be a lost message. */
async function settleAll(made: unknown, context: HandlerContext): Promise<unknown> {
  if (!isList(made)) return settle(made, context);
  const results: unknown[] = [];
  for await (const each of Array.isArray(made) ? await Promise.all(made) : made)
    results.push(await settleAll(each, context));
  return results;
}

function isList(made: unknown): made is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof made !== 'object' || made === null || ArrayBuffer.isView(made) || made instanceof Map) return false;
  return Symbol.iterator in made || Symbol.asyncIterator in made;
}

async function settle(made: unknown, context: HandlerContext): Promise<unknown> {
  if (!(made instanceof Command)) return requireSuccess(made);
  context.signal.throwIfAborted();
  return requireSuccess(await context.send(made));
}

/** A handler that also serves a route may answer its failure rather than throw it. */
function requireSuccess(result: unknown): unknown {
  if (result instanceof Error) throw result;
  if (result instanceof HttpResult && result.status >= 400) {
    throw result.body instanceof Error ? result.body : new Error(`The result has the status ${result.status}`);
  }
  if (result instanceof Command) throw new TypeError(`A handler gave a ${result.constructor.name} and did not send it`);
  if (typeof result === 'function') throw new TypeError('The result is a class or function; is `new` missing?');
  return result;
}

async function validate(schema: Schema, body: unknown): Promise<unknown> {
  // Counted as huge, since listing every fault of a body that may be megabytes long could outlast the invocation.
  const checked = await check(schema, body, Number.POSITIVE_INFINITY);
  if (!checked.faults) return checked.value;
  const faults = checked.faults.slice(0, MAX_FAULTS);
  const listed = faults.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join('; ');
  throw new ValidationError(`The body does not match its schema (${listed})`, {
    issues: faults.map((fault) => ({ in: 'body', ...fault })),
  });
}
