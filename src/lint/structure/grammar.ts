import type { ErrorObject } from 'ajv';

export type Version = '3.0' | '3.1' | '3.2';
export type Steps = (string | number)[];

/** An object nested in the one that was validated, which is left for a validation of its own. */
export interface Child {
  kind: string;
  /** Whether a Reference Object may stand in its place. */
  referable: boolean;
  value: unknown;
  steps: Steps;
}

/** What the official schema says of one kind of object, such as an operation or a parameter. */
export interface Production {
  validate: ((this: Child[], node: object) => boolean) & { errors?: ErrorObject[] | null };
  /** Every key that the object may have under some condition. */
  fields: string[];
  /** Keys that a later version brought, with that version. */
  laterFields: Map<string, Version>;
}

export type Grammar = Record<string, Production>;

const grammars = {
  '3.0': () => import('./3.0-grammar.generated.js'),
  '3.1': () => import('./3.1-grammar.generated.js'),
  '3.2': () => import('./3.2-grammar.generated.js'),
};

export const loadGrammar = async (version: Version): Promise<Grammar> => (await grammars[version]()).default;
