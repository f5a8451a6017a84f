import type { HttpResult } from '../http/result.js';
import type { Command } from '../mediator/command.js';
import type { Implementable } from '../routing/operation.js';
import type { Provided, RequestContext, TextMap } from './context.js';
import type { RouteBuilder } from './route-types.js';

/** What `routewright types` says of one operation. It leaves out the parts that the operation does not have. */
export interface OperationTypes {
  params?: object;
  query?: object;
  headers?: object;
  cookies?: object;
  body?: unknown;
  /** The bodies, by status, `4XX` or `default`. */
  responses: object;
}

/** An operation of a module that `routewright types` wrote, for `routes.implement`. */
export interface Operation<Types extends OperationTypes = OperationTypes> extends Implementable {
  /** Never set: it carries the types. */
  readonly types?: Types;
}

type Part<Types, Name extends keyof OperationTypes, Otherwise> = Name extends keyof Types ? Types[Name] : Otherwise;

/** Gateways and browsers add headers and cookies of their own. */
type Open<Types, Name extends 'headers' | 'cookies'> = Name extends keyof Types ? Types[Name] & TextMap : TextMap;

type None = Record<never, never>;

type Context<Types> = RequestContext<
  Part<Types, 'params', None>,
  Part<Types, 'query', None>,
  Open<Types, 'headers'>,
  Part<Types, 'body', unknown>,
  Open<Types, 'cookies'>
> &
  Provided;

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type Numbers<Text> = Text extends `${infer Status extends number}` ? Status : never;
type InRange<Key> = Key extends `${infer First}XX` ? Numbers<`${First}${Digit}${Digit}`> : never;

/** The statuses that a key of `responses` answers for: a range or `default` takes those that nothing closer does. */
type StatusesOf<Key, Keys> = Key extends number
  ? Key
  : Key extends 'default'
    ? Exclude<InRange<`${2 | 3 | 4 | 5}XX`>, Keys | InRange<Keys>>
    : Exclude<InRange<Key>, Keys>;

/** What a result may carry. `someStatus` is for one that is only typed `HttpResult<Body>`. */
type ByStatus<Responses> = {
  [Key in keyof Responses as StatusesOf<Key, keyof Responses>]?: { body: Responses[Key] };
} & {
  someStatus?: { body: Responses[keyof Responses] };
  unchecked?: true;
};

type BodyAt<Responses, Status extends 200 | 204> = Responses[Status extends keyof Responses
  ? Status
  : '2XX' extends keyof Responses
    ? '2XX'
    : 'default' & keyof Responses];

type SuccessKeys<Responses> = keyof Responses & (InRange<'2XX'> | '2XX');
type IsSingle<Keys, All = Keys> = Keys extends number ? ([All] extends [Keys] ? true : false) : false;

/** A plain value is sent with the only 2xx status there is, or else with 200, and `undefined` with 204. */
type Plain<Responses> =
  true extends IsSingle<SuccessKeys<Responses>>
    ? Responses[SuccessKeys<Responses>]
    : Exclude<BodyAt<Responses, 200>, undefined> | Extract<BodyAt<Responses, 204>, undefined>;

// biome-ignore lint/suspicious/noConfusingVoidType: a handler with nothing to return is typed void
type WithVoid<Value> = Value extends undefined ? Value | void : Value;

/** As `unknown`, a body with no schema would also admit every result, whatever its status. */
type Bounded<Value> = unknown extends Value
  ? string | number | boolean | null | undefined | (object & { then?: never; withCookie?: never })
  : Value;

type Answer<Responses> =
  | WithVoid<Bounded<Plain<Responses>>>
  | HttpResult<Responses[keyof Responses] | undefined, ByStatus<Responses>>
  | Response;

type Produced<Responses> = Answer<Responses> | Command<Answer<Responses>>;

/** The compiler does not say why a command fits no member of a union. Against `Expected` alone, it names the field. */
type Explained<Result, Responses, Expected> = [Result] extends [Answer<Responses>]
  ? unknown
  : (context: never) => Expected;

type Factory<Types, Responses, Result, LaterResult> = ((
  context: NoInfer<Context<Types>>,
) => Produced<Responses> | Command<Result> | Promise<Produced<Responses> | Command<LaterResult>>) &
  NoInfer<
    Explained<Result, Responses, Command<Answer<Responses>>> &
      Explained<LaterResult, Responses, Promise<Command<Answer<Responses>>>>
  >;

/**
 * Maps an operation of a spec. Its method, path, name, schemas and security come from there.
 *
 * @example
 * routes.implement(operations.createDealer, (ctx) => new AddDealer(ctx.body));
 */
export type Implement = <Types extends OperationTypes, Result = never, LaterResult = never>(
  operation: Operation<Types>,
  // The condition has the compiler settle `Types` first, which keeps a returned `{ kind: 'cat' }` from widening.
  factory: Types extends unknown ? Factory<Types, Types['responses'], Result, LaterResult> : never,
) => RouteBuilder<{ readonly [Name in keyof Part<Types, 'params', None>]: string }>;
