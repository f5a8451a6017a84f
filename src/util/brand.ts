type Class = abstract new (...parameters: never[]) => object;

const isOrdinaryInstance = Function.prototype[Symbol.hasInstance];

/**
 * Makes `instanceof type` hold for instances from any copy of this package, of which one app may load several.
 * A subclass is matched as usual, unless it has a brand of its own. Other versions rely on `name`: never change it.
 *
 * @example
 * class Command { static { brand(Command, 'Command'); } }
 */
export function brand(type: Class, name: string): void {
  const mark = Symbol.for(`routewright.${name}`);
  // On the prototype, so that it costs an instance nothing and a spread does not copy it.
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: Class, value: Record<symbol, unknown> | null | undefined) {
      if (this !== type) return isOrdinaryInstance.call(this, value);
      return typeof value === 'object' && value?.[mark] === true;
    },
  });
}
