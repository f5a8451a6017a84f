type Class = abstract new (...parameters: never[]) => object;
type Branded = { [BRANDS]?: readonly string[] };

/** One key for all brands, which V8 looks up faster than a key for each. */
const BRANDS = Symbol.for('routewright.brands');

const isOrdinaryInstance = Function.prototype[Symbol.hasInstance];

/**
 * Makes `instanceof type` hold for instances from any copy of this package, of which one app may load several.
 * A subclass is matched as usual, unless it has a brand of its own. Other versions rely on `name`: never change it.
 *
 * @example
 * class Command { static { brand(Command, 'Command'); } }
 */
export function brand(type: Class, name: string): void {
  markInstances(type, name);
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: Class, value: Branded | null | undefined) {
      if (this !== type) return isOrdinaryInstance.call(this, value);
      return typeof value === 'object' && value?.[BRANDS]?.includes(name) === true;
    },
  });
}

/** The mark is on the prototype, so that it costs an instance nothing and a spread does not copy it. */
export function markInstances({ prototype }: Class, name: string): void {
  Reflect.defineProperty(prototype, BRANDS, { value: [...(prototype[BRANDS] ?? []), name] });
}
