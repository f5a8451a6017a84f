/** How a value was written, where the value alone does not tell. */
export interface Literal {
  /** The text of an unquoted scalar that would not come back the same: `1.0`, a big integer, a date. */
  text?: string;
  /** A YAML tag such as `!Sub`. The value is what follows the tag. */
  tag?: string;
  /** @internal js-yaml's code for the quoting or bracketing of what follows the tag. */
  style?: number;
}

/** Literals by container and key. They are kept beside the document, so that it stays plain data. */
export class Literals {
  private readonly byContainer = new Map<unknown, Map<string, Literal>>();

  get(container: unknown, key: string): Literal | undefined {
    return this.byContainer.get(container)?.get(key);
  }

  set(container: object, key: string, literal: Literal | undefined): void {
    const literals = this.byContainer.get(container);
    if (!literal) literals?.delete(key);
    else if (literals) literals.set(key, literal);
    else this.byContainer.set(container, new Map([[key, literal]]));
  }
}
