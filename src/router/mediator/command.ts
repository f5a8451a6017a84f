import { brand } from '../../util/brand.js';

/**
 * A request for something to be done. `Result` types its handler and `send`.
 *
 * @example
 * class GetItem extends Command<Item> {
 *   constructor(readonly id: string) { super(); }
 * }
 */
export abstract class Command<Result = void> {
  static {
    brand(Command, 'Command');
  }

  /** Never set: it carries the type, and keeps look-alike objects from passing as commands. */
  declare protected readonly resultType: Result;
}

export type ResultOf<Sent> = Sent extends Command<infer Result> ? Result : never;
